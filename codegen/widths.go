package codegen

import (
	"math"
	"slices"

	"github.com/kxrun/kx/internal/core"
)

// The widths, in bytes, that a scan or a copy can take at a time.
const (
	HalfBlock = 32
	Block     = 64
)

// Note [Anchors]
//
// On "ab 12345;", a scan of the digits cannot load them before the scan of the letters has found the blank. But if the
// sample shows that both fields end within a block, the second scan classifies from where the first one started,
// the anchor, and shifts out the bytes before the cursor. Both are then classified at the same time.
// If the cursor or the stop is not in that block after all, the scan starts again at the cursor.

// What the processor takes, in cycles.
const (
	wrongGuess   = 25
	loadLatency  = 14 // from the cursor to the stops of a block
	turnOfLoop   = 3
	perHalfBlock = 1.5
)

// field is the text that a scan passes in one visit: where it starts after the anchor, and its length.
type field struct{ start, length int }

// suitedTo returns the scan as it is best for the given fields. The anchor may be nil.
func (scan *Scan) suitedTo(fields []field, anchor *State) *Scan {
	suited, empty := *scan, 0
	starts, lengths := make([]int, len(fields)), make([]int, len(fields))
	for i, f := range fields {
		starts[i], lengths[i] = f.start, f.length
		if f.length == 0 {
			empty++
		}
	}
	widths := []int{HalfBlock, Block, 2 * Block, core.Slack}
	if scan.Dst != core.Out || scan.Detour != nil {
		widths = widths[:2]
	}
	var least float64
	suited.Width, least = cheapestWidth(widths, lengths, turnOfLoop)
	suited.Base, suited.Rare = FromCursor, scan.Last || 10*empty > 9*len(fields)
	if anchor == nil || suited.Rare || scan.Dst != core.Out || scan.Kind == Map {
		return &suited
	}
	least += loadLatency * float64(len(fields))
	consider := func(base Base, shift, width int, each float64) {
		cost := each * float64(len(fields))
		for _, f := range fields {
			if start := f.start - shift; start < 0 || start >= Block || start+f.length >= width {
				cost += wrongGuess + loadLatency + turnOfLoop
			}
		}
		if cost < least {
			suited.Base, suited.Shift, suited.Width, least = base, shift, width, cost
		}
	}
	if earlier := anchor.Scan; earlier != nil && earlier.suitsMask() && earlier.Over == scan.Over && scan.Detour == nil {
		consider(FromMask, 0, Block, 0)
	}
	slices.Sort(starts)
	for _, width := range widths {
		for _, shift := range [...]int{starts[0], starts[len(starts)/16]} {
			consider(FromAnchor, shift, width, 2*turnOfLoop+perHalfBlock*float64(width)/HalfBlock)
		}
	}
	return &suited
}

// suitTo sets the width in which a span or a buffer is copied. A buffer holds several pieces, and is taken to be long.
func (o *Op) suitTo(visits []visit) {
	if core.Definitions[o.Kind].Operands == core.OtherBuffer {
		o.Width = 2 * Block
	}
	if _, fixed := o.Size(); fixed || o.Kind != core.PutSpan {
		return
	}
	lengths := make([]int, len(visits))
	for i, v := range visits {
		lengths[i] = max(v.place(o.To)-v.place(o.From)-1, 0)
	}
	o.Width, _ = cheapestWidth([]int{HalfBlock / 2, HalfBlock, Block, 2 * Block}, lengths, 1)
}

// cheapestWidth returns the width at which a loop is soonest past texts of the given lengths. Each turn takes some
// cycles, and some more for each half of a block. The processor is taken to guess the commonest number of turns.
func cheapestWidth(widths, lengths []int, perTurn float64) (best int, least float64) {
	least = math.Inf(1)
	for _, width := range widths {
		var byTurns [8]int
		turns := 0
		for _, n := range lengths {
			turns += n/width + 1
			if n/width < len(byTurns) {
				byTurns[n/width]++
			}
		}
		cost := float64(turns)*(perTurn+perHalfBlock*float64(width)/HalfBlock) + wrongGuess*float64(len(lengths)-slices.Max(byTurns[:]))
		if cost < least {
			best, least = width, cost
		}
	}
	return best, least
}
