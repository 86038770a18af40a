package amd64

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/twitchyliquid64/golang-asm/obj"
	"github.com/twitchyliquid64/golang-asm/obj/x86"

	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/codegen/native"
	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/core"
)

// testRun jumps to miss unless the input holds the whole of a run.
func (c *compiler) testRun(run *codegen.Run, miss label) {
	c.needInput(run.Length, miss)
	ranges := native.RangesOf(run)
	low := ranges.Lows
	vector := c.vector && ranges.Bytes > 2 && (len(run.Bytes) > 4 || literalPrefix(run.Bytes) < len(run.Bytes))
	if vector {
		c.testRanges(ymm, ranges.Words > 0, func(n int) operand { return c.vectorOf(ranges.Vectors()[n]) }, miss)
	}
	var classified uint32 // a bit for each byte that has been tested with others of its set
	for i := 0; i < len(run.Bytes); i++ {
		switch set := run.Bytes[i]; {
		case set == byteset.All, vector && ranges.Widths[i] != 0xff, classified>>i&1 != 0:
		case c.vector && set.Len() > 1 && bits.OnesCount32(offsetsOf(set, run.Bytes)) > 2:
			classified |= offsetsOf(set, run.Bytes)
			c.members(set.Not(), in, ax)
			c.op(x86.ATESTL, imm(int32(offsetsOf(set, run.Bytes))), ax)
			c.jump(x86.AJNE, miss)
		case literalPrefix(run.Bytes[i:]) >= 4:
			c.op(x86.ACMPL, in.at(i), imm(int32(binary.LittleEndian.Uint32(low[i:]))))
			c.jump(x86.AJNE, miss)
			i += 3
		case literalPrefix(run.Bytes[i:]) >= 2:
			c.op(x86.AMOVWLZX, in.at(i), ax)
			c.op(x86.ACMPL, ax, imm(int32(binary.LittleEndian.Uint16(low[i:]))))
			c.jump(x86.AJNE, miss)
			i++
		default:
			c.op(x86.AMOVBLZX, in.at(i), ax)
			c.jump(c.test(set, set.Not()).no, miss)
		}
	}
	for i := range run.Pairs {
		pair := &run.Pairs[i]
		if vector && !slices.Contains(ranges.OtherPairs, pair) {
			continue
		}
		c.op(x86.AMOVBLZX, in.at(int(pair.Offset)), ax)
		c.op(x86.AMOVBLZX, in.at(int(pair.Offset)+1), cx)
		c.op(x86.AMOVBLZX, c.constant(pair.First[:]).plus(ax, 1), ax)
		c.op(x86.ATESTB, register(x86.REG_AL), c.constant(pair.Second[:]).plus(cx, 1))
		c.jump(x86.AJEQ, miss)
	}
}

// goRound emits a cycle, with the ends of its buffers in registers.
func (c *compiler) goRound(s native.Cycle) {
	ends, top, done := [native.MostCycleBuffers]operand{fill, dx, scanEnd}, c.newLabel(), c.newLabel()
	for i, a := range s.Appends {
		c.op(x86.AMOVQ, buffer(a.Dst, native.BufferNext), ends[i])
	}
	c.bind(top)
	c.testRun(s.Run, done)
	for i, a := range s.Appends {
		c.op(x86.ACMPQ, ends[i], buffer(a.Dst, native.BufferLimit))
		c.jump(x86.AJHI, done)
	}
	for i, a := range s.Appends {
		c.writeParts(a.Parts, ends[i])
	}
	c.advance(native.Advance{Stores: s.Run.Stores, Length: s.Run.Length})
	c.jump(obj.AJMP, top)
	c.bind(done)
	for i, a := range s.Appends {
		c.op(x86.AMOVQ, ends[i], buffer(a.Dst, native.BufferNext))
	}
}

// takeFork emits a fork. See Note [Forks] in codegen.
func (c *compiler) takeFork(s native.TakeFork) {
	length, record, miss := dx, fill, c.label(s.Miss)
	c.needInput(s.Length, miss)
	c.op(x86.AMOVBLZX, in.at(0), ax)
	c.op(x86.AMOVBLZX, data.at(s.Lengths).plus(ax, 1), length)
	c.op(x86.ATESTL, length, length)
	c.jump(x86.AJEQ, miss)
	c.op(x86.AMOVL, data.at(s.Records).plus(ax, 4), record)
	c.op(x86.AADDQ, data, record)
	if s.Length > 1 {
		c.testRanges(xmm, s.Words, func(n int) operand { return record.at(native.WayRanges + n*laneSize) }, miss)
	} else {
		length = imm(1)
	}
	if s.Size > 0 {
		c.checkRoom(native.CheckRoom{Dst: core.Out, Size: codegen.Size{Fixed: s.Size}})
		c.loadLanes(0, 0)
		c.shuffle(record.at(native.WayPicks), record.at(native.WayText), out.at(0))
		c.op(x86.AADDQ, record.at(native.WaySize), out)
	}
	c.op(x86.AADDQ, length, in)
}

func (c *compiler) needInput(n int32, miss label) {
	c.op(x86.ALEAQ, in.at(int(n)), ax)
	c.op(x86.ACMPQ, ax, inEnd)
	c.jump(x86.AJHI, miss)
}

// testRanges jumps to miss unless a vector of input lies within a native.Ranges, whose n-th vector is in field(n).
func (c *compiler) testRanges(vector func(int) operand, words bool, field func(n int) operand, miss label) {
	v, excess := vector(0), vector(1)
	c.op(x86.AVMOVDQU, in.at(0), v)
	c.op(x86.AVPSUBB, field(0), v, excess)
	c.op(x86.AVPSUBUSB, field(1), excess, excess)
	if words {
		c.op(x86.AVPSHUFB, field(2), v, v)
		c.op(x86.AVPSUBW, field(3), v, v)
		c.op(x86.AVPSUBUSW, field(4), v, v)
		c.op(x86.AVPOR, v, excess, excess)
	}
	c.op(x86.AVPTEST, excess, excess)
	c.jump(x86.AJNE, miss)
}

// offsetsOf returns a bit for each of the sets that is the given one.
func offsetsOf(set byteset.Set, sets []byteset.Set) (offsets uint32) {
	for i := range sets {
		if sets[i] == set {
			offsets |= 1 << i
		}
	}
	return offsets
}

// literalPrefix returns how many of the sets, from the first, hold one byte.
func literalPrefix(sets []byteset.Set) int {
	n := 0
	for n < len(sets) && sets[n].Len() == 1 {
		n++
	}
	return n
}
