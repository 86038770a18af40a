package amd64

import (
	"slices"

	"github.com/twitchyliquid64/golang-asm/obj/x86"

	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/internal/core"
)

// Larger actions are left to Go, which keeps the code small and its time per byte bounded.
const (
	mostOps        = 48 // of variable size
	mostFixedBytes = 1024
	// Go moves more than this between buffers without copying it.
	mostBufferGrowth = 4096
)

// takes reports whether the code can do an action.
func takes(a *codegen.Action) bool {
	written, variable := 0, 0
	for i := range a.Ops {
		op := &a.Ops[i]
		n, fixed := op.Size()
		if !fixed {
			variable++
		}
		if written += n; op.Kind > core.Swap || max(op.Dst, op.A) >= MaxBuffers {
			return false
		}
	}
	return variable <= mostOps && written <= mostFixedBytes && fits(a.To) && boundable(a.Ops)
}

func slot(n int32) operand { return frame.at(frameSlots + 8*int(n)) }

func (c *compiler) buffer(n int32, field int) operand {
	c.buffers = max(c.buffers, n+1)
	return frame.at(frameBuffers + bufferSize*int(n) + field)
}

func (c *compiler) loadPlace(p codegen.Place, to operand) {
	if p.InSlot() {
		c.op(x86.AMOVQ, slot(p.Slot), to)
	} else {
		c.op(x86.ALEAQ, in.at(int(p.Offset)), to)
	}
}

// act emits an action, up to the move of the cursor.
func (c *compiler) act(a *codegen.Action) {
	c.checkRoom(a)
	for ops := a.Ops; len(ops) > 0; {
		n := 1
		switch op := &ops[0]; op.Kind {
		case core.Clear:
			c.clear(op.Dst)
		case core.Swap:
			c.swap(op.Dst, op.A)
		default:
			for n < len(ops) && ops[n].Dst == op.Dst && ops[n].Kind <= core.Move {
				n++
			}
			c.append(op.Dst, ops[:n])
		}
		ops = ops[n:]
	}
	for _, store := range a.Stores {
		if store.Place.InSlot() || store.Place.Offset != 0 {
			c.loadPlace(store.Place, ax)
			c.op(x86.AMOVQ, ax, slot(store.Slot))
		} else {
			c.op(x86.AMOVQ, in, slot(store.Slot))
		}
	}
	c.op(x86.AADDQ, imm(a.Length), in)
}

func (c *compiler) clear(buffer int32) {
	c.op(x86.AMOVQ, c.buffer(buffer, bufferStart), ax)
	c.op(x86.AMOVQ, ax, c.buffer(buffer, bufferNext))
}

// swap moves words, not vectors, so that later loads of single fields are forwarded.
func (c *compiler) swap(a, b int32) {
	for field := 0; field < bufferSize; field += 8 {
		c.op(x86.AMOVQ, c.buffer(a, field), ax)
		c.op(x86.AMOVQ, c.buffer(b, field), cx)
		c.op(x86.AMOVQ, cx, c.buffer(a, field))
		c.op(x86.AMOVQ, ax, c.buffer(b, field))
	}
}

// append emits operations that all append to one destination.
func (c *compiler) append(dst int32, ops []codegen.Op) {
	to := out
	if dst != core.Out {
		to = fill
		c.op(x86.AMOVQ, c.buffer(dst, bufferNext), to)
	}
	for len(ops) > 0 {
		fixed := slices.IndexFunc(ops, func(op codegen.Op) bool {
			_, fixed := op.Size()
			return !fixed
		})
		if fixed < 0 {
			fixed = len(ops)
		}
		if fixed > 0 {
			c.writeFixed(ops[:fixed], to)
		} else {
			c.writeVariable(&ops[0], to)
		}
		ops = ops[max(fixed, 1):]
	}
	if dst != core.Out {
		c.op(x86.AMOVQ, to, c.buffer(dst, bufferNext))
	}
}

// writeVariable copies a span or a buffer in wide steps, at least one.
func (c *compiler) writeVariable(op *codegen.Op, to operand) {
	from, length, done := ax, cx, dx
	if op.Kind == core.PutSpan {
		c.loadPlace(op.From, from)
		c.loadPlace(op.To, length)
	} else {
		c.op(x86.AMOVQ, c.buffer(op.A, bufferStart), from)
		c.op(x86.AMOVQ, c.buffer(op.A, bufferNext), length)
	}
	if op.Kind == core.Move {
		c.op(x86.AMOVQ, from, c.buffer(op.A, bufferNext))
	}
	c.op(x86.ASUBQ, from, length)
	c.op(x86.AXORL, done, done)
	loop := c.here()
	width := c.copyWide(from.at(0).plus(done, 1), to.at(0).plus(done, 1))
	c.op(x86.AADDQ, imm(width), done)
	c.op(x86.ACMPQ, done, length)
	c.jump(x86.AJCS, loop)
	c.op(x86.AADDQ, length, to)
}

// copyWide copies two of the widest words, and returns how many bytes that is.
func (c *compiler) copyWide(from, to operand) int {
	move, via, width := x86.AMOVQ, scanEnd, 8
	if c.vector {
		move, via, width = x86.AVMOVDQU, ymm(0), vectorSize
	}
	for range 2 {
		c.op(move, from, via)
		c.op(move, via, to)
		from.offset, to.offset = from.offset+int64(width), to.offset+int64(width)
	}
	return 2 * width
}
