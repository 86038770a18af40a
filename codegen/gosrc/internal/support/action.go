package support

import (
	"encoding/binary"
	"fmt"
)

// The kinds of entry on a tape, which holds register actions until they are decided. An entry is its kind, then two
// numbers: a register or a function and whether this is the register's last read, or the length of the text that follows.
const (
	TapeText = iota
	TapePush
	TapePop
	TapeWrite
	TapeCall
)

// apply carries out operations and moves the cursor. It reports false if the stream failed, or if the output filled up.
func (s *Stage) apply(ops []operation, length int) bool {
	s.Slots[CursorSlot], s.stalled = uint(s.cursor), false
	for i := range ops {
		if !s.do(&ops[i]) {
			s.stalled, s.undone, s.length = s.err == nil, ops[i+1:], length
			return false
		}
	}
	s.cursor += length
	return true
}

func (s *Stage) do(op *operation) bool {
	var text []byte
	switch op.kind {
	case PutText:
		text = s.machine.texts[op.a:op.b]
	case PutSpan:
		text = s.in[int(s.Slots[op.a])+op.b : int(s.Slots[op.c])+op.d]
	case PutCopy:
		text = s.Buffers[op.a].text()
	case PutMove:
		if op.dst >= 0 {
			return s.join(&s.Buffers[op.dst], &s.Buffers[op.a])
		}
		// Nothing writes to the buffer before the text is out.
		text = s.Buffers[op.a].text()
		s.Buffers[op.a].empty()
	case Clear:
		s.Buffers[op.dst].empty()
		return true
	case Swap:
		s.Buffers[op.dst], s.Buffers[op.a] = s.Buffers[op.a], s.Buffers[op.dst]
		return true
	case Apply:
		return s.call(op.a, &s.Buffers[op.dst])
	case Record:
		return s.record(op)
	case Play:
		return s.play(op)
	case SetSlot:
		s.Slots[op.dst] = s.Slots[op.a] + uint(op.b)
		return true
	}
	if op.dst < 0 {
		return s.write(text)
	}
	return s.appendTo(&s.Buffers[op.dst], text)
}

// write appends to the output what fits, and reports whether that was all.
func (s *Stage) write(text []byte) bool {
	n := copy(s.out[s.written:], text)
	if s.written, s.unwritten = s.written+n, nil; n < len(text) {
		s.unwritten = text[n:]
	}
	return n == len(text)
}

// call replaces a buffer's text by what a function makes of it.
func (s *Stage) call(number int, b *Buffer) bool {
	if s.result == nil {
		s.result = make([]byte, 0, leastBuffer)
	}
	argument := b.Memory[b.Head:b.End:b.End]
	result, err := s.funcs[number](s.result, argument)
	if err != nil {
		s.err = fmt.Errorf("function %s failed at byte %d: %w", s.machine.Funcs[number], s.offset(), err)
		return false
	}
	s.fuel -= 16 * min(stepFuel+len(argument), fuelPerRound)
	b.empty()
	ok := s.appendTo(b, result)
	// The next call may be for another stream. The result may be the host's own memory, so it is never reused.
	if clear(s.result[:min(len(result), cap(s.result))]); len(result) > cap(s.result) && len(result) <= readSize {
		s.result = make([]byte, 0, 2*len(result))
	}
	return ok
}

func (s *Stage) record(op *operation) bool {
	tape, a := &s.Buffers[op.dst], op.a
	var text []byte
	if op.c == TapeText {
		text = s.Buffers[op.a].text()
		a = len(text)
		s.Buffers[op.a].empty()
	}
	var header [2 + binary.MaxVarintLen64]byte
	return s.appendTo(tape, append(binary.AppendUvarint(append(header[:0], byte(op.c)), uint64(a)), byte(op.b))) &&
		s.appendTo(tape, text)
}

// play works on a row of buffers: the registers, the text for the output, and the open captures, the outermost first.
func (s *Stage) play(op *operation) bool {
	registers := s.Buffers[op.dst:]
	captures, depth := registers[len(s.machine.Registers):], op.b
	tape := s.Buffers[op.a].text()
	s.Buffers[op.a].empty()
	s.fuel -= 16 * min(len(tape), fuelPerRound)
	for ok := true; len(tape) > 0; {
		a, n := binary.Uvarint(tape[1:])
		kind, last, top := tape[0], tape[1+n] == 1, &captures[depth]
		tape = tape[2+n:]
		switch {
		case kind == TapeText:
			ok, tape = s.appendTo(top, tape[:a]), tape[a:]
		case kind == TapePush:
			depth++
		case kind == TapePop:
			registers[a].empty()
			registers[a], *top = *top, registers[a]
			depth--
		case kind == TapeCall:
			depth--
			ok = s.call(int(a), top) && s.join(&captures[depth], top)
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
