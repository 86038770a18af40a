package amd64

import (
	"github.com/twitchyliquid64/golang-asm/obj/x86"

	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/core"
)

// This file holds the two ways in which a trace looks at input before it knows where the cursor will be.

// passedBytes holds how many of the bytes near the anchor lie before the cursor. Such a scan fills no buffer.
var passedBytes = fill

// loopFromAnchor is loop for a scan that first tries the bytes near the anchor. See Note [Anchors] in codegen.
func (sc scanner) loopFromAnchor(atEnd label) {
	found, overshot, top := sc.newLabel(), sc.newLabel(), sc.newLabel()
	sc.laterAt(top, func() {
		sc.jump(sc.findStop().yes, found)
		sc.nextBlock(top, overshot, atEnd)
	})
	if sc.Kind == codegen.Echo {
		sc.copyWide(in.at(0), out.at(0), sc.size)
	}
	sc.op(x86.ALEAQ, in.at(-sc.Shift), passedBytes)
	sc.op(x86.ASUBQ, maskBase, passedBytes)
	sc.op(x86.ACMPQ, passedBytes, imm(min(sc.size, blockSize)))
	sc.jump(x86.AJCC, top)
	early := sc
	early.from = maskBase.at(sc.Shift)
	sc.jump(early.findStop().no, top)
	sc.bind(found)
	sc.advance(ax)
	sc.op(x86.ACMPQ, in, sc.end)
	sc.jump(x86.AJCC, overshot)
}

func (sc scanner) atAnchor() bool { return sc.from.reg != in.reg }

// input returns the bytes to classify, from an offset on.
func (sc scanner) input(offset int) operand { return sc.from.at(int(sc.from.offset) + offset) }

// writes returns what a block writes. Bytes that do not start at the cursor are only classified.
func (sc scanner) writes() codegen.ScanKind {
	if sc.atAnchor() {
		return codegen.Skip
	}
	return sc.Kind
}

// findNextLine takes the cursor from the last such search, if that was right, and starts the next.
// See Note [The next line] in codegen.
func (c *compiler) findNextLine(shift int) {
	next, wrong := state, c.newLabel()
	c.op(x86.ACMPQ, in, next)
	c.jump(x86.AJNE, wrong)
	c.op(x86.AMOVQ, next, in)
	c.bind(wrong)
	sc := c.scanner(&codegen.Scan{Over: byteset.Of('\n').Not(), Dst: core.Out})
	sc.block(shift, ax)
	sc.firstStop(ax)
	c.op(x86.ALEAQ, in.at(shift+1).plus(ax, 1), next)
}
