package amd64

import (
	"slices"

	"github.com/twitchyliquid64/golang-asm/obj"
	"github.com/twitchyliquid64/golang-asm/obj/x86"

	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/codegen/native"
	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/core"
)

// blockSize is how many bytes a scan classifies at once: the bits of a register.
const blockSize = codegen.Block

// scanner emits one scan.
type scanner struct {
	*compiler
	*codegen.Scan
	to   operand // where it writes
	end  operand // where it must stop
	size int     // the bytes that it classifies in one turn
	from operand // the bytes that it classifies: at the cursor, or near the anchor
}

func (c *compiler) scanner(scan *codegen.Scan) scanner {
	sc := scanner{c, scan, out, inEnd, blockSize, in.at(0)}
	if scan.Dst != core.Out {
		sc.to = fill
	}
	return sc
}

// scan leaves the cursor at a byte of the input.
func (sc scanner) scan(dropsMask bool) {
	sc.size = sc.Width
	switch {
	case sc.Ahead != nil || sc.Detour != nil:
		sc.lookingAhead()
	case sc.Rare && sc.Over != byteset.All:
		done := sc.newLabel()
		sc.readByte()
		sc.jump(sc.test(sc.Over, sc.Over.Not()).no, done)
		if dropsMask {
			sc.dropMask()
		}
		sc.plain()
		sc.bind(done)
	default:
		sc.plain()
	}
}

func (sc scanner) plain() {
	if !sc.Last {
		sc.loop(sc.exit(native.EndOfInput))
		return
	}
	if sc.Over == byteset.All {
		sc.needByte()
	}
	stopped := sc.newLabel()
	sc.loop(stopped)
	sc.bind(stopped)
	sc.advance(imm(-1))
}

// passCount emits a count, which looks at one vector.
func (c *compiler) passCount(count *codegen.Count) {
	sc, length, done := c.scanner(&codegen.Scan{Kind: count.Kind, Over: count.Over, Dst: core.Out}), dx, c.newLabel()
	sc.size = vectorSize
	sc.block(0, length)
	sc.firstStop(length)
	c.op(x86.ACMPL, length, imm(count.Most))
	c.jump(x86.AJHI, done)
	c.op(x86.ALEAQ, in.at(0).plus(length, 1), ax)
	c.op(x86.ACMPQ, ax, inEnd)
	c.jump(x86.AJCC, done)
	c.op(x86.AMOVBLZX, ax.at(0), ax)
	c.jump(c.test(count.Exits, count.Exits.Or(count.Over).Not()).no, done)
	sc.advance(length)
	c.bind(done)
}

func (sc scanner) lookingAhead() {
	reach := int32(1)
	for _, test := range slices.Concat(sc.Ahead, slices.Concat(sc.Motifs...)) {
		reach = max(reach, test.Offset)
	}
	stopped := sc.newLabel()
	sc.end = scanEnd
	sc.op(x86.ALEAQ, inEnd.at(-int(reach)), sc.end)
	sc.op(x86.ACMPQ, in, sc.end)
	sc.jump(x86.AJCC, stopped)
	sc.loop(stopped)
	sc.bind(stopped)
	sc.needByte()
}

// loop falls through at the first stop, or jumps to atEnd with the cursor at the end.
func (sc scanner) loop(atEnd label) {
	if sc.Dst != core.Out {
		sc.op(x86.AMOVQ, buffer(sc.Dst, native.BufferNext), fill)
	}
	if sc.Base == codegen.FromAnchor {
		sc.loopFromAnchor(atEnd)
		return
	}
	top, overshot := sc.here(), sc.newLabel()
	if sc.Dst != core.Out {
		sc.op(x86.ACMPQ, fill, buffer(sc.Dst, native.BufferLimit))
		sc.jump(x86.AJHI, sc.later(func() { sc.leave(sc.exit(native.NoRoom)) }))
	}
	sc.jump(sc.findStop().no, sc.later(func() { sc.nextBlock(top, overshot, atEnd) }))
	sc.advance(ax)
	sc.op(x86.ACMPQ, in, sc.end)
	sc.jump(x86.AJCC, overshot)
	sc.saveFill()
}

// findStop leaves in AX the offset of the first stop within the scan's width, and tells whether there is one.
// Of several blocks, it picks the first with a stop without a branch.
func (sc scanner) findStop() condition {
	later := dx
	for offset := sc.size - blockSize; offset > 0; offset -= blockSize {
		sc.block(offset, ax)
		sc.firstStop(ax)
		if offset+blockSize == sc.size {
			sc.op(x86.ALEAQ, ax.at(offset), later)
		} else {
			sc.op(x86.ALEAQ, ax.at(offset), ax)
			sc.op(x86.ACMOVQCC, ax, later)
		}
	}
	sc.block(0, ax)
	if sc.atAnchor() {
		sc.op(x86.ASHRXQ, passedBytes, ax, ax)
	}
	if sc.size <= blockSize {
		sc.firstStop(ax)
		return noCarry
	}
	none := imm(sc.size)
	if sc.atAnchor() {
		sc.op(x86.ASUBQ, passedBytes, later)
		sc.op(x86.AMOVL, none, cx)
		sc.op(x86.ASUBQ, passedBytes, cx)
		none = cx
	}
	sc.firstStop(ax)
	sc.op(x86.ACMOVQCS, later, ax)
	sc.op(x86.ACMPL, ax, none)
	return equal.not()
}

// masked takes the next stop from the mask, and classifies only when that has run out. Of the state's two ways in,
// the one that the code before it needs comes first.
func (sc scanner) masked(s native.MaskedScan) {
	fresh, found, runOut, overshot := sc.label(s.Fresh), sc.newLabel(), sc.newLabel(), sc.newLabel()
	useMask := func() {
		sc.op(x86.ATZCNTQ, mask, ax)
		sc.jump(x86.AJCS, runOut)
		if sc.Kind == codegen.Echo {
			sc.copyWide(in.at(0), out.at(0), blockSize)
		}
	}
	classify := func() {
		sc.block(0, mask)
		sc.op(x86.AMOVQ, in, maskBase)
		sc.op(x86.ATZCNTQ, mask, ax)
	}
	passBlock := func() { sc.nextBlock(fresh, overshot, sc.exit(native.EndOfInput)) }
	if s.FreshFirst {
		sc.bind(fresh)
		classify()
		sc.jump(x86.AJCS, sc.later(passBlock))
		sc.laterAt(sc.label(s.Entry), func() {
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
}

// leaveBlock moves to the end of a block whose stops are used up, unless the cursor has left it. The processor then
// knows where the next block is before it knows the last stop, and classifies both at once.
func (sc scanner) leaveBlock(left, overshot label) {
	sc.op(x86.ALEAQ, maskBase.at(blockSize), ax)
	sc.op(x86.ACMPQ, in, ax)
	sc.jump(x86.AJHI, left)
	if sc.Kind == codegen.Echo {
		sc.copyWide(in.at(0), out.at(0), blockSize)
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
	sc.advance(imm(sc.size))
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
func (sc scanner) block(offset int, stops operand) {
	if sc.wide && sc.size >= blockSize && sc.Motifs == nil && sc.Detour == nil {
		sc.wideBlock(offset, stops)
		return
	}
	inverted := sc.half(offset, stops)
	if sc.size == vectorSize {
		if inverted {
			sc.op(x86.ANOTL, stops)
		}
		return
	}
	sc.half(offset+vectorSize, cx)
	sc.op(x86.ASHLQ, imm(vectorSize), cx)
	sc.op(x86.AORQ, cx, stops)
	if inverted {
		sc.op(x86.ANOTQ, stops)
	}
}

// firstStop turns a block's stops into the offset of the first. If there is none, that is its size, and the carry is set.
func (sc scanner) firstStop(stops operand) {
	if sc.size == vectorSize {
		sc.op(x86.ATZCNTL, stops, stops)
	} else {
		sc.op(x86.ATZCNTQ, stops, stops)
	}
}

func (sc scanner) half(offset int, stops operand) (inverted bool) {
	v, flags, other := ymm(0), ymm(1), ymm(2)
	sc.op(x86.AVMOVDQU, sc.input(offset), v)
	switch sc.writes() {
	case codegen.Echo:
		sc.op(x86.AVMOVDQU, v, sc.to.at(offset))
	case codegen.Map:
		sc.translate(sc.Table, sc.Over, v, other)
		sc.op(x86.AVMOVDQU, other, sc.to.at(offset))
	}
	if sc.Motifs != nil {
		sc.findMotifs(offset, stops)
		return false
	}
	inverted = sc.classify(sc.Over.Not(), v, flags)
	if sc.Detour != nil {
		sc.classifyExactly(sc.Detour.First, v, other)
		sc.op(x86.AVMOVDQU, sc.input(offset+1), v)
		sc.classifyExactly(sc.Detour.Second, v, ymm(3))
		sc.op(x86.AVPAND, ymm(3), other, other)
		sc.op(x86.AVPXOR, other, flags, flags) // each is a stop so far
	}
	for _, test := range sc.Ahead {
		sc.op(x86.AVMOVDQU, sc.input(offset+int(test.Offset)), v)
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

// findMotifs leaves a bit for each byte of a vector at which a motif starts.
func (sc scanner) findMotifs(offset int, stops operand) {
	v, some, all, one := ymm(0), ymm(1), ymm(2), ymm(3)
	sc.op(x86.AVPXOR, some, some, some)
	for _, motif := range sc.Motifs {
		for i, test := range motif {
			sc.op(x86.AVMOVDQU, in.at(offset+int(test.Offset)), v)
			if i == 0 {
				sc.classifyExactly(test.Set, v, all)
				continue
			}
			sc.classifyExactly(test.Set, v, one)
			sc.op(x86.AVPAND, one, all, all)
		}
		sc.op(x86.AVPOR, all, some, some)
	}
	sc.op(x86.AVPMOVMSKB, some, stops)
}
