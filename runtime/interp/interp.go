// Package interp steps the transitions of an SST in Go, where there is no native code.
package interp

import (
	"context"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/sst"
)

// Interpreter steps one graph. It is safe for concurrent use.
type Interpreter struct {
	classes *[256]uint8
	runs    []*run // by the ID of their state
}

// New returns an interpreter, for which it explores the first states of the graph.
func New(ctx context.Context, g *sst.Graph, tuning config.Tuning) (_ *Interpreter, err error) {
	in := &Interpreter{classes: &g.Classes.Of}
	if tuning.Has(config.Runs) {
		in.runs, err = findRuns(ctx, g, tuning)
	}
	return in, err
}

// Run follows the transitions that are built, and returns the state that it stops in: at stop, before a transition
// that is missing or that rejects, or when the stage cannot go on.
func (in *Interpreter) Run(s *core.Stage, state *sst.State, stop int) *sst.State {
	for s.CanGoOn() {
		var t *sst.Transition
		state, t = in.stepBriefly(s, state, stop)
		if t == nil || t.To == nil {
			break
		}
		from := s.Cursor
		for int(state.ID) < len(in.runs) && len(s.Out) < cap(s.Out)/2 && in.runs[state.ID].take(s, stop) {
			state = in.runs[state.ID].To.Source
		}
		if s.Cursor == from {
			state = t.To
			s.Apply(&t.Update, 1)
		}
	}
	return state
}

// stepBriefly takes brief transitions, without a branch on which they are, and returns the first other one if it is built.
// There is room for them: the output is less than half full, and the input a quarter of its size.
func (in *Interpreter) stepBriefly(s *core.Stage, state *sst.State, stop int) (_ *sst.State, other *sst.Transition) {
	input, out, marks := s.In[:stop], s.Out[:cap(s.Out)], s.Marks[:cap(s.Marks)]
	classes, row := in.classes, state.Row
	p, written := s.Cursor, len(s.Out)
	for p < len(input) {
		b := input[p]
		t := row[classes[b]].Load()
		if t == nil || !t.IsBrief || int(t.Mark) >= len(marks) {
			other = t
			break
		}
		if t.Loops {
			from := p
			for p++; p < len(input) && row[classes[input[p]]].Load() == t; p++ {
			}
			if t.Writes > 0 {
				copyText(out[written:], s.In[from:], p-from)
				written += p - from
			}
			continue
		}
		out[written], marks[t.Mark] = b&t.Keep|t.Text, p
		p, written, row, state = p+1, written+int(t.Writes), t.Row, t.To
	}
	s.Cursor, s.Out, s.Marks = p, s.Out[:written], s.Marks[:state.Marks]
	return state, other
}

// copyText copies at least n bytes. Both slices must have core.ShortCopy bytes to spare.
func copyText(to, from []byte, n int) {
	if n <= core.ShortCopy {
		*(*[core.ShortCopy]byte)(to) = [core.ShortCopy]byte(from)
	} else {
		copy(to, from[:n])
	}
}
