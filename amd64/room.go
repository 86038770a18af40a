package amd64

import (
	"slices"

	"github.com/twitchyliquid64/golang-asm/obj/x86"

	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/internal/core"
)

// growth is an upper bound on what an action appends to a destination, in terms of the state before it.
type growth struct {
	dst   int32
	fixed int
	terms []*codegen.Op // spans of variable length, and buffers
}

// mostTerms bounds a growth, which copies of copies would double.
const mostTerms = 2 * mostOps

// growths returns nil if the operations are too tangled to bound.
func growths(ops []codegen.Op) []growth {
	all := []growth{{dst: core.Out}}
	of := func(dst int32) int {
		i := slices.IndexFunc(all, func(g growth) bool { return g.dst == dst })
		if i < 0 {
			i, all = len(all), append(all, growth{dst: dst})
		}
		return i
	}
	swapped := false
	for i := range ops {
		op := &ops[i]
		if op.Kind > core.Move {
			swapped = swapped || op.Kind == core.Swap
			continue
		}
		var earlier growth
		if op.Kind >= core.Copy {
			earlier = all[of(op.A)]
		}
		g := &all[of(op.Dst)]
		n, fixed := op.Size()
		if g.fixed += n + earlier.fixed; !fixed {
			g.terms = append(append(g.terms, op), earlier.terms...)
		}
		if swapped || len(g.terms) > mostTerms || g.fixed > mostBufferGrowth {
			return nil
		}
	}
	return all
}

func boundable(ops []codegen.Op) bool { return len(ops) < 2 || growths(ops) != nil }

// checkRoom exits unless all that an action appends will fit.
func (c *compiler) checkRoom(a *codegen.Action) {
	if len(a.Ops) == 0 {
		return
	}
	all := growths(a.Ops)
	charged := false
	for _, g := range all[1:] {
		switch {
		case len(g.terms) > 0 || g.fixed > 2*vectorSize*int(a.Length):
			// Copies between buffers are charged to the output's room, so that the code returns in bounded time.
			c.op(x86.AMOVL, imm(g.fixed), ax)
			c.addTerms(g.terms)
			c.op(x86.ACMPQ, ax, imm(mostBufferGrowth))
			c.jump(x86.AJHI, c.exit)
			c.op(x86.ASUBQ, ax, outLimit)
			charged = true
		case g.fixed > 0:
			c.op(x86.AMOVL, imm(g.fixed), ax)
		default:
			continue
		}
		c.op(x86.AADDQ, c.buffer(g.dst, bufferNext), ax)
		c.op(x86.ACMPQ, ax, c.buffer(g.dst, bufferLimit))
		c.jump(x86.AJHI, c.exit)
	}
	// The output has room for a byte for each byte of input, beyond its limit.
	if g := all[0]; charged || len(g.terms) > 0 || g.fixed > int(a.Length) {
		c.op(x86.ALEAQ, out.at(g.fixed), ax)
		c.addTerms(g.terms)
		c.op(x86.ACMPQ, ax, outLimit)
		c.jump(x86.AJHI, c.exit)
	}
}

// addTerms adds the lengths of spans and buffers to AX.
func (c *compiler) addTerms(terms []*codegen.Op) {
	for _, op := range terms {
		if op.Kind != core.PutSpan {
			c.op(x86.AADDQ, c.buffer(op.A, bufferNext), ax)
			c.op(x86.ASUBQ, c.buffer(op.A, bufferStart), ax)
			continue
		}
		if op.To.InSlot() {
			c.op(x86.AADDQ, slot(op.To.Slot), ax)
		} else {
			c.op(x86.ALEAQ, ax.at(int(op.To.Offset)).plus(in, 1), ax)
		}
		if op.From.InSlot() {
			c.op(x86.ASUBQ, slot(op.From.Slot), ax)
		} else {
			c.loadPlace(op.From, cx)
			c.op(x86.ASUBQ, cx, ax)
		}
	}
}
