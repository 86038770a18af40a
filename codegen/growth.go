package codegen

import (
	"slices"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/core"
)

// Size is a number of bytes: a constant, and the lengths of some spans and of some buffers as they are before an action.
type Size struct {
	Fixed   int
	Spans   []*Op
	Buffers []int32
}

// Terms returns how many parts of the size are not known until run time.
func (s *Size) Terms() int { return len(s.Spans) + len(s.Buffers) }

func (s *Size) add(t Size) {
	s.Fixed, s.Spans, s.Buffers = s.Fixed+t.Fixed, append(s.Spans, t.Spans...), append(s.Buffers, t.Buffers...)
}

// Growth is what an action appends to the output or to a buffer, which has the number that it has before any swap.
type Growth struct {
	Dst int32
	Size

	now   int32 // the buffer's number by now
	holds Size  // its text by now
}

// Growths lets generated code check for room once, before it does any part of an action. For `b0 += "ab"; out += b0`,
// b0 grows by 2, and the output by 2 and the length of b0. The output comes first, and a growth may be zero.
// It reports false if one exceeds the given bounds, as copies of copies soon do, or if an operation appends
// something other than its operand.
func (a *Action) Growths(mostFixed, mostTerms int) ([]Growth, bool) {
	all := []Growth{{Dst: core.Out, now: core.Out}}
	find := func(dst int32) int {
		i := slices.IndexFunc(all, func(g Growth) bool { return g.now == dst })
		if i < 0 {
			i, all = len(all), append(all, Growth{Dst: dst, now: dst, holds: Size{Buffers: []int32{dst}}})
		}
		return i
	}
	for i := range a.Ops {
		op := &a.Ops[i]
		dst, other := find(op.Dst), 0
		var more Size
		switch n, fixed := op.Size(); {
		case fixed:
			more.Fixed = n
		case core.Definitions[op.Kind].Operands == core.InputSpan:
			more.Spans = []*Op{op}
		case core.Definitions[op.Kind].Operands == core.OtherBuffer:
			other = find(op.A)
			more = all[other].holds
		case core.Definitions[op.Kind].Appends:
			return nil, false
		}
		if g := &all[dst]; core.Definitions[op.Kind].Appends {
			g.add(more)
			if dst > 0 {
				g.holds.add(more)
			}
			if g.Fixed > mostFixed || g.Terms() > mostTerms {
				return nil, false
			}
		}
		switch op.Kind {
		case core.Move:
			all[other].holds = Size{}
		case core.Clear:
			all[dst].holds = Size{}
		case core.Swap:
			all[dst].now, all[other].now = all[other].now, all[dst].now
		}
	}
	return all, true
}

// FixedPrefix returns how many of the operations, from the first, append text of a fixed size to one destination.
func FixedPrefix(ops []Op) int {
	for i := range ops {
		if _, fixed := ops[i].Size(); !fixed || ops[i].Dst != ops[0].Dst {
			return i
		}
	}
	return len(ops)
}

// RangeTest returns a range that tells a byte of yes from one of no, if there is one.
// If inside, it holds all of yes and none of no. Otherwise it is the other way round.
func RangeTest(yes, no byteset.Set) (r byteset.Range, inside, ok bool) {
	if r, ok := no.RangeWithout(yes); ok && (yes.Len() > 1 || r.Lo == r.Hi) {
		return r, false, true
	}
	r, ok = yes.RangeWithout(no)
	return r, true, ok
}
