package amd64

import (
	"bytes"
	"slices"

	"github.com/twitchyliquid64/golang-asm/obj/x86"

	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/codegen/native"
	"github.com/kxrun/kx/internal/byteset"
)

// This file holds the forms for AVX-512 of what classify.go, scan.go and action.go do.

// The predicates of VPCMPUB.
const (
	isEqual   = 0
	isAtMost  = 2
	isUnequal = 4
	isAbove   = 6
)

func (a *assembler) repeatedWide(b byte) operand {
	return a.constant(bytes.Repeat([]byte{b}, blockSize))
}

// classifyWide sets the bits of a mask register whose byte of v is in the set. It overwrites vectors 5 and 6.
func (a *assembler) classifyWide(set byteset.Set, v, result operand) {
	if a.compareWide(set, v, result, isEqual, isAtMost) || a.compareWide(set.Not(), v, result, isUnequal, isAbove) {
		return
	}
	// The low six bits pick a row of four flags, and the top two a flag.
	var rows, flags [blockSize]byte
	for b := range set.Bytes() {
		rows[b&63] |= 1 << (b >> 6)
	}
	for i := range flags {
		flags[i] = 1 << (i >> 4)
	}
	a.op(x86.AVPSRLW, imm(2), v, zmm(6))
	a.op(x86.AVPERMB, a.constant(rows[:]), v, zmm(5))
	a.op(x86.AVPERMB, a.constant(flags[:]), zmm(6), zmm(6))
	a.op(x86.AVPTESTMB, zmm(5), zmm(6), result)
}

// compareWide classifies with one comparison, by one of the given predicates, if the set allows it.
func (a *assembler) compareWide(set byteset.Set, v, result operand, equality, order int) bool {
	r, isRange := set.RangeWithout(set.Not())
	table, distinct := byLowSixBits(set)
	switch {
	case set.Len() == 1:
		a.op(x86.AVPCMPUB, imm(equality), a.repeatedWide(set.Min()), v, result)
	case distinct:
		a.op(x86.AVPERMB, a.constant(table[:]), v, zmm(5))
		a.op(x86.AVPCMPUB, imm(equality), zmm(5), v, result)
	case isRange:
		a.op(x86.AVPSUBB, a.repeatedWide(r.Lo), v, zmm(5))
		a.op(x86.AVPCMPUB, imm(order), a.repeatedWide(r.Hi-r.Lo), zmm(5), result)
	default:
		return false
	}
	return true
}

// byLowSixBits returns the table in which just the set's bytes find themselves, if their low six bits differ.
func byLowSixBits(set byteset.Set) (table [blockSize]byte, ok bool) {
	for i := range table {
		table[i] = byte(i) ^ 1
	}
	for b := range set.Bytes() {
		if table[b&63]&63 == b&63 {
			return table, false
		}
		table[b&63] = b
	}
	return table, true
}

// translateWide leaves in result each byte of v as a table maps it, if it is in the domain.
// It overwrites vectors 5 and 6, and mask 2.
func (a *assembler) translateWide(table *[256]byte, domain byteset.Set, v, result operand) {
	if images, distinct := byLowSixBits(domain); distinct {
		for b := range domain.Bytes() {
			images[b&63] = table[b]
		}
		a.op(x86.AVPERMB, a.constant(images[:]), v, result)
		return
	}
	lookUp := func(half []byte, to operand) {
		a.op(x86.AVMOVDQU64, a.constant(half[:blockSize]), to)
		a.op(x86.AVPERMT2B, a.constant(half[blockSize:]), v, to)
	}
	lookUp(table[:128], result)
	if !domain.Minus(ascii).Empty() {
		lookUp(table[128:], zmm(5))
		a.op(x86.AVPMOVB2M, v, kmask(2))
		a.op(x86.AVMOVDQU8, zmm(5), kmask(2), result)
	}
}

// wideBlock is block in one vector.
func (sc scanner) wideBlock(offset int, stops operand) {
	v, other, flags := zmm(0), zmm(1), kmask(1)
	sc.op(x86.AVMOVDQU64, sc.input(offset), v)
	switch sc.writes() {
	case codegen.Echo:
		sc.op(x86.AVMOVDQU64, v, sc.to.at(offset))
	case codegen.Map:
		sc.translateWide(sc.Table, sc.Over, v, other)
		sc.op(x86.AVMOVDQU64, other, sc.to.at(offset))
	}
	sc.classifyWide(sc.Over.Not(), v, flags)
	for _, test := range sc.Ahead {
		sc.op(x86.AVMOVDQU64, sc.input(offset+int(test.Offset)), v)
		sc.classifyWide(test.Set, v, kmask(2))
		sc.op(x86.AKANDQ, kmask(2), flags, flags)
	}
	sc.op(x86.AKMOVQ, flags, stops)
}

// fitsLane reports whether a shuffle of AVX2 can write a piece.
func fitsLane(piece native.Piece) bool {
	return piece.Size <= vectorSize && !slices.ContainsFunc(piece.Picks, func(pick byte) bool { return pick != native.NoPick && pick >= laneSize })
}

// permute writes a piece by picking each byte from its text, or from a block of input.
func (c *compiler) permute(piece native.Piece, to operand) {
	var picks, text [blockSize]byte
	copy(text[:], piece.Text)
	for i, pick := range piece.Picks {
		picks[i] = byte(i)
		if pick != native.NoPick {
			picks[i] = blockSize + pick
		}
	}
	c.op(x86.AVMOVDQU64, c.constant(text[:]), zmm(0))
	c.op(x86.AVMOVDQU64, c.constant(picks[:]), zmm(1))
	c.op(x86.AVPERMT2B, in.at(piece.From), zmm(1), zmm(0))
	c.op(x86.AVMOVDQU64, zmm(0), to)
}
