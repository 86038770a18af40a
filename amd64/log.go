package amd64

import (
	"github.com/twitchyliquid64/golang-asm/obj"
	"github.com/twitchyliquid64/golang-asm/obj/x86"

	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/codegen/native"
	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/core"
)

// See Note [The log] in package core.

func (c *compiler) checkLog(s native.CheckLog) {
	c.op(x86.ACMPQ, frame.at(native.FrameLogged), imm((native.LogSize-s.Entries)*native.LogEntrySize))
	c.jump(x86.AJHI, c.exit(native.NoRoom))
}

// log adds an entry for an operation at a place, and returns the memory of a field of that entry. It keeps fill.
func (c *compiler) log(kind core.OpKind, a int32, at codegen.Place) (field func(int) operand) {
	field = func(offset int) operand { return frame.at(native.FrameLog+offset).plus(cx, 1) }
	c.op(x86.AMOVQ, frame.at(native.FrameLogged), cx)
	c.op(x86.AADDQ, imm(native.LogEntrySize), frame.at(native.FrameLogged))
	c.op(x86.AMOVL, imm(byte(kind)), field(native.LogOp))
	c.op(x86.AMOVL, imm(a), field(native.LogOp+4))
	c.loadPlace(at, ax)
	c.op(x86.AMOVQ, ax, field(native.LogAt))
	return field
}

// note logs its place as the cursor.
func (c *compiler) note(op *codegen.Op, _ operand) { c.log(core.Note, core.Cursor, op.From) }

func (c *compiler) report(op *codegen.Op, _ operand) { c.log(core.Report, op.A, codegen.AtCursor(0)) }

func (c *compiler) call(s native.Call) {
	start := fill
	c.op(x86.AMOVQ, out, start)
	c.append(s.Argument)
	log := func() {
		field := c.log(core.Apply, s.Function, codegen.AtCursor(s.Offset))
		c.op(x86.AMOVQ, start, field(native.LogFrom))
		c.op(x86.AMOVQ, out, field(native.LogTo))
	}
	if s.Keeps.Empty() {
		log()
		return
	}
	c.op(x86.AMOVQ, start, ax)
	c.passOver(s.Keeps, out, func(done label) {
		log()
		c.jump(obj.AJMP, done)
	})
}

func (c *compiler) checkKept(s native.CheckKept) {
	changes := c.exit(native.NeedsGo)
	c.loadPlace(s.From, ax)
	c.loadPlace(s.To, fill)
	c.passOver(s.Keeps, fill, func(label) { c.jump(obj.AJMP, changes) })
}

// passOver moves AX to end, a vector at a time. If a byte on the way is not in the set, it goes to the code that
// otherwise emits, out of line.
func (c *compiler) passOver(set byteset.Set, end operand, otherwise func(done label)) {
	top, done := c.here(), c.newLabel()
	c.members(set.Not(), ax, cx)
	c.op(x86.ATZCNTL, cx, cx)
	c.op(x86.AADDQ, cx, ax)
	c.op(x86.ACMPQ, ax, end)
	c.jump(x86.AJCS, c.later(func() {
		c.op(x86.ACMPL, cx, imm(vectorSize))
		c.jump(x86.AJEQ, top)
		otherwise(done)
	}))
	c.bind(done)
}
