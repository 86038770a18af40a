package runtime

import (
	"context"

	"github.com/kxrun/kx/amd64"
	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/sst"
)

// runStates is how many states the interpreter explores in search of runs: a few milliseconds.
const runStates = 200

// run is a codegen.Run in the form that the interpreter takes fastest.
type run struct {
	*codegen.Run
	offsets [256]uint32 // for each byte, a bit for each offset at which it may be
	writes  []runWrite
}

// runWrite is what a run appends to one destination.
type runWrite struct {
	dst      int32
	fixed    int // bytes, besides so many spans that start at a mark
	variable int
	pieces   []piece
}

// piece is a short constant, and then a span.
type piece struct {
	text     [shortCopy]byte
	size     int
	from, to codegen.Place
	short    bool // the span lies after the cursor, and is no longer than the text can be
}

// findRuns returns the runs of the states nearest to the first, by their ID. Those states outlast a flush.
func (e *engine) findRuns(ctx context.Context) ([]*run, error) {
	if len(e.graph.States()) == 1 {
		if _, err := e.graph.Explore(ctx, runStates); err != nil {
			return nil, err
		}
	}
	// Without these passes, states and marks stay as the interpreter knows them.
	tuning := e.config.Tuning
	tuning.Off |= config.Minimise | config.Constants | config.Tables | config.Masks
	states := codegen.Lower(e.graph, tuning).States
	runs := make([]*run, len(states))
	for _, s := range states {
		if s.Run != nil {
			runs[s.Index] = newRun(s.Run)
		}
	}
	return runs, nil
}

// newRun returns nil for a run that does more than put.
func newRun(source *codegen.Run) *run {
	r := &run{Run: source}
	for i, set := range r.Bytes {
		for b := range set.Bytes() {
			r.offsets[b] |= 1 << i
		}
	}
	for i := range r.Ops {
		op := &r.Ops[i]
		if op.Kind != sst.PutConst && op.Kind != sst.PutSpan {
			return nil
		}
		if i == 0 || op.Dst != r.Ops[i-1].Dst {
			r.writes = append(r.writes, runWrite{dst: op.Dst})
		}
		r.writes[len(r.writes)-1].add(op)
	}
	return r
}

func (w *runWrite) add(op *codegen.Op) {
	n, fixed := op.Size()
	if w.fixed += n; !fixed {
		w.variable++
	}
	for text := op.Text; text != ""; {
		next := piece{short: true}
		next.size = copy(next.text[:], text)
		w.pieces, text = append(w.pieces, next), text[next.size:]
	}
	if op.Kind == sst.PutSpan {
		if last := len(w.pieces) - 1; last < 0 || w.pieces[last].from != w.pieces[last].to {
			w.pieces = append(w.pieces, piece{})
		}
		last := &w.pieces[len(w.pieces)-1]
		last.from, last.to, last.short = op.From, op.To, fixed && n <= shortCopy
	}
}

func (r *run) matches(in []byte) bool {
	if len(in) < len(r.Bytes) {
		return false
	}
	for i, b := range in[:len(r.Bytes)] {
		if r.offsets[b]>>(i&31)&1 == 0 {
			return false
		}
	}
	for i := range r.Pairs {
		if pair := &r.Pairs[i]; pair.First[in[pair.Offset]]&pair.Second[in[pair.Offset+1]] == 0 {
			return false
		}
	}
	return true
}

// takeRun takes the state's run, if it has one that the input matches and that there is room for.
func (s *stage) takeRun(stop int) bool {
	if int(s.state.ID) >= len(s.runs) {
		return false
	}
	r := s.runs[s.state.ID]
	if r == nil || !r.matches(s.in[s.cursor:stop]) {
		return false
	}
	longest := s.cursor + len(r.Bytes) - s.front()
	for i := range r.writes {
		w := &r.writes[i]
		if to := s.destination(w.dst); to == nil || longest > smallWindow || cap(*to)-len(*to) < w.fixed+w.variable*longest+amd64.Slack {
			return false
		}
	}
	for i := range r.writes {
		s.writePieces(s.destination(r.writes[i].dst), r.writes[i].pieces)
	}
	marks := s.marksWithRoom(r.To.Slots)
	for _, store := range r.Stores {
		marks[store.Slot-1] = s.at(store.Place)
	}
	s.state, s.marks, s.cursor = r.To.Source, marks, s.cursor+len(r.Bytes)
	return true
}

func (s *stage) writePieces(to *[]byte, pieces []piece) {
	text, end, in := (*to)[:cap(*to)], len(*to), s.in[s.cursor:]
	for i := range pieces {
		p := &pieces[i]
		*(*[shortCopy]byte)(text[end : end+shortCopy]) = p.text
		if end += p.size; p.short {
			from := int(p.from.Offset)
			*(*[shortCopy]byte)(text[end : end+shortCopy]) = [shortCopy]byte(in[from : from+shortCopy])
			end += int(p.to.Offset) - from
		} else {
			end += copy(text[end:], s.in[s.at(p.from):s.at(p.to)])
		}
	}
	*to = (*to)[:end]
}

func (s *stage) at(p codegen.Place) int {
	if p.InSlot() {
		return s.marks[p.Slot-1]
	}
	return s.cursor + int(p.Offset)
}
