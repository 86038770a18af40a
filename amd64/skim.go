package amd64

import (
	"github.com/twitchyliquid64/golang-asm/obj/x86"

	"github.com/kxrun/kx/codegen"
)

// skim emits a skim. See Note [Skims] in codegen.
// While another register moves ahead, the cursor follows it from one restart byte to the next.
func (c *compiler) skim(s *codegen.Skim) {
	ahead, stop, restart, spare := dx, ax, cx, scanEnd
	c.loadCues(s.Cues)
	c.op(x86.AMOVQ, in, ahead)

	top := c.here()
	c.findCues(ahead, stop)
	c.op(x86.ATZCNTL, stop, stop)
	c.op(x86.AMOVQ, inEnd, spare)
	c.op(x86.ASUBQ, ahead, spare)
	c.op(x86.ACMPQ, spare, stop)
	c.op(x86.ACMOVQCS, spare, stop)

	c.members(s.Restart, ahead, restart)
	c.op(x86.ABZHIL, stop, restart, restart)
	c.op(x86.ALZCNTL, restart, restart)
	c.op(x86.ANOTQ, restart)
	c.op(x86.ALEAQ, ahead.at(vectorSize+1).plus(restart, 1), spare)
	c.op(x86.ACMOVQCC, spare, in)

	c.op(x86.AADDQ, imm(vectorSize), ahead)
	c.op(x86.ACMPL, stop, imm(vectorSize))
	c.jump(x86.AJEQ, top)
}

// cueTables returns the vectors that map the halves of a cue's i-th byte to a bit for each cue that allows them.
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
		high, low := cueTables(i)
		c.op(x86.AVBROADCASTI128, c.constant(highs[:]), high)
		c.op(x86.AVBROADCASTI128, c.constant(lows[:]), low)
	}
	c.op(x86.AVMOVDQU, c.repeated(15), ymm(4))
}

// findCues leaves a bit for each byte of a vector at which a cue starts.
func (c *compiler) findCues(at, starts operand) {
	v, half, fitting, lowBits := ymm(0), ymm(1), ymm(2), ymm(4)
	for i := range codegen.CueLength {
		high, low := cueTables(i)
		c.op(x86.AVMOVDQU, at.at(i), v)
		c.op(x86.AVPSRLW, imm(4), v, half)
		c.op(x86.AVPAND, lowBits, half, half)
		c.op(x86.AVPAND, lowBits, v, v)
		c.op(x86.AVPSHUFB, half, high, half)
		c.op(x86.AVPSHUFB, v, low, v)
		if i == 0 {
			c.op(x86.AVPAND, half, v, fitting)
			continue
		}
		c.op(x86.AVPAND, half, v, v)
		c.op(x86.AVPAND, v, fitting, fitting)
	}
	c.op(x86.AVPADDUSB, c.repeated(0x7f), fitting, fitting)
	c.op(x86.AVPMOVMSKB, fitting, starts)
}
