package amd64

import (
	"github.com/twitchyliquid64/golang-asm/obj"
	"github.com/twitchyliquid64/golang-asm/obj/x86"

	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/codegen/native"
	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/core"
)

// blockSize is how many bytes a scan classifies at once: the bits of a register.
const blockSize = 2 * vectorSize

// scanner emits one scan.
type scanner struct {
	*compiler
	*codegen.Scan
	to  operand // where it writes
	end operand // where it must stop
}

func (c *compiler) scanner(scan *codegen.Scan) scanner {
	if scan.Dst != core.Out {
		return scanner{c, scan, fill, inEnd}
	}
	return scanner{c, scan, out, inEnd}
}

// scan leaves the byte to dispatch on in AX.
func (sc scanner) scan() {
	switch {
	case sc.Ahead != nil:
		sc.lookingAhead()
	case sc.Rare && sc.Over != byteset.All:
		done := sc.newLabel()
		sc.readByte()
		sc.jump(sc.test(sc.Over, sc.Over.Not()).no, done)
		sc.plain()
		sc.bind(done)
	default:
		sc.plain()
	}
}

func (sc scanner) plain() {
	if !sc.Last {
		sc.loop(sc.exit(native.EndOfInput))
		sc.op(x86.AMOVBLZX, in.at(0), ax)
		return
	}
	if sc.Over == byteset.All {
		sc.readByte()
	}
	stopped := sc.newLabel()
	sc.loop(stopped)
	sc.bind(stopped)
	sc.advance(imm(-1))
	sc.op(x86.AMOVBLZX, in.at(0), ax)
}

func (sc scanner) lookingAhead() {
	var reach int32
	for _, test := range sc.Ahead {
		reach = max(reach, test.Offset)
	}
	stopped := sc.newLabel()
	sc.end = scanEnd
	sc.op(x86.ALEAQ, inEnd.at(-int(reach)), sc.end)
	sc.op(x86.ACMPQ, in, sc.end)
	sc.jump(x86.AJCC, stopped)
	sc.loop(stopped)
	sc.bind(stopped)
	sc.readByte()
}

// loop falls through at the first stop, or jumps to atEnd with the cursor at the end.
func (sc scanner) loop(atEnd label) {
	if sc.Dst != core.Out {
		sc.op(x86.AMOVQ, buffer(sc.Dst, native.BufferNext), fill)
	}
	top, overshot := sc.here(), sc.newLabel()
	if sc.Dst != core.Out {
		sc.op(x86.ACMPQ, fill, buffer(sc.Dst, native.BufferLimit))
		sc.jump(x86.AJHI, sc.later(func() { sc.leave(sc.exit(native.NoRoom)) }))
	}
	sc.block(ax)
	sc.op(x86.ATZCNTQ, ax, ax)
	sc.jump(x86.AJCS, sc.later(func() { sc.nextBlock(top, overshot, atEnd) }))
	sc.advance(ax)
	sc.op(x86.ACMPQ, in, sc.end)
	sc.jump(x86.AJCC, overshot)
	sc.saveFill()
}

// masked takes the next stop from the mask, and classifies only when that has run out. Of the state's two ways in,
// the one that the code before it needs comes first.
func (sc scanner) masked(s native.MaskedScan) {
	fresh, found, runOut, overshot := sc.label(s.Fresh), sc.newLabel(), sc.newLabel(), sc.newLabel()
	useMask := func() {
		sc.op(x86.ATZCNTQ, mask, ax)
		sc.jump(x86.AJCS, runOut)
		if sc.Kind == codegen.Echo {
			sc.copyWide(in.at(0), out.at(0))
		}
	}
	classify := func() {
		sc.block(mask)
		sc.op(x86.AMOVQ, in, maskBase)
		sc.op(x86.ATZCNTQ, mask, ax)
	}
	passBlock := func() { sc.nextBlock(fresh, overshot, sc.exit(native.EndOfInput)) }
	if s.FreshFirst {
		sc.bind(fresh)
		classify()
		sc.jump(x86.AJCS, sc.later(passBlock))
		sc.laterAt(sc.label(s.Entry), func() {
			sc.op(x86.AMOVL, imm(s.State), state)
			useMask()
			sc.jump(obj.AJMP, found)
			sc.bind(runOut)
			sc.leaveBlock(fresh, overshot)
			sc.jump(obj.AJMP, fresh)
		})
	} else {
		useMask()
		sc.laterAt(runOut, func() {
			sc.leaveBlock(fresh, overshot)
			sc.bind(fresh)
			classify()
			sc.jump(x86.AJCC, found)
			passBlock()
		})
	}
	sc.bind(found)
	sc.moveTo(maskBase.at(0).plus(ax, 1), overshot)
	sc.op(x86.AMOVBLZX, in.at(0), ax)
}

// leaveBlock moves to the end of a block whose stops are used up, unless the cursor has left it. The processor then
// knows where the next block is before it knows the last stop, and classifies both at once.
func (sc scanner) leaveBlock(left, overshot label) {
	sc.op(x86.ALEAQ, maskBase.at(blockSize), ax)
	sc.op(x86.ACMPQ, in, ax)
	sc.jump(x86.AJHI, left)
	if sc.Kind == codegen.Echo {
		sc.copyWide(in.at(0), out.at(0))
	}
	sc.moveTo(ax.at(0), overshot)
}

// moveTo moves the cursor over bytes that have been copied, if they need to be.
func (sc scanner) moveTo(place operand, overshot label) {
	if sc.Kind == codegen.Echo {
		sc.op(x86.ASUBQ, in, out)
	}
	sc.op(x86.ALEAQ, place, in)
	if sc.Kind == codegen.Echo {
		sc.op(x86.AADDQ, in, out)
	}
	sc.op(x86.ACMPQ, in, inEnd)
	sc.jump(x86.AJCC, overshot)
}

// nextBlock passes a block without stops. Past the end, it takes back what was not input.
func (sc scanner) nextBlock(top, overshot, atEnd label) {
	sc.advance(imm(blockSize))
	sc.op(x86.ACMPQ, in, sc.end)
	sc.jump(x86.AJCS, top)
	sc.bind(overshot)
	sc.op(x86.AMOVQ, sc.end, ax)
	sc.op(x86.ASUBQ, in, ax)
	sc.advance(ax)
	sc.leave(atEnd)
}

func (sc scanner) advance(by operand) {
	sc.op(x86.AADDQ, by, in)
	if sc.Kind != codegen.Skip {
		sc.op(x86.AADDQ, by, sc.to)
	}
}

func (sc scanner) saveFill() {
	if sc.Dst != core.Out {
		sc.op(x86.AMOVQ, fill, buffer(sc.Dst, native.BufferNext))
	}
}

func (sc scanner) leave(to label) {
	sc.saveFill()
	sc.jump(obj.AJMP, to)
}

// block writes a block as if it had no stop, and leaves a bit for each of its stops in a register.
func (sc scanner) block(stops operand) {
	inverted := sc.half(0, stops)
	sc.half(vectorSize, cx)
	sc.op(x86.ASHLQ, imm(vectorSize), cx)
	sc.op(x86.AORQ, cx, stops)
	if inverted {
		sc.op(x86.ANOTQ, stops)
	}
}

func (sc scanner) half(offset int, stops operand) (inverted bool) {
	v, flags, other := ymm(0), ymm(1), ymm(2)
	sc.op(x86.AVMOVDQU, in.at(offset), v)
	switch sc.Kind {
	case codegen.Echo:
		sc.op(x86.AVMOVDQU, v, sc.to.at(offset))
	case codegen.Map:
		sc.translate(sc.Table, sc.Over, v, other)
		sc.op(x86.AVMOVDQU, other, sc.to.at(offset))
	}
	inverted = sc.classify(sc.Over.Not(), v, flags)
	for _, test := range sc.Ahead {
		sc.op(x86.AVMOVDQU, in.at(offset+int(test.Offset)), v)
		switch otherInverted := sc.classify(test.Set, v, other); {
		case inverted && otherInverted:
			sc.op(x86.AVPOR, other, flags, flags)
		case inverted:
			sc.op(x86.AVPANDN, other, flags, flags)
			inverted = false
		case otherInverted:
			sc.op(x86.AVPANDN, flags, other, flags)
		default:
			sc.op(x86.AVPAND, other, flags, flags)
		}
	}
	sc.op(x86.AVPMOVMSKB, flags, stops)
	return inverted
}
