package amd64

import (
	"github.com/twitchyliquid64/golang-asm/obj"
	"github.com/twitchyliquid64/golang-asm/obj/x86"

	"github.com/kxrun/kx/codegen"
)

// skim emits a skim. See Note [Skims] in codegen.
// Another register moves ahead to the first cue, and then back over the same vectors to the last restart byte.
func (c *compiler) skim(s *codegen.Skim) {
	ahead, stop, restart := dx, ax, cx
	stopped, back, done := c.newLabel(), c.newLabel(), c.newLabel()
	c.loadCues(s.Cues)
	c.op(x86.AMOVQ, in, ahead)

	forth := c.here()
	c.findCues(ahead, stop)
	c.jump(x86.AJNE, stopped)
	c.op(x86.AADDQ, imm(vectorSize), ahead)
	c.op(x86.ACMPQ, ahead, inEnd)
	c.jump(x86.AJCS, forth)
	c.op(x86.ASUBQ, imm(vectorSize), ahead)

	c.bind(stopped)
	c.op(x86.ATZCNTL, stop, stop)
	c.op(x86.AMOVQ, inEnd, cx)
	c.op(x86.ASUBQ, ahead, cx)
	c.op(x86.ACMPQ, cx, stop)
	c.op(x86.ACMOVQCS, cx, stop)

	c.bind(back)
	c.members(s.Restart, ahead, restart)
	c.op(x86.ABZHIL, stop, restart, restart)
	c.op(x86.ALZCNTL, restart, restart)
	c.jump(x86.AJCS, c.later(func() {
		c.op(x86.AMOVL, imm(vectorSize), stop)
		c.op(x86.ASUBQ, stop, ahead)
		c.op(x86.ACMPQ, ahead, in)
		c.jump(x86.AJCC, back)
		c.jump(obj.AJMP, done)
	}))
	c.op(x86.ALEAQ, ahead.at(vectorSize), in)
	c.op(x86.ASUBQ, restart, in)
	c.bind(done)
}

// cueTables returns the vectors that map the halves of a cue's i-th byte to a bit for each cue that rules them out.
func cueTables(i int) (high, low operand) { return ymm(8 + 2*i), ymm(9 + 2*i) }

func (c *compiler) loadCues(cues []codegen.Cue) {
	for i := range codegen.CueLength {
		var highs, lows [laneSize]byte
		for n, cue := range cues {
			for b := range cue[i].Bytes() {
				highs[b>>4] |= 1 << n
				lows[b&15] |= 1 << n
			}
		}
		for half := range laneSize {
			highs[half], lows[half] = ^highs[half], ^lows[half]
		}
		high, low := cueTables(i)
		c.op(x86.AVBROADCASTI128, c.constant(highs[:]), high)
		c.op(x86.AVBROADCASTI128, c.constant(lows[:]), low)
	}
	c.op(x86.AVMOVDQU, c.repeated(15), ymm(4))
}

// findCues leaves a number whose lowest bit is at the first byte of a vector at which a cue starts, and sets the zero flag
// if there is none. The low half of a byte beyond ASCII rules nothing out, which saves clearing its top bit.
func (c *compiler) findCues(at, first operand) {
	v, half, ruledOut, lowBits := ymm(0), ymm(1), ymm(2), ymm(4)
	for i := range codegen.CueLength {
		high, low := cueTables(i)
		c.op(x86.AVMOVDQU, at.at(i), v)
		c.op(x86.AVPSRLW, imm(4), v, half)
		c.op(x86.AVPAND, lowBits, half, half)
		c.op(x86.AVPSHUFB, half, high, half)
		c.op(x86.AVPSHUFB, v, low, v)
		if i == 0 {
			c.op(x86.AVPOR, half, v, ruledOut)
			continue
		}
		c.op(x86.AVPOR, half, v, v)
		c.op(x86.AVPOR, v, ruledOut, ruledOut)
	}
	c.op(x86.AVPCMPEQB, c.repeated(0xff), ruledOut, ruledOut)
	c.op(x86.AVPMOVMSKB, ruledOut, first)
	c.op(x86.AADDL, imm(1), first)
}
