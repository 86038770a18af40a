package interp

import (
	"context"

	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/core"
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
	text     [core.ShortCopy]byte
	size     int
	from, to codegen.Place
	short    bool // the span lies after the cursor, and is no longer than the text can be
}

// findRuns returns the runs of the states nearest to the first, by their ID. Those states outlast a flush.
func findRuns(ctx context.Context, g *sst.Graph, tuning config.Tuning) ([]*run, error) {
	if len(g.States()) == 1 {
		if _, err := g.Explore(ctx, runStates); err != nil {
			return nil, err
		}
	}
	// Without these passes, states and marks stay as the interpreter knows them.
	tuning.Off |= config.Minimise | config.Constants | config.Tables | config.Masks | config.Counts | config.Forks
	states := codegen.Lower(g, tuning).States
	runs := make([]*run, len(states))
	for _, s := range states {
		if s.Run != nil && s.Scan == nil {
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
		if !op.IsPut() {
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
	w.fixed += n
	if !fixed {
		w.variable++
	}
	for text := op.Text; text != ""; {
		next := piece{short: true}
		next.size = copy(next.text[:], text)
		w.pieces, text = append(w.pieces, next), text[next.size:]
	}
	if op.From != op.To {
		if last := len(w.pieces) - 1; last < 0 || w.pieces[last].from != w.pieces[last].to {
			w.pieces = append(w.pieces, piece{})
		}
		last := &w.pieces[len(w.pieces)-1]
		last.from, last.to, last.short = op.From, op.To, fixed && n <= core.ShortCopy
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

// take takes the run, if it is not nil, the input matches it, and there is room for it.
func (r *run) take(s *core.Stage, stop int) bool {
	if r == nil || !r.matches(s.In[s.Cursor:stop]) {
		return false
	}
	longest := len(r.Bytes)
	if len(s.Marks) > 0 {
		longest += s.Cursor - s.Marks[0]
	}
	for i := range r.writes {
		w := &r.writes[i]
		if int(w.dst) >= len(s.Buffers) || longest > core.SmallWindow {
			return false
		}
		if to := s.Destination(w.dst); cap(*to)-len(*to) < w.fixed+w.variable*longest+core.Slack {
			return false
		}
	}
	for i := range r.writes {
		writePieces(s, s.Destination(r.writes[i].dst), r.writes[i].pieces)
	}
	marks := s.MarksWithRoom(r.To.Slots)
	for _, store := range r.Stores {
		marks[store.Slot-1] = at(s, store.Place)
	}
	s.Marks, s.Cursor = marks, s.Cursor+len(r.Bytes)
	return true
}

func writePieces(s *core.Stage, to *[]byte, pieces []piece) {
	text, end, in := (*to)[:cap(*to)], len(*to), s.In[s.Cursor:]
	for i := range pieces {
		p := &pieces[i]
		*(*[core.ShortCopy]byte)(text[end : end+core.ShortCopy]) = p.text
		end += p.size
		if p.short {
			from := int(p.from.Offset)
			*(*[core.ShortCopy]byte)(text[end : end+core.ShortCopy]) = [core.ShortCopy]byte(in[from : from+core.ShortCopy])
			end += int(p.to.Offset) - from
		} else {
			end += copy(text[end:], s.In[at(s, p.from):at(s, p.to)])
		}
	}
	*to = (*to)[:end]
}

func at(s *core.Stage, p codegen.Place) int {
	if p.InSlot() {
		return s.Marks[p.Slot-1]
	}
	return s.Cursor + int(p.Offset)
}
