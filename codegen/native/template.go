package native

import (
	"math"

	"github.com/kxrun/kx/codegen"
)

// Note [Templates]
//
// A run of `~/"/ /../ "-" /../` writes two bytes of input, a dash and two more, whatever the input is. Such output of
// a fixed size is a template. It is cut into pieces that one wide store each can write, and every store overwrites the
// excess of the one before. Here one shuffle picks the four bytes and leaves a gap, into which the dash is merged.

// Part is what an Append writes next: one operation whose size varies, or else a template.
type Part struct {
	Op     *codegen.Op
	Pieces []Piece
	Size   int // of the template
}

// Piece is the part of a template that one store writes.
type Piece struct {
	At, Size int // within the template
	From     int // where its input starts, relative to the cursor
	// Text holds its constant bytes, or is nil for a plain copy of input.
	Text []byte
	// Picks is nil but for a shuffle. It holds the offset from From of each byte, or NoPick where Text has it.
	Picks []byte
	// SecondFrom takes the place of From for the bytes in the second lane.
	SecondFrom int
}

// NoPick makes a shuffle give zero, on amd64 and on arm64.
const NoPick = 0x80

// cell is one byte of a template: a constant, or the input at an offset from the cursor.
type cell struct {
	echo  bool
	value int
}

// continues reports whether two cells can be written by one plain copy.
func (c cell) continues(before cell) bool {
	return c.echo == before.echo && (!c.echo || c.value == before.value+1)
}

// parts groups operations that all append to one destination.
func (p *planner) parts(ops []codegen.Op) (parts []Part) {
	for len(ops) > 0 {
		n := codegen.FixedPrefix(ops)
		if n > 0 {
			parts = append(parts, p.template(cellsOf(ops[:n])))
		} else {
			parts = append(parts, Part{Op: &ops[0]})
		}
		ops = ops[max(n, 1):]
	}
	return parts
}

func cellsOf(ops []codegen.Op) (cells []cell) {
	for i := range ops {
		for _, b := range []byte(ops[i].Text) {
			cells = append(cells, cell{value: int(b)})
		}
		for offset := ops[i].From.Offset; offset < ops[i].To.Offset; offset++ {
			cells = append(cells, cell{true, int(offset)})
		}
	}
	return cells
}

func (p *planner) template(cells []cell) Part {
	part := Part{Size: len(cells)}
	for at := 0; at < len(cells); {
		next := cells[at:min(len(cells), at+p.target.Widest)]
		piece, copies := shuffled(next, p.target.Lane)
		switch lane := p.target.Lane; {
		case copies <= 2 || lane == 0:
			piece = plain(next)
		case piece.Size >= lane && piece.Size < len(next):
			piece.refillSecondLane(next, lane)
		}
		piece.At = at
		part.Pieces, at = append(part.Pieces, piece), at+piece.Size
	}
	return part
}

// shuffled returns as many cells as one shuffle can make, and how many plain copies they would take.
func shuffled(cells []cell, lane int) (piece Piece, copies int) {
	lo, hi := math.MaxInt32, math.MinInt32
	for i, c := range cells {
		if c.echo {
			if max(hi, c.value)-min(lo, c.value) >= lane {
				break
			}
			lo, hi = min(lo, c.value), max(hi, c.value)
		}
		if i == 0 || !c.continues(cells[i-1]) {
			copies++
		}
		piece.Size++
	}
	piece.From, piece.Picks, piece.Text = lo, make([]byte, piece.Size), make([]byte, piece.Size)
	piece.SecondFrom = lo
	fillShuffle(cells[:piece.Size], lo, piece.Picks, piece.Text)
	return piece, copies
}

// refillSecondLane gives the second lane of a shuffle its own input, so that it holds more of the cells.
func (piece *Piece) refillSecondLane(cells []cell, lane int) {
	second, _ := shuffled(cells[lane:], lane)
	piece.Size, piece.SecondFrom = lane+second.Size, second.From
	piece.Picks, piece.Text = append(piece.Picks[:lane], second.Picks...), append(piece.Text[:lane], second.Text...)
}

// fillShuffle sets the picks and the text that make the cells of the input at an offset from the cursor.
func fillShuffle(cells []cell, from int, picks, text []byte) {
	for i, c := range cells {
		if c.echo {
			picks[i] = byte(c.value - from)
		} else {
			picks[i], text[i] = NoPick, byte(c.value)
		}
	}
}

// plain returns as many cells as one plain copy can write.
func plain(cells []cell) Piece {
	piece := Piece{From: cells[0].value}
	for i, c := range cells {
		if i > 0 && !c.continues(cells[i-1]) {
			break
		}
		piece.Size++
		if !c.echo {
			piece.Text = append(piece.Text, byte(c.value))
		}
	}
	return piece
}
