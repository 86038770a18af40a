package amd64

import (
	"github.com/twitchyliquid64/golang-asm/obj"
	"github.com/twitchyliquid64/golang-asm/obj/x86"

	"github.com/kxrun/kx/internal/byteset"
)

// condition is a pair of jumps: one taken if a test held, and one if it did not.
type condition struct{ yes, no obj.As }

var (
	equal  = condition{x86.AJEQ, x86.AJNE}
	atMost = condition{x86.AJLS, x86.AJHI}
)

func (c condition) not() condition { return condition{c.no, c.yes} }

// test tells whether the byte in AX is in yes rather than in no. It is in one of them.
func (a *assembler) test(yes, no byteset.Set) condition {
	if r, ok := rangeAround(no, yes); ok && (yes.Len() > 1 || r.Lo == r.Hi) {
		return a.testRange(r).not()
	}
	if r, ok := rangeAround(yes, no); ok {
		return a.testRange(r)
	}
	m := a.membershipOf(yes)
	a.op(x86.ATESTB, imm(int(int8(1<<m.bit))), data.at(m.table).plus(ax, 1))
	return equal.not()
}

// rangeAround returns the least range that holds all of one set, if it holds none of another.
func rangeAround(inside, outside byteset.Set) (byteset.Range, bool) {
	r := byteset.Range{Lo: inside.Min(), Hi: inside.Max()}
	return r, byteset.Between(r.Lo, r.Hi).And(outside).Empty()
}

func (a *assembler) testRange(r byteset.Range) condition {
	if r.Lo == r.Hi {
		a.op(x86.ACMPL, ax, imm(r.Lo))
		return equal
	}
	a.op(x86.ALEAL, ax.at(-int(r.Lo)), cx)
	a.op(x86.ACMPL, cx, imm(r.Hi-r.Lo))
	return atMost
}

// membership is a bit of each byte of a table in the data. Eight sets share a table.
type membership struct{ table, bit int }

func (a *assembler) membershipOf(set byteset.Set) membership {
	m, ok := a.members[set]
	if !ok {
		if m.bit = len(a.members) % 8; m.bit == 0 {
			a.memberTable = a.reserve(256, 64)
		}
		m.table = a.memberTable
		for b := range set.Bytes() {
			a.data[m.table+int(b)] |= 1 << m.bit
		}
		a.members[set] = m
	}
	return m
}
