// Package codegen lowers an SST to a small machine-independent program, which the back ends print.
// It is a part of the compiler, not an API for users.
package codegen

import (
	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/sst"
)

// Program is the part of an SST that had been built when it was lowered.
type Program struct {
	Graph    *sst.Graph
	States   []*State // the first is Graph.Begin's
	Complete bool     // no transition is missing: a byte without an edge is rejected
	Root     *State   // of the traces, or nil; see Note [Traces]
	// Keeps may hold, for each function, the bytes that it leaves as they are.
	Keeps []byteset.Set

	sources  []*sst.State
	bySource []*State
}

// StateOf returns the state that acts as an SST state does, or nil if that was built later.
func (p *Program) StateOf(s *sst.State) *State {
	if !s.In(p.sources) {
		return nil
	}
	return p.bySource[s.ID]
}

// State is a state of the program. Its Edges alone say what it does; the other parts are faster ways to do the same.
// A copy in a trace has only its common edges. On any other byte it does what its Original does.
type State struct {
	Index  int
	Source *sst.State // one of the SST states that it stands for
	Edges  []*Edge    // on disjoint sets of bytes, the likeliest first

	// Marks says where each of Source's marks is. The first Slots of them are in slots 1 to Slots;
	// the others are at a fixed distance behind the cursor, and are not kept at all.
	Marks []Place
	Slots int

	Tabled   bool   // the input picks among the edges unpredictably: step a table instead of branching
	Deferred bool   // the input from EchoStart to Front is decided output, not yet written
	Scan     *Scan  // or nil
	Skim     *Skim  // or nil; only in a tabled state
	Count    *Count // or nil
	Run      *Run   // or nil; it comes after the scan
	Fork     *Fork  // or nil; in place of a run
	Mask     *Scan  // the scan whose stops are known on entry, or nil; see Note [Masks]

	Original *State // the state that a trace has copied, or nil
	// NextLine is set only in the root, if most lines end in the block that starts so far on; see Note [The next line].
	NextLine *int
	Anchors  bool // later scans start from where it does; see Note [Anchors]

	complete bool // none of its transitions is missing

	// What the analyses have found.
	loop       *Scan  // the scan that it gets unless it is tabled
	count      *Count // likewise
	inRun      bool   // another state's run passes it
	onCycle    *bool  // whether its run leads back to it, if that is known
	wouldDefer bool   // it defers its echo if it is tabled
}

// Front returns the first place that a span of the state can start at.
func (s *State) Front() Place {
	if len(s.Marks) > 0 {
		return s.Marks[0]
	}
	return at(0)
}

// Place is a place in the input: the one kept in a slot, or else Offset bytes from the cursor.
type Place struct {
	Slot   int32
	Offset int32
}

// noSlot is the Slot of a place that is relative to the cursor.
const noSlot = -1

// EchoStart is where the deferred echo starts.
var EchoStart = Place{Slot: 0}

func at(offset int32) Place { return Place{noSlot, offset} }

// AtCursor returns the place so many bytes from the cursor.
func AtCursor(offset int32) Place { return at(offset) }

// InSlot reports whether the place is kept in a slot.
func (p Place) InSlot() bool { return p.Slot != noSlot }

// Edge is what a state does on one byte.
type Edge struct {
	On byteset.Set
	Action

	weight float64 // of On, in ordinary text
	update *core.Update
	front  Place // To's Front, as seen before the edge
}

// Action is the effect of reading some bytes: Ops, then Stores, each in order, then the move of the cursor.
type Action struct {
	Length int32
	Ops    []Op
	Stores []Store
	To     *State

	// For a To with a Mask: whether the mask stays valid, and how many of its stops are passed.
	KeepsMask   bool
	StopsPassed int
}

// Op is an core.Op whose constant is Text, and whose span lies between From and To and may be empty.
type Op struct {
	core.Op
	Text     string
	From, To Place
	Width    int // the bytes of a span that are best copied at a time, or 0 if that is not known
}

// Size returns the number of bytes that an operation appends, if that is fixed.
func (o *Op) Size() (n int, fixed bool) {
	switch {
	case o.Kind == core.PutConst:
		return len(o.Text), true
	case o.Kind == core.PutSpan && !o.From.InSlot() && !o.To.InSlot():
		return int(o.To.Offset - o.From.Offset), true
	}
	return 0, false
}

// Store puts a place in a slot.
type Store struct {
	Slot  int32
	Place Place
}

// ScanKind says what a scan writes for each byte.
type ScanKind uint8

// The kinds of scan.
const (
	Skip ScanKind = iota // nothing
	Echo                 // the byte
	Map                  // Table[byte]
)

// Scan passes over bytes in bulk, up to the first that is not in Over.
type Scan struct {
	Kind  ScanKind
	Over  byteset.Set
	Dst   int32
	Table *[256]byte
	// Rare is set where the scan will often pass no byte, so that the first is best tested alone.
	Rare bool
	// Width is how many bytes are best classified at a time: half a block, or up to three blocks.
	Width int
	// Base says where the first bytes that it classifies start. At the anchor, they start Shift bytes after that.
	Base  Base
	Shift int
	// Last is set where the bytes lead to several states, but only the last byte decides which:
	// the scan must leave that one to the edges.
	Last bool
	// Ahead narrows the stops: a byte outside Over is passed too unless the bytes after it are in all these sets.
	// The scan must leave the bytes to the edges for which it cannot look that far.
	Ahead []Lookahead
	// Motifs, if set, narrows them further: a stop must pass all the tests of one.
	Motifs [][]Lookahead
	// Detour, if set, is passed too by native code.
	Detour *Detour

	stopRate float64 // per byte of ordinary text
}

// Base says where a scan starts to classify; see Note [Anchors].
type Base uint8

// The bases.
const (
	FromMask   Base = iota // it takes over the mask of an earlier scan if it can, and otherwise starts at the cursor
	FromCursor             // it starts at the cursor
	FromAnchor             // it starts near the anchor if it can
)

// Stops returns the bytes that the scan can stop at.
func (s *Scan) Stops() byteset.Set {
	if s.Last || s.Ahead != nil {
		return byteset.All
	}
	return s.Over.Not()
}

// Detour is a pair of bytes that leaves a loop and comes back to it, as if it had stayed.
// In `/[a-z]+(\.[a-z]+)*/`, that is a dot and a letter, so that one scan passes the whole name.
type Detour struct{ First, Second byteset.Set }

// Count passes bytes in Over that lead along a chain of states, as a scan does around a loop. It passes all of them if
// there are at most Most and the next is in Exits, and otherwise none. On Exits, the whole chain does the same.
type Count struct {
	Kind        ScanKind // Skip or Echo
	Over, Exits byteset.Set
	Most        int
}

// Lookahead is a condition on the byte at an offset from the cursor.
type Lookahead struct {
	Offset int32
	Set    byteset.Set
}

// Skim passes over input in bulk, up to the last restart byte before the first cue; see Note [Skims].
// The state is then the same as before, and nothing has been written.
type Skim struct {
	Cues    []Cue
	Restart byteset.Set
}

// Run does the work of a chain of edges at once, if enough bytes are left and they pass the tests.
type Run struct {
	Bytes []byteset.Set // for each offset
	Pairs []Pair
	Action

	lookups int      // its tests that are no plain range
	passed  []*State // the states whose edges it takes
}

// Fork takes one of several runs, which their first bytes tell apart; see Note [Forks].
// Its Action has only the state that they lead to, and the greatest Length.
type Fork struct {
	Ways []Run // after the first byte, they test only ranges and intervals
	Action
}

// Pair tests two adjacent bytes that depend on each other: they must share a bit in First and Second.
type Pair struct {
	Offset        int32
	First, Second [256]uint8
}
