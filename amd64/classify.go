package amd64

import (
	"bytes"

	"github.com/twitchyliquid64/golang-asm/obj"
	"github.com/twitchyliquid64/golang-asm/obj/x86"

	"github.com/kxrun/kx/internal/byteset"
)

// laneSize is how many bytes of input one shuffle can pick from.
const laneSize = 16

var (
	ascii   = byteset.Between(0, 0x7f)
	letters = byteset.Between('a', 'z').Or(byteset.Between('A', 'Z'))
)

func (a *assembler) repeated(b byte) operand { return a.vectorOf(bytes.Repeat([]byte{b}, vectorSize)) }

// lookUp replaces each byte of index by the entry for its low four bits, or by zero if its top bit is set.
func (a *assembler) lookUp(table [laneSize]byte, index, result operand) {
	both := a.vectorOf(append(table[:], table[:]...))
	if both.kind == obj.TYPE_MEM {
		a.op(x86.AVMOVDQU, both, ymm(7))
		both = ymm(7)
	}
	a.op(x86.AVPSHUFB, index, both, result)
}

// classify sets the bytes of result whose byte of v is in the set or, if it returns true, those whose byte is not.
// It overwrites vectors 5 to 7.
func (a *assembler) classify(set byteset.Set, v, result operand) (inverted bool) {
	for _, side := range [...]byteset.Set{set, set.Not()} {
		if a.classifySimply(side, v, result) {
			return side != set
		}
	}
	inverted = set.Or(ascii) == byteset.All
	if inverted {
		set = set.Not()
	}
	// The low four bits pick a row of eight flags, and the next three a flag.
	var rows [2][laneSize]byte
	var flags [laneSize]byte
	for b := range set.Bytes() {
		rows[b>>7][b&15] |= 1 << (b >> 4 & 7)
	}
	for i := range flags {
		flags[i] = 1 << (i & 7)
	}
	a.lookUp(rows[0], v, result)
	if !set.Minus(ascii).Empty() {
		a.op(x86.AVPXOR, a.repeated(0x80), v, ymm(5))
		a.lookUp(rows[1], ymm(5), ymm(5))
		a.op(x86.AVPOR, ymm(5), result, result)
	}
	a.op(x86.AVPSRLW, imm(4), v, ymm(5))
	a.op(x86.AVPAND, a.repeated(15), ymm(5), ymm(5))
	a.lookUp(flags, ymm(5), ymm(5))
	a.op(x86.AVPAND, ymm(5), result, result)
	a.op(x86.AVPCMPEQB, ymm(5), result, result)
	return inverted
}

// classifyExactly is classify that never inverts.
func (a *assembler) classifyExactly(set byteset.Set, v, result operand) {
	if a.classify(set, v, result) {
		a.op(x86.AVPXOR, a.repeated(0xff), result, result)
	}
}

// classifySimply classifies in a few instructions, if the set allows it.
func (a *assembler) classifySimply(set byteset.Set, v, result operand) bool {
	r, isRange := set.RangeWithout(set.Not())
	table, distinct := byLowBits(set)
	switch n := set.Len(); {
	case n == 0:
		a.op(x86.AVPXOR, result, result, result)
	case n > 1 && distinct:
		a.lookUp(table, v, result)
		a.op(x86.AVPCMPEQB, v, result, result)
	case n > 1 && n < 256 && isRange:
		// Shifted to end at 127, the range is all that is greater than some signed byte.
		a.op(x86.AVPADDB, a.repeated(0x7f-r.Hi), v, result)
		a.op(x86.AVPCMPGTB, a.repeated(0x7f-byte(n)), result, result)
	case set == letters:
		a.op(x86.AVPOR, a.repeated('a'-'A'), v, result)
		return a.classifySimply(byteset.Between('a', 'z'), result, result)
	case n <= 3:
		for b := range set.Bytes() {
			if b == r.Lo {
				a.op(x86.AVPCMPEQB, a.repeated(b), v, result)
			} else {
				a.op(x86.AVPCMPEQB, a.repeated(b), v, ymm(5))
				a.op(x86.AVPOR, ymm(5), result, result)
			}
		}
	default:
		return false
	}
	return true
}

// byLowBits returns the table in which just the set's bytes find themselves, if they are ASCII and their low bits differ.
func byLowBits(set byteset.Set) (table [laneSize]byte, ok bool) {
	const none = 0xff
	for i := range table {
		table[i] = none
	}
	for b := range set.Bytes() {
		if b > 0x7f || table[b&15] != none {
			return table, false
		}
		table[b&15] = b
	}
	return table, true
}

// translate leaves in result each byte of v as a table maps it, if it is in the domain. It overwrites vectors 5 to 7.
func (a *assembler) translate(table *[256]byte, domain byteset.Set, v, result operand) {
	if images, distinct := byLowBits(domain); distinct {
		for b := range domain.Bytes() {
			images[b&15] = table[b]
		}
		a.lookUp(images, v, result)
		return
	}
	a.op(x86.AVMOVDQA, v, result)
	for row := 0; row < len(table); row += laneSize {
		var changes [laneSize]byte
		for i := range changes {
			changes[i] = table[row+i] ^ byte(row+i)
		}
		if changes == [laneSize]byte{} {
			continue
		}
		// Bytes of other rows get their top bit set, and so look up zero.
		a.op(x86.AVPXOR, a.repeated(byte(row)), v, ymm(5))
		a.op(x86.AVPADDUSB, a.repeated(0x70), ymm(5), ymm(5))
		a.lookUp(changes, ymm(5), ymm(5))
		a.op(x86.AVPXOR, ymm(5), result, result)
	}
}

// members leaves a bit for each byte of the vector at an address that is in the set.
func (c *compiler) members(set byteset.Set, address, bits operand) {
	c.op(x86.AVMOVDQU, address.at(0), ymm(0))
	inverted := c.classify(set, ymm(0), ymm(1))
	c.op(x86.AVPMOVMSKB, ymm(1), bits)
	if inverted {
		c.op(x86.ANOTL, bits)
	}
}
