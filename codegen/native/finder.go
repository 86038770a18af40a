package native

// Note [The contract with a finder]
//
// A finder is the machine code of a search. Both its entries are called with the address of a FinderFrame.
//
// Mark runs the prefilter. It fills the words from Places to PlacesEnd, with a bit for each byte from Text on that may
// come before a cut. It reads up to 16 bytes past the last of these. The word at PlacesEnd must not be zero.
//
// Test takes the next few hundred of those candidates, and steps the forward automaton from each. It lists the walks
// that do not die: the next entry is unbuilt or is a stop, the text has ended, or they have taken FinderSteps.
// Go finishes those, and calls Test again until Places has reached PlacesEnd.
//
// One walk alone would wait for three loads at each byte, and end in a mispredicted branch. So all the walks take a step,
// then those that are left take another, and no branch asks which have died.

// Finder is the translated plan of a search.
type Finder struct {
	Text, Data []byte
	Mark, Test int // offsets to call
}

const (
	// FinderSteps bounds the work for a candidate, and so keeps Test linear.
	FinderSteps = 128
	// MostWalks is how many Test takes at once. They and their text stay in the cache.
	MostWalks = 320
)

// FinderFrame is the memory through which a finder and its caller talk.
type FinderFrame struct {
	// These are addresses.
	Data              uintptr
	Text, TextEnd     uintptr // Test moves Text along with Places
	Places, PlacesEnd uintptr
	Entries, Columns  uintptr // of the automaton's table
	SurvivorsEnd      uintptr

	Start  uintptr // the row that walks start in
	Tested uintptr // how many candidates

	Walks, Survivors [MostWalks]Walk
}

// Walk is in a row of the automaton. At is the address of its candidate, or for a survivor that of its next byte.
type Walk struct {
	At         uintptr
	Row, Steps int32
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
	FinderSurvivorsEnd
	FinderStart
	FinderTested
	FinderWalks
	FinderSurvivors = FinderWalks + MostWalks*WalkSize
)

// The layout of a Walk.
const (
	WalkAt    = 0
	WalkRow   = 8
	WalkSteps = 12
	WalkSize  = 16
)
