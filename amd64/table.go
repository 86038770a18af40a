package amd64

import (
	"github.com/twitchyliquid64/golang-asm/obj"
	"github.com/twitchyliquid64/golang-asm/obj/x86"

	"github.com/kxrun/kx/codegen/native"
)

// tableLoop emits the loop that steps all tabled states, without a branch that depends on the input but for
// the edges that are not quiet.
func (c *compiler) tableLoop(s native.TableLoop) {
	column, next, place := ax, cx, dx
	top, notQuiet := c.here(), c.newLabel()
	c.op(x86.AMOVBLZX, in.at(0), column)
	c.op(x86.AMOVWLZX, data.at(s.Columns).plus(column, 2), column)
	c.op(x86.AADDQ, data, column)
	c.op(x86.AMOVL, column.at(native.EntryNext).plus(state, 1), next)
	c.op(x86.ATESTL, next, next)
	c.jump(x86.AJEQ, notQuiet)
	c.op(x86.AMOVWQSX, column.at(native.EntryDistance).plus(state, 1), place)
	c.op(x86.AMOVWLZX, column.at(native.EntrySlot).plus(state, 1), column)
	c.op(x86.AADDQ, in, place)
	c.op(x86.AMOVQ, place, frame.at(0).plus(column, 1))
	c.op(x86.AMOVL, next, state)
	c.op(x86.AADDQ, imm(1), in)
	c.bind(c.label(s.Entry))
	c.op(x86.ACMPQ, in, inEnd)
	c.jump(x86.AJCS, top)
	c.op(x86.AMOVL, data.at(0).plus(state, 1), state)
	c.jump(obj.AJMP, c.exit(native.EndOfInput))

	c.bind(notQuiet)
	c.op(x86.AMOVL, column.at(native.EntryCode).plus(state, 1), ax)
	c.op(x86.AMOVL, data.at(0).plus(state, 1), state)
	c.jumpToOffset(ax)
}
