package amd64

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/twitchyliquid64/golang-asm/obj"
	"github.com/twitchyliquid64/golang-asm/obj/x86"

	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/codegen/native"
	"github.com/kxrun/kx/internal/core"
)

// emitters holds the emitter of each operation, or nil if the code leaves it to Go.
// One that appends writes to the address in a register, and moves that on.
var emitters = map[core.OpKind]func(c *compiler, op *codegen.Op, to operand){
	core.PutConst: func(c *compiler, _ *codegen.Op, _ operand) { c.fail("a constant is always part of a template") },
	core.PutSpan:  (*compiler).putSpan,
	core.Copy:     (*compiler).putBuffer,
	core.Move:     (*compiler).putBuffer,
	core.Clear:    (*compiler).clear,
	core.Swap:     (*compiler).swap,
	core.Apply:    nil, // but for a native.Call
	core.Record:   nil,
	core.Play:     nil,
	core.Note:     (*compiler).note,
	core.Report:   (*compiler).report,
}

func slot(n int32) operand { return frame.at(native.FrameSlot(n)) }

func buffer(n int32, field int) operand { return frame.at(native.FrameBuffer(n) + field) }

func (c *compiler) loadPlace(p codegen.Place, to operand) {
	if p.InSlot() {
		c.op(x86.AMOVQ, slot(p.Slot), to)
	} else {
		c.op(x86.ALEAQ, in.at(int(p.Offset)), to)
	}
}

func (c *compiler) advance(s native.Advance) {
	for _, store := range s.Stores {
		if store.Place.InSlot() || store.Place.Offset != 0 {
			c.loadPlace(store.Place, ax)
			c.op(x86.AMOVQ, ax, slot(store.Slot))
		} else {
			c.op(x86.AMOVQ, in, slot(store.Slot))
		}
	}
	c.op(x86.AADDQ, imm(s.Length), in)
}

func (c *compiler) checkRoom(s native.CheckRoom) {
	full := c.exit(native.NoRoom)
	if s.Dst == core.Out {
		c.op(x86.ACMPQ, c.sum(out, s.Size), outLimit)
		c.jump(x86.AJHI, full)
		return
	}
	c.sum(operand{}, s.Size)
	if s.Charged {
		c.op(x86.ACMPQ, ax, imm(native.MostBufferGrowth))
		c.jump(x86.AJHI, full)
		c.op(x86.ASUBQ, ax, outLimit)
	}
	c.op(x86.AADDQ, buffer(s.Dst, native.BufferNext), ax)
	c.op(x86.ACMPQ, ax, buffer(s.Dst, native.BufferLimit))
	c.jump(x86.AJHI, full)
}

// sum adds a size to a register, or else to nothing. It returns where the sum is: in AX, unless that is the register.
func (c *compiler) sum(base operand, size codegen.Size) operand {
	fixed, cursors := size.Fixed, 0
	var plus, minus []operand
	for _, n := range size.Buffers {
		plus, minus = append(plus, buffer(n, native.BufferNext)), append(minus, buffer(n, native.BufferStart))
	}
	for _, op := range size.Spans {
		if op.To.InSlot() {
			plus = append(plus, slot(op.To.Slot))
		} else {
			fixed, cursors = fixed+int(op.To.Offset), cursors+1
		}
		// The end of one span is often the start of the next.
		switch i := slices.Index(plus, slot(op.From.Slot)); {
		case !op.From.InSlot():
			fixed, minus = fixed-int(op.From.Offset), append(minus, in)
		case i >= 0:
			plus = slices.Delete(plus, i, i+1)
		default:
			minus = append(minus, slot(op.From.Slot))
		}
	}
	switch hasBase := base != (operand{}); {
	case hasBase && cursors > 0:
		c.op(x86.ALEAQ, base.at(fixed).plus(in, 1), ax)
	case cursors > 0:
		c.op(x86.ALEAQ, in.at(fixed), ax)
	case !hasBase:
		c.op(x86.AMOVQ, imm(fixed), ax)
	case fixed == 0 && size.Terms() == 0:
		return base
	default:
		c.op(x86.ALEAQ, base.at(fixed), ax)
	}
	for range cursors - 1 {
		c.op(x86.AADDQ, in, ax)
	}
	for _, term := range plus {
		c.op(x86.AADDQ, term, ax)
	}
	for _, term := range minus {
		c.op(x86.ASUBQ, term, ax)
	}
	return ax
}

func (c *compiler) clear(op *codegen.Op, _ operand) {
	c.op(x86.AMOVQ, buffer(op.Dst, native.BufferStart), ax)
	c.op(x86.AMOVQ, ax, buffer(op.Dst, native.BufferNext))
}

// swap moves words, not vectors, so that later loads of single fields are forwarded.
func (c *compiler) swap(op *codegen.Op, _ operand) {
	for field := 0; field < native.BufferSize; field += 8 {
		c.op(x86.AMOVQ, buffer(op.Dst, field), ax)
		c.op(x86.AMOVQ, buffer(op.A, field), cx)
		c.op(x86.AMOVQ, cx, buffer(op.Dst, field))
		c.op(x86.AMOVQ, ax, buffer(op.A, field))
	}
}

func (c *compiler) append(s native.Append) {
	to := out
	if s.Dst != core.Out {
		to = fill
		c.op(x86.AMOVQ, buffer(s.Dst, native.BufferNext), to)
	}
	c.writeParts(s.Parts, to)
	if s.Dst != core.Out {
		c.op(x86.AMOVQ, to, buffer(s.Dst, native.BufferNext))
	}
}

func (c *compiler) writeParts(parts []native.Part, to operand) {
	for _, part := range parts {
		if part.Op != nil {
			emitters[part.Op.Kind](c, part.Op, to)
			continue
		}
		for _, piece := range part.Pieces {
			c.writePiece(piece, to.at(piece.At))
		}
		c.op(x86.AADDQ, imm(part.Size), to)
	}
}

func (c *compiler) writePiece(piece native.Piece, to operand) {
	var text, picks [blockSize]byte
	copy(text[:], piece.Text)
	copy(picks[:], piece.Picks)
	from := in.at(piece.From)
	switch {
	case piece.Picks != nil && !fitsLane(piece):
		c.permute(piece, to)
		return
	case piece.Picks != nil:
		c.loadLanes(piece.From, piece.SecondFrom)
		c.shuffle(c.vectorOf(picks[:vectorSize]), c.vectorOf(text[:vectorSize]), to)
		return
	case piece.Text != nil && piece.Size <= 4:
		c.op(x86.AMOVL, imm(int32(binary.LittleEndian.Uint32(text[:]))), to)
		return
	case piece.Text != nil:
		from = c.constant(piece.Text)
	}
	move, via := x86.AVMOVDQU, ymm(0)
	switch {
	case piece.Size <= 4:
		move, via = x86.AMOVL, ax
	case piece.Size <= 8:
		move, via = x86.AMOVQ, ax
	case piece.Size <= laneSize:
		via = xmm(0)
	case piece.Size > vectorSize:
		move, via = x86.AVMOVDQU64, zmm(0)
	}
	c.op(move, from, via)
	c.op(move, via, to)
}

// loadLanes loads the input at two offsets from the cursor for a shuffle.
func (c *compiler) loadLanes(first, second int) {
	c.op(x86.AVBROADCASTI128, in.at(first), ymm(0))
	if second != first {
		c.op(x86.AVINSERTI128, imm(1), in.at(second), ymm(0), ymm(0))
	}
}

// shuffle writes a vector of bytes that are picked from the loaded lanes, or else are text.
func (c *compiler) shuffle(picks, text, to operand) {
	c.op(x86.AVPSHUFB, picks, ymm(0), ymm(0))
	c.op(x86.AVPOR, text, ymm(0), ymm(0))
	c.op(x86.AVMOVDQU, ymm(0), to)
}

func (c *compiler) putSpan(op *codegen.Op, to operand) {
	c.loadPlace(op.From, ax)
	c.loadPlace(op.To, cx)
	c.copyText(to, cmp.Or(op.Width, blockSize))
}

func (c *compiler) putBuffer(op *codegen.Op, to operand) {
	c.op(x86.AMOVQ, buffer(op.A, native.BufferStart), ax)
	c.op(x86.AMOVQ, buffer(op.A, native.BufferNext), cx)
	if op.Kind == core.Move {
		c.op(x86.AMOVQ, ax, buffer(op.A, native.BufferNext))
	}
	c.copyText(to, cmp.Or(op.Width, blockSize))
}

// copyText appends the text from AX to CX in steps of a width. The first needs no loop.
func (c *compiler) copyText(to operand, width int) {
	from, length, done, copied := ax, cx, dx, c.newLabel()
	if !c.vector {
		width = laneSize
	}
	c.op(x86.ASUBQ, from, length)
	c.copyWide(from.at(0), to.at(0), width)
	c.op(x86.ACMPQ, length, imm(width))
	c.jump(x86.AJHI, c.later(func() {
		c.op(x86.AMOVL, imm(width), done)
		loop := c.here()
		c.copyWide(from.at(0).plus(done, 1), to.at(0).plus(done, 1), width)
		c.op(x86.AADDQ, imm(width), done)
		c.op(x86.ACMPQ, done, length)
		c.jump(x86.AJCS, loop)
		c.jump(obj.AJMP, copied)
	}))
	c.bind(copied)
	c.op(x86.AADDQ, length, to)
}

// copyWide copies so many bytes, which are whole lanes.
func (c *compiler) copyWide(from, to operand, size int) {
	move, via, width := x86.AVMOVDQU, xmm(0), laneSize
	switch {
	case !c.vector:
		move, via, width = x86.AMOVQ, scanEnd, 8
	case c.wide && size >= blockSize:
		move, via, width = x86.AVMOVDQU64, zmm(0), blockSize
	case size >= vectorSize:
		via, width = ymm(0), vectorSize
	}
	for range size / width {
		c.op(move, from, via)
		c.op(move, via, to)
		from.offset, to.offset = from.offset+int64(width), to.offset+int64(width)
	}
}
