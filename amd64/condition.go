package amd64

import (
	"github.com/twitchyliquid64/golang-asm/obj"
	"github.com/twitchyliquid64/golang-asm/obj/x86"

	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/internal/byteset"
)

// condition is a pair of jumps: one taken if a test held, and one if it did not.
type condition struct{ yes, no obj.As }

var (
	equal   = condition{x86.AJEQ, x86.AJNE}
	noCarry = condition{x86.AJCC, x86.AJCS}
	atMost  = condition{x86.AJLS, x86.AJHI}
)

func (c condition) not() condition { return condition{c.no, c.yes} }

// test tells whether the byte in AX is in yes rather than in no. It is in one of them.
func (a *assembler) test(yes, no byteset.Set) condition {
	switch r, inside, ok := codegen.RangeTest(yes, no); {
	case ok && inside:
		return a.testRange(r)
	case ok:
		return a.testRange(r).not()
	}
	m := a.membershipOf(yes)
	a.op(x86.ATESTB, imm(int(int8(1<<m.bit))), data.at(m.table).plus(ax, 1))
	return equal.not()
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
		m.bit = len(a.members) % 8
		if m.bit == 0 {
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
