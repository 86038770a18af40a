package core

import (
	"fmt"
	"slices"
)

// ShortCopy is the length up to which a text is copied as one fixed piece, without a call.
const ShortCopy = 16

// Apply carries out an update and moves the cursor by length. It is the one evaluator of operations.
// It reports false if the stream failed, or if the output filled up: the next round then does the rest.
func (s *Stage) Apply(u *Update, length int) bool {
	s.NeedBuffers(int(u.Buffers))
	for i := s.opsDone; i < len(u.Ops); i++ {
		op := &u.Ops[i]
		var text []byte
		switch op.Kind {
		case PutConst:
			text = s.Spec.Pool[op.A:op.B]
		case PutSpan:
			text = s.In[s.Place(op.A):s.Place(op.B)]
		default:
			if !s.evaluate(op) {
				return s.stall(u, i+1, length)
			}
			continue
		}
		// Most texts are short and fit, and the interpreter spends its time here.
		if to := s.Destination(op.Dst); len(text) <= ShortCopy && cap(*to)-len(*to) >= ShortCopy+Slack {
			end := len(*to)
			*(*[ShortCopy]byte)((*to)[end : end+ShortCopy]) = [ShortCopy]byte(text[:ShortCopy])
			*to = (*to)[:end+len(text)]
		} else if !s.put(op.Dst, text) {
			return s.stall(u, i+1, length)
		}
	}
	if s.opsDone > 0 {
		s.stalled, s.opsDone = nil, 0
	}
	marks := s.MarksWithRoom(len(u.Marks))
	for i, pos := range u.Marks {
		marks[i] = s.Place(pos)
	}
	s.Marks = s.Marks[:len(marks)]
	s.Cursor += length
	return true
}

// evaluate carries out the operations that are too rare to have a place in Apply's loop.
func (s *Stage) evaluate(op *Op) bool {
	switch op.Kind {
	case Copy:
		return s.put(op.Dst, s.Buffers[op.A].Text())
	case Move:
		if op.Dst != Out {
			return s.join(&s.Buffers[op.Dst], &s.Buffers[op.A])
		}
		// Nothing writes to the buffer before the text is out.
		return s.Write(s.Buffers[op.A].take())
	case Clear:
		s.Buffers[op.Dst].Empty()
	case Swap:
		s.Buffers[op.Dst], s.Buffers[op.A] = s.Buffers[op.A], s.Buffers[op.Dst]
	case Apply:
		return s.call(op.A, &s.Buffers[op.Dst])
	case Record:
		return s.record(op)
	case Play:
		return s.play(op)
	case Note:
		s.notes = append(s.notes, s.SpotAt(s.Place(op.A)))
	case Report:
		s.report(op.A, s.takeNote().Offset)
	default:
		s.Err = fmt.Errorf("operation %d has no evaluator", op.Kind)
	}
	return s.Err == nil
}

// stall keeps the rest of an update for the next round, unless the stream has failed.
func (s *Stage) stall(u *Update, done, length int) bool {
	s.stalled, s.opsDone, s.length = u, done, length
	if s.Err != nil {
		s.stalled = nil
	}
	return false
}

// MarksWithRoom returns the memory of the marks at a new length, with one more to spare for the interpreter.
func (s *Stage) MarksWithRoom(n int) []int {
	if n >= cap(s.Marks) {
		s.Marks = slices.Grow(s.Marks, n+1)
	}
	return s.Marks[:n]
}

// Place returns the index in the window of a position.
func (s *Stage) Place(pos Pos) int {
	if pos >= Cursor/2 {
		return s.Cursor + int(pos-Cursor)
	}
	return s.Marks[pos]
}

// Destination returns the memory that an operation appends to.
func (s *Stage) Destination(dst int32) *[]byte {
	if dst == Out {
		return &s.Out
	}
	return &s.Buffers[dst].Memory
}

func (s *Stage) put(dst int32, text []byte) bool {
	if dst == Out {
		return s.Write(text)
	}
	return s.appendTo(&s.Buffers[dst], text)
}

// Write appends to the output what fits, and reports whether that was all. The next round writes the rest.
func (s *Stage) Write(text []byte) bool {
	n := copy(s.Out[len(s.Out):cap(s.Out)], text)
	s.Out, s.unwritten = s.Out[:len(s.Out)+n], nil
	if n < len(text) {
		s.unwritten = text[n:]
	}
	return n == len(text)
}

// call replaces a buffer's text by what a function makes of it.
func (s *Stage) call(function int32, b *Buffer) bool {
	result := s.resultOf(function, slices.Clip(b.Text()))
	b.Empty()
	ok := s.Err == nil && s.appendTo(b, result)
	s.forget(result)
	return ok
}

// resultOf calls a function. The result lasts until forget, and is nil if the stream has failed.
func (s *Stage) resultOf(function int32, argument []byte) []byte {
	if s.result == nil {
		s.result = make([]byte, 0, leastBuffer)
	}
	result, err := s.Spec.Funcs[function](s.result, argument)
	if err != nil {
		if !s.refuse(err) {
			s.Err = fmt.Errorf("function %s failed at byte %d: %w", s.Spec.FuncNames[function], s.Offset(), err)
		}
		return nil
	}
	s.Fuel -= StepFuel + 16*min(len(argument), FuelPerRound)
	return result
}

// forget wipes a result, as the next call may be for another stream. It may be the host's own memory, so it is never reused.
func (s *Stage) forget(result []byte) {
	clear(s.result[:min(len(result), cap(s.result))])
	if len(result) > cap(s.result) && len(result) <= ReadSize {
		s.result = make([]byte, 0, 2*len(result))
	}
}
