package amd64

import (
	"encoding/binary"

	"github.com/twitchyliquid64/golang-asm/obj/x86"

	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/internal/byteset"
)

// testRun jumps to miss unless the input holds the whole of a run.
func (c *compiler) testRun(run *codegen.Run, miss label) {
	c.op(x86.ALEAQ, in.at(int(run.Length)), ax)
	c.op(x86.ACMPQ, ax, inEnd)
	c.jump(x86.AJHI, miss)

	ranges := 0
	var low, width [vectorSize]byte
	for i := range width {
		width[i] = 0xff
	}
	for i, set := range run.Bytes {
		if r, ok := set.RangeWithout(set.Not()); ok && set != byteset.All {
			low[i], width[i] = r.Lo, r.Hi-r.Lo
			ranges++
		}
	}
	wide := c.vector && ranges > 2 && (len(run.Bytes) > 4 || literalPrefix(run.Bytes) < 4)
	if wide {
		c.op(x86.AVMOVDQU, in.at(0), ymm(0))
		c.op(x86.AVPSUBB, c.constant(low[:]), ymm(0), ymm(0))
		c.op(x86.AVPSUBUSB, c.constant(width[:]), ymm(0), ymm(0))
		c.op(x86.AVPTEST, ymm(0), ymm(0))
		c.jump(x86.AJNE, miss)
	}
	for i := 0; i < len(run.Bytes); i++ {
		switch set := run.Bytes[i]; {
		case set == byteset.All, wide && width[i] != 0xff:
		case literalPrefix(run.Bytes[i:]) >= 4:
			c.op(x86.ACMPL, in.at(i), imm(int32(binary.LittleEndian.Uint32(low[i:]))))
			c.jump(x86.AJNE, miss)
			i += 3
		default:
			c.op(x86.AMOVBLZX, in.at(i), ax)
			c.jump(c.test(set, set.Not()).no, miss)
		}
	}
	for i := range run.Pairs {
		pair := &run.Pairs[i]
		c.op(x86.AMOVBLZX, in.at(int(pair.Offset)), ax)
		c.op(x86.AMOVBLZX, in.at(int(pair.Offset)+1), cx)
		c.op(x86.AMOVBLZX, c.constant(pair.First[:]).plus(ax, 1), ax)
		c.op(x86.ATESTB, register(x86.REG_AL), c.constant(pair.Second[:]).plus(cx, 1))
		c.jump(x86.AJEQ, miss)
	}
}

// literalPrefix returns how many of the sets, from the first, hold one byte.
func literalPrefix(sets []byteset.Set) int {
	n := 0
	for n < len(sets) && sets[n].Len() == 1 {
		n++
	}
	return n
}
