package search

import (
	"slices"

	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/sst"
	"github.com/kxrun/kx/sst/search"
)

const (
	// A tail is scanned again with the next read. So that time stays linear, a tail longer than shortTail must be
	// no longer than the new input that came with it.
	shortTail   = 256
	longestTail = 16 << 10
	// leastUncopied is the length from which text is handed over where it lies. It then takes a write of its own.
	leastUncopied = 16 << 10
	// buildFuel is what building a transition costs, in the units of core.FuelPerRound.
	buildFuel = 8 << 10
)

// Stream is what one stream keeps for the search tier. It wraps some methods of the stream's core.Stage.
type Stream struct {
	// Context is that at the cursor, between rounds.
	Context search.Context

	engine *Engine
	stage  *core.Stage
	scan   *scan     // of the unread input, or nil
	next   int       // the first of its stretches that starts after the cursor, as far as is known
	active []stretch // those before it that may not be over
	open   []int32

	ending   bool
	held     []byte // a tail, while the stream is hungry
	fresh    int    // how much input came after it
	uncopied []byte // this round's output, in the window
	// The decided part of a held tail has been written, and will be output again: so many bytes must be dropped.
	written, writtenNow int

	passed, matches int // in this round
}

// NewStream returns the search tier for a stage.
func (e *Engine) NewStream(stage *core.Stage) *Stream { return &Stream{engine: e, stage: stage} }

// Next is that of core.Stream.
func (s *Stream) Next() (out []byte, hungry bool, err error) {
	out, hungry, err = s.stage.Next()
	if s.uncopied != nil {
		out, s.uncopied = s.uncopied, nil
	}
	dropped := min(s.written, len(out))
	s.written -= dropped
	if hungry {
		s.written, s.writtenNow = s.written+s.writtenNow, 0
	}
	return out[dropped:], hungry, err
}

// Space is that of core.Stream.
func (s *Stream) Space(want int) []byte {
	space := s.stage.Space(max(want, 1) + len(s.held))
	return space[len(s.held):]
}

// Fill is that of core.Stream.
func (s *Stream) Fill(n int, end bool) {
	s.stage.Fill(copy(s.stage.In[s.stage.End:], s.held)+n, end)
	clear(s.held)
	s.held, s.fresh, s.ending = s.held[:0], n, end
}

// Reset is that of core.Stream, but leaves the stage alone.
func (s *Stream) Reset() {
	s.Leave()
	clear(s.held)
	s.Context, s.held, s.written, s.writtenNow, s.ending = 0, s.held[:0], 0, 0, false
}

// Snapshot is what a hungry Stream keeps.
type Snapshot struct {
	context search.Context
	held    string
	written int
}

// Snapshot returns what the stream's future depends on, besides its stage.
func (s *Stream) Snapshot() Snapshot { return Snapshot{s.Context, string(s.held), s.written} }

// Resume makes a stream that was just reset go on from a snapshot.
func (s *Stream) Resume(from Snapshot) {
	s.Context, s.held, s.written = from.context, append(s.held, from.held...), from.written
}

// Leave forgets what is known about the unread input.
func (s *Stream) Leave() {
	if s.scan != nil {
		s.scan.text = nil
		s.engine.scans.Put(s.scan)
		s.scan = nil
	}
}

// Follow keeps the context up to date while another tier reads the text.
func (s *Stream) Follow(text []byte) { s.Context = ContextAfter(s.engine.network, s.Context, text) }

// Advance takes the stage towards stop, from a state of the gated graph, and returns the state that it comes to.
func (s *Stream) Advance(state *sst.State, stop int) *sst.State {
	st, start, candidates := s.stage, s.stage.Cursor, 0
	s.passed, s.matches = 0, 0
	if st.Cursor == st.End {
		return state
	}
	if s.scan == nil {
		s.scan = s.engine.find(st.In[:st.End], st.Cursor, s.Context, s.ending)
		s.next, s.active, candidates = 0, s.active[:0], s.scan.candidates
	}
	for goOn := true; goOn && st.Cursor < min(stop, st.End) && st.CanGoOn(); {
		if at := st.Cursor; state.AtRest && s.scan.ContextOf(state.Head()) != search.NoContext {
			state, goOn = s.pass(state)
			if !goOn || st.Cursor > at || st.Cursor == st.End {
				continue
			}
			if after := s.takeMatch(state); after != nil {
				state = after
				continue
			}
		}
		state = s.step(state, stop)
	}
	s.Context = s.scan.contextAt(st.Cursor)
	if stats := s.engine.config.Stats; stats != nil {
		native := s.passed
		if s.scan.code == nil {
			native = 0
		}
		stats.NativeBytes.Add(int64(native))
		stats.InterpBytes.Add(int64(st.Cursor - start - native))
		stats.Candidates.Add(int64(candidates))
		stats.Matches.Add(int64(s.matches))
	}
	if st.Cursor == st.End {
		s.Leave()
	}
	return state
}

func (e *Engine) find(text []byte, floor int, context search.Context, ending bool) *scan {
	s, _ := e.scans.Get().(*scan)
	if s == nil {
		s = new(scan)
	}
	s.find(e.ready(), text, floor, context, ending)
	e.review(s)
	return s
}

// nextStart returns the first place from the cursor on at which a stretch says that an alternative can start.
func (s *Stream) nextStart() int {
	at, stretches := s.stage.Cursor, s.scan.stretches
	s.active = slices.DeleteFunc(s.active, func(r stretch) bool { return r.to < at })
	for ; s.next < len(stretches) && stretches[s.next].from <= at; s.next++ {
		r := stretches[s.next]
		if r.to < at {
			continue
		}
		// One entry for each alternative keeps the list short, however many stretches overlap.
		i := slices.IndexFunc(s.active, func(a stretch) bool { return a.alternative == r.alternative && a.certain == r.certain })
		if i < 0 {
			s.active = append(s.active, r)
		} else {
			s.active[i].from, s.active[i].to = r.from, max(s.active[i].to, r.to)
		}
	}
	switch {
	case len(s.active) > 0:
		return at
	case s.next < len(stretches):
		return stretches[s.next].from
	}
	return len(s.scan.text)
}

// pass copies the input up to the next place where the SST is needed, or holds the tail.
// It reports whether the round can go on.
func (s *Stream) pass(state *sst.State) (*sst.State, bool) {
	st, sc := s.stage, s.scan
	from, start := st.Cursor, s.nextStart()
	to := max(sc.charStart(min(start, max(sc.from, from))), from)
	decided, holds := to, false
	if !s.ending && start >= sc.from && st.End-to <= min(max(s.fresh, shortTail), longestTail, st.Budget.Limit/4) {
		change, exact := sc.firstChange(to)
		if exact && (change < start || start == st.End) {
			decided, holds = change, true
		}
	}
	uncopied := decided-from >= leastUncopied && !s.ending
	switch {
	case uncopied && len(st.Out) > 0:
		return state, false
	case uncopied:
		s.uncopied = st.In[from:decided:decided]
	default:
		st.Write(st.In[from:decided])
	}
	st.Cursor, s.passed = to, s.passed+to-from
	if head := sc.Heads[sc.contextAt(to)]; head != state.Head() {
		state = s.engine.Graph.Take(state, nil, head).To
	}
	if holds {
		s.held, s.writtenNow, st.End = append(s.held, st.In[to:st.End]...), decided-to, to
	}
	return state, !uncopied
}

// takeMatch takes a whole match from the cursor in one transition, and returns the state after it, or nil if it cannot.
func (s *Stream) takeMatch(state *sst.State) *sst.State {
	st, sc, m := s.stage, s.scan, &s.scan.match
	s.listStarts()
	found, none := s.engine.backtracker.Find(m, s.open, sc.ContextOf(state.Head()), sc.text, st.Cursor, s.ending)
	if none && len(s.active) > 0 && st.Cursor < sc.from {
		// No alternative needs opening here after all.
		for i := range s.active {
			s.active[i].from = st.Cursor + 1
		}
	}
	if !found {
		return nil
	}
	t := s.engine.Graph.Take(state, m.Actions, sc.Heads[sc.contextAt(m.End)])
	st.Marks, st.Cursor = append(st.Marks, m.Places...), m.End
	st.Apply(&t.Update, 0)
	s.matches++
	return t.To
}

// step opens the alternatives that can start at the cursor, and steps the SST to the next place where more may.
func (s *Stream) step(state *sst.State, stop int) *sst.State {
	st, g := s.stage, s.engine.Graph
	watched := min(s.nextStart(), s.scan.from)
	if state.AtHead && watched <= st.Cursor {
		certain := s.listStarts()
		if certain {
			s.matches++
		}
		if len(s.open) > 0 {
			t := g.Open(state, s.open, certain)
			state = t.To
			if !st.Apply(&t.Update, 0) {
				return state
			}
		}
	}
	for input := st.In[:stop]; ; {
		b := input[st.Cursor]
		t := state.Row[g.Classes.Of[b]].Load()
		if t == nil {
			t = g.Step(state, b)
			st.Fuel -= buildFuel + state.Size()
		}
		if t == sst.Reject {
			st.Reject()
			return state
		}
		state = t.To
		if len(t.Ops) == 0 && t.IsBrief && int(t.Mark) == len(t.Marks) {
			st.Cursor, st.Marks = st.Cursor+1, st.Marks[:len(t.Marks)]
		} else if !st.Apply(&t.Update, 1) || !st.CanGoOn() {
			return state
		}
		if st.Cursor == stop || st.Fuel <= 0 || state.AtRest || state.AtHead && st.Cursor >= watched {
			return state
		}
	}
}

// listStarts lists the alternatives that can start at the cursor, and reports whether one is certain to match.
func (s *Stream) listStarts() (certain bool) {
	s.open = s.open[:0]
	for _, r := range s.active {
		if r.from <= s.stage.Cursor {
			s.open, certain = append(s.open, r.alternative), certain || r.certain
		}
	}
	if s.stage.Cursor >= s.scan.from {
		for fate := range s.scan.openAt(s.stage.Cursor, false) {
			s.open = append(s.open, fate.Tag)
		}
	}
	slices.Sort(s.open)
	s.open = slices.Compact(s.open)
	return certain
}
