package native

// Note [The contract with a finder]
//
// A finder is the machine code of a search. Both its entries are called with the address of a FinderFrame.
//
// Mark runs the prefilter. It fills the words from Places to PlacesEnd, with a bit for each byte from Text on that
// may come before a cut. It reads up to 16 bytes past the last of these.
//
// The word at PlacesEnd must not be zero.
//
// Test clears those bits one by one, and steps the forward automaton from each. It returns when Places has reached
// PlacesEnd, or at a walk that has not died: the next entry is unbuilt or is a stop, the text has ended, or
// it has taken FinderSteps. Go finishes that walk, and calls Test again.

// Finder is the translated plan of a search.
type Finder struct {
	Text, Data []byte
	Mark, Test int // offsets to call
}

// FinderSteps bounds the work for a candidate, and so keeps Test linear.
const FinderSteps = 64

// FinderFrame is the memory through which a finder and its caller talk. All fields but Start, Row and Tested are addresses.
type FinderFrame struct {
	Data              uintptr
	Text, TextEnd     uintptr // Test moves Text along with Places
	Places, PlacesEnd uintptr
	Entries, Columns  uintptr // of the automaton's table
	Start             uintptr // the row that walks start in

	Candidate, Reached, Row uintptr // of the walk that has not died
	Tested                  uintptr // how many candidates
}

// The offsets in a FinderFrame.
const (
	FinderData = 8 * iota
	FinderText
	FinderTextEnd
	FinderPlaces
	FinderPlacesEnd
	FinderEntries
	FinderColumns
	FinderStart
	FinderCandidate
	FinderReached
	FinderRow
	FinderTested
)
