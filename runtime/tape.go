package runtime

import (
	"encoding/binary"

	"github.com/kxrun/kx/sst"
)

// An entry of a tape is its kind, then two numbers: the item's A and B, or for text its length and 0, and the text.
// See Note [Tapes] in package sst.

func (s *stage) record(op *sst.Op) bool {
	tape := &s.buffers[op.Dst]
	var text []byte
	a := uint64(op.A)
	if sst.ItemKind(op.Entry) == sst.Buffer {
		text = s.buffers[op.A].text()
		a = uint64(len(text))
		s.buffers[op.A].clear()
	}
	var header [2 + binary.MaxVarintLen64]byte
	return s.appendTo(tape, append(binary.AppendUvarint(append(header[:0], op.Entry), a), byte(op.B))) && s.appendTo(tape, text)
}

func (s *stage) play(op *sst.Op) bool {
	registers := s.buffers[op.Dst:]
	captures, depth := registers[len(s.graph.Registers):], op.B
	tape := s.buffers[op.A].text()
	s.buffers[op.A].clear()
	s.fuel -= 16 * min(len(tape), fuelPerRound)
	for ok := true; len(tape) > 0; {
		a, n := binary.Uvarint(tape[1:])
		kind, last, top := sst.ItemKind(tape[0]), tape[1+n] == 1, &captures[depth]
		tape = tape[2+n:]
		switch {
		case kind == sst.Buffer:
			ok, tape = s.appendTo(top, tape[:a]), tape[a:]
		case kind == sst.Push:
			depth++
		case kind == sst.Pop:
			registers[a].clear()
			registers[a], *top = *top, registers[a]
			depth--
		case kind == sst.Call:
			depth--
			ok = s.callFunc(int32(a), top) && s.join(&captures[depth], top)
		case last:
			ok = s.join(top, &registers[a])
		default:
			ok = s.appendTo(top, registers[a].text())
		}
		if !ok {
			return false
		}
	}
	return true
}
