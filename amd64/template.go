package amd64

import (
	"encoding/binary"

	"github.com/twitchyliquid64/golang-asm/obj/x86"

	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/internal/core"
)

// laneSize is how many bytes of input one shuffle can pick from.
const laneSize = 16

// cell is one byte of fixed-size output: a constant, or the input at an offset from the cursor.
type cell struct {
	echo  bool
	value int
}

// continues reports whether two cells can be written by one plain copy.
func (c cell) continues(before cell) bool {
	return c.echo == before.echo && (!c.echo || c.value == before.value+1)
}

// writeFixed writes constants and spans of fixed size with wide stores, each of which overwrites the last one's excess.
func (c *compiler) writeFixed(ops []codegen.Op, to operand) {
	var cells []cell
	for i := range ops {
		op := &ops[i]
		n, _ := op.Size()
		for j := range n {
			if op.Kind == core.PutConst {
				cells = append(cells, cell{value: int(op.Text[j])})
			} else {
				cells = append(cells, cell{true, int(op.From.Offset) + j})
			}
		}
	}
	for done := 0; done < len(cells); {
		n, from, pieces := shuffleable(cells[done:])
		if c.vector && pieces > 2 {
			c.writeShuffled(cells[done:done+n], from, to.at(done))
		} else {
			n = c.writePiece(cells[done:], to.at(done))
		}
		done += n
	}
	c.op(x86.AADDQ, imm(len(cells)), to)
}

// shuffleable returns how many cells one shuffle can make, from which offset, and how many plain copies they would take.
func shuffleable(cells []cell) (n, from, pieces int) {
	lo, hi := 1<<30, -1<<30
	for ; n < min(len(cells), vectorSize); n++ {
		if cell := cells[n]; cell.echo {
			if max(hi, cell.value)-min(lo, cell.value) >= laneSize {
				break
			}
			lo, hi = min(lo, cell.value), max(hi, cell.value)
		}
		if n == 0 || !cells[n].continues(cells[n-1]) {
			pieces++
		}
	}
	return n, lo, pieces
}

func (c *compiler) writeShuffled(cells []cell, from int, to operand) {
	const zero = 0x80
	var picks, text [vectorSize]byte
	for i, cell := range cells {
		if cell.echo {
			picks[i] = byte(cell.value - from)
		} else {
			picks[i], text[i] = zero, byte(cell.value)
		}
	}
	c.op(x86.AVBROADCASTI128, in.at(from), ymm(0))
	c.op(x86.AVPSHUFB, c.constant(picks[:]), ymm(0), ymm(0))
	c.op(x86.AVPOR, c.constant(text[:]), ymm(0), ymm(0))
	c.op(x86.AVMOVDQU, ymm(0), to)
}

// writePiece writes as many of the cells as one plain copy can, and returns their number.
func (c *compiler) writePiece(cells []cell, to operand) int {
	widest := 8
	if c.vector {
		widest = vectorSize
	}
	var text [vectorSize]byte
	n := 0
	for ; n < min(len(cells), widest) && (n == 0 || cells[n].continues(cells[n-1])); n++ {
		text[n] = byte(cells[n].value)
	}
	if !cells[0].echo && n <= 4 {
		c.op(x86.AMOVL, imm(int32(binary.LittleEndian.Uint32(text[:]))), to)
		return n
	}
	from := in.at(cells[0].value)
	if !cells[0].echo {
		from = c.constant(text[:])
	}
	move, via := x86.AVMOVDQU, ymm(0)
	switch {
	case n <= 4:
		move, via = x86.AMOVL, ax
	case n <= 8:
		move, via = x86.AMOVQ, ax
	case n <= laneSize:
		via = xmm(0)
	}
	c.op(move, from, via)
	c.op(move, via, to)
	return n
}
