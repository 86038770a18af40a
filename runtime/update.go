package runtime

import (
	"fmt"
	"slices"

	"github.com/kxrun/kx/sst"
)

// apply carries out an update and moves the cursor. It reports false if the stream failed, or if the output filled up:
// then it must be called again, with the same arguments, once the unwritten text is written.
func (s *stage) apply(u *sst.Update, length int) bool {
	s.needBuffers(int(u.Buffers))
	for i := s.opsDone; i < len(u.Ops); i++ {
		if !s.do(&u.Ops[i]) {
			if s.err == nil {
				s.stalled, s.opsDone, s.length = u, i+1, length
			} else {
				s.stalled = nil
			}
			return false
		}
	}
	s.stalled, s.opsDone = nil, 0
	s.moveMarks(u.Marks)
	s.cursor += length
	return true
}

func (s *stage) moveMarks(places []sst.Pos) {
	marks := s.marksWithRoom(len(places))
	for i, pos := range places {
		marks[i] = s.place(pos)
	}
	s.marks = marks
}

// marksWithRoom returns the marks at a new length, with the one to spare that brief transitions need.
func (s *stage) marksWithRoom(n int) []int {
	if n >= cap(s.marks) {
		s.marks = slices.Grow(s.marks, n+1)
	}
	return s.marks[:n]
}

func (s *stage) place(pos sst.Pos) int {
	if pos >= sst.Cursor {
		return s.cursor + int(pos-sst.Cursor)
	}
	return s.marks[pos]
}

func (s *stage) do(op *sst.Op) bool {
	var text []byte
	switch op.Kind {
	case sst.PutConst:
		text = s.pool[op.A:op.B]
	case sst.PutSpan:
		text = s.in[s.place(op.A):s.place(op.B)]
	case sst.Copy:
		text = s.buffers[op.A].text()
	case sst.Move:
		if op.Dst != sst.Out {
			return s.join(&s.buffers[op.Dst], &s.buffers[op.A])
		}
		// Nothing writes to the buffer before the text is out.
		text = s.buffers[op.A].text()
		s.buffers[op.A].clear()
	case sst.Clear:
		s.buffers[op.Dst].clear()
		return true
	case sst.Swap:
		s.buffers[op.Dst], s.buffers[op.A] = s.buffers[op.A], s.buffers[op.Dst]
		return true
	case sst.Apply:
		return s.callFunc(op.A, &s.buffers[op.Dst])
	case sst.Record:
		return s.record(op)
	case sst.Play:
		return s.play(op)
	}
	if op.Dst == sst.Out {
		return s.write(text)
	}
	return s.appendTo(&s.buffers[op.Dst], text)
}

// write appends to the output what fits, and reports whether that was all.
func (s *stage) write(text []byte) bool {
	n := copy(s.out[len(s.out):cap(s.out)], text)
	if s.out, s.unwritten = s.out[:len(s.out)+n], nil; n < len(text) {
		s.unwritten = text[n:]
	}
	return n == len(text)
}

// callFunc replaces a buffer's text by what a function makes of it.
func (s *stage) callFunc(function int32, b *buffer) bool {
	if s.result == nil {
		s.result = make([]byte, 0, leastBuffer)
	}
	argument := slices.Clip(b.text())
	result, err := s.funcs[function](s.result, argument)
	if err != nil {
		s.err = fmt.Errorf("function %s failed at byte %d: %w", s.graph.Funcs[function], s.offset(), err)
		return false
	}
	s.fuel -= stepFuel + 16*min(len(argument), fuelPerRound)
	b.clear()
	ok := s.appendTo(b, result)
	// The next call may be for another stream. The result may be the host's own memory, so it is never reused.
	if clear(s.result[:min(len(result), cap(s.result))]); len(result) > cap(s.result) && len(result) <= blockSize {
		s.result = make([]byte, 0, 2*len(result))
	}
	return ok
}
