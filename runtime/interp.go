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
	in, classes, state := s.in[:stop], &s.graph.Classes.Of, s.state
	row, p := state.Row, s.cursor
	for p < len(in) {
		t := row[classes[in[p]]].Load()
		if t == nil || t.To == nil {
			break
		}
		if t.Effect == sst.General {
			if s.cursor = p; !s.applyShort(t) && !s.apply(&t.Update, 1) || len(s.out) >= cap(s.out)/2 || s.fuel <= 0 {
				s.state = t.To
				return
			}
			p, state, row = p+1, t.To, t.Row
			continue
		}
		from := p
		if p++; t.To == state {
			for p < len(in) && row[classes[in[p]]].Load() == t {
				p++
			}
		}
		// There is room: the output is less than half full, and the input a quarter of its size.
		if t.Effect == sst.Echo {
			copyText(s.out[len(s.out):cap(s.out)], s.in[from:], p-from)
			s.out = s.out[:len(s.out)+p-from]
		}
		s.marks = s.marks[:len(t.Marks)]
		state, row = t.To, t.Row
	}
	s.state, s.cursor = state, p
}

// copyText copies at least n bytes. Both slices must have shortCopy bytes to spare.
func copyText(to, from []byte, n int) {
	if n <= shortCopy {
		*(*[shortCopy]byte)(to) = [shortCopy]byte(from)
	} else {
		copy(to, from[:n])
	}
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
		to := &s.out
		if op.Dst != sst.Out && int(op.Dst) < len(s.buffers) {
			to = &s.buffers[op.Dst].memory
		}
		end := len(*to)
		if from == nil || int(op.Dst) >= len(s.buffers) || n > smallWindow || cap(*to)-end-n < amd64.Slack {
			s.opsDone = i
			return false
		}
		copyText((*to)[end:cap(*to)], from, n)
		*to = (*to)[:end+n]
	}
	s.moveMarks(t.Marks)
	s.cursor++
	return true
}
