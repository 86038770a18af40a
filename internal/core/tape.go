package core

import "encoding/binary"

// Note [Tapes]
//
// Register actions cannot run until they are decided. In `(r@/a/ !r)* /;/ | /a*/`, each a adds three actions to the
// first alternative, and only the end of the a's tells whether they count. So actions that pile up are moved to a
// tape: a buffer of entries, which Play carries out if their alternative wins. Tapes join as text does.
//
// An entry is its kind and two numbers, the A and B of the Record that made it. For TapeText they are the length of
// the text and 0, and the text follows. Play works on a row of buffers: register r is Dst+r, the text for the stage's
// output follows the last register, and the open captures follow that, the outermost first.

// The kinds of entry.
const (
	TapeText   = iota // the text moved out of buffer A
	TapePush          // open a capture
	TapePop           // close it into register A
	TapeWrite         // write register A; B is 1 if nothing reads that value again
	TapeCall          // close a capture and write what function A makes of it
	TapeNote          // the place moved off the stack of notes, which follows as text does
	TapeReport        // report label A
)

const spotSize = 3 * 8

func (s *Stage) record(op *Op) bool {
	tape := &s.Buffers[op.Dst]
	var text []byte
	a := uint64(op.A)
	switch op.Entry {
	case TapeText:
		text = s.Buffers[op.A].take()
		a = uint64(len(text))
	case TapeNote:
		var spot [spotSize]byte
		at := s.takeNote()
		for i, n := range [...]int64{at.Offset, at.Line, at.Column} {
			binary.LittleEndian.PutUint64(spot[8*i:], uint64(n))
		}
		text = spot[:]
	}
	var header [2 + binary.MaxVarintLen64]byte
	return s.appendTo(tape, append(binary.AppendUvarint(append(header[:0], op.Entry), a), byte(op.B))) && s.appendTo(tape, text)
}

func (s *Stage) play(op *Op) bool {
	registers := s.Buffers[op.Dst:]
	captures, depth := registers[s.Spec.Registers:], op.B
	tape := s.Buffers[op.A].take()
	s.Fuel -= 16 * min(len(tape), FuelPerRound)
	for ok := true; len(tape) > 0; {
		a, n := binary.Uvarint(tape[1:])
		kind, last, top := tape[0], tape[1+n] == 1, &captures[depth]
		tape = tape[2+n:]
		switch {
		case kind == TapeText:
			ok, tape = s.appendTo(top, tape[:a]), tape[a:]
		case kind == TapeNote:
			number := func(i int) int64 { return int64(binary.LittleEndian.Uint64(tape[8*i:])) }
			s.notes = append(s.notes, Spot{number(0), number(1), number(2)})
			tape = tape[spotSize:]
		case kind == TapeReport:
			s.report(int32(a), s.takeNote().Offset)
		case kind == TapePush:
			depth++
		case kind == TapePop:
			registers[a].Empty()
			registers[a], *top = *top, registers[a]
			depth--
		case kind == TapeCall:
			depth--
			ok = s.call(int32(a), top) && s.join(&captures[depth], top)
		case last:
			ok = s.join(top, &registers[a])
		default:
			ok = s.appendTo(top, registers[a].Text())
		}
		if !ok {
			return false
		}
	}
	return true
}
