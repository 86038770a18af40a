package runtime

import (
	"github.com/kxrun/kx/amd64"
	"github.com/kxrun/kx/sst"
)

// shortCopy is the length up to which a text is copied as one fixed block, without a call.
const shortCopy = 16

// interpret follows the transitions that are built. It stops at one that is not or that rejects,
// and when the output or the fuel runs low.
func (s *stage) interpret(stop int) {
	for {
		t := s.stepBriefly(stop)
		if t == nil || t.To == nil {
			return
		}
		from := s.cursor
		for s.hasRoom() && s.takeRun(stop) {
			continue
		}
		if s.cursor == from {
			if s.state = t.To; !s.applyShort(t) && !s.apply(&t.Update, 1) {
				return
			}
		}
		if !s.hasRoom() || s.fuel <= 0 {
			return
		}
	}
}

// stepBriefly takes brief transitions, without a branch on which they are, and returns the first other one if it is built.
// There is room for them: the output is less than half full, and the input a quarter of its size.
func (s *stage) stepBriefly(stop int) (other *sst.Transition) {
	in, out, marks := s.in[:stop], s.out[:cap(s.out)], s.marks[:cap(s.marks)]
	classes, row, state := &s.graph.Classes.Of, s.state.Row, s.state
	p, written := s.cursor, len(s.out)
	for p < len(in) {
		b := in[p]
		t := row[classes[b]].Load()
		if t == nil || !t.IsBrief || int(t.Mark) >= len(marks) {
			other = t
			break
		}
		if t.Loops {
			from := p
			for p++; p < len(in) && row[classes[in[p]]].Load() == t; p++ {
			}
			if t.Writes > 0 {
				copyText(out[written:], s.in[from:], p-from)
				written += p - from
			}
			continue
		}
		out[written], marks[t.Mark] = b&t.Keep|t.Text, p
		p, written, row, state = p+1, written+int(t.Writes), t.Row, t.To
	}
	s.state, s.cursor, s.out, s.marks = state, p, s.out[:written], s.marks[:state.Marks]
	return other
}

// copyText copies at least n bytes. Both slices must have shortCopy bytes to spare.
func copyText(to, from []byte, n int) {
	if n <= shortCopy {
		*(*[shortCopy]byte)(to) = [shortCopy]byte(from)
	} else {
		copy(to, from[:n])
	}
}

// destination returns the text that a put appends to, or nil for a buffer that the stream does not have yet.
func (s *stage) destination(dst int32) *[]byte {
	switch {
	case dst == sst.Out:
		return &s.out
	case int(dst) < len(s.buffers):
		return &s.buffers[dst].memory
	}
	return nil
}

// applyShort is apply for the puts that fit where they go. At any other operation it reports false,
// and apply goes on from there.
func (s *stage) applyShort(t *sst.Transition) bool {
	for i := range t.Ops {
		op := &t.Ops[i]
		var from []byte
		var n int
		switch op.Kind {
		case sst.PutConst:
			from, n = s.pool[op.A:], int(op.B-op.A)
		case sst.PutSpan:
			start := s.place(op.A)
			from, n = s.in[start:], s.place(op.B)-start
		}
		to := s.destination(op.Dst)
		if from == nil || to == nil || n > smallWindow || cap(*to)-len(*to)-n < amd64.Slack {
			s.opsDone = i
			return false
		}
		end := len(*to)
		copyText((*to)[end:cap(*to)], from, n)
		*to = (*to)[:end+n]
	}
	s.moveMarks(t.Marks)
	s.cursor++
	return true
}
