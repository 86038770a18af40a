package tier

import (
	"slices"

	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/runtime/search"
	"github.com/kxrun/kx/sst"
)

// buildFuel is what building a transition costs, in the units of core.FuelPerRound.
const buildFuel = 64 << 10

// Stage is the stream of one transducer. It moves between the tiers at any byte.
type Stage struct {
	core.Stage
	engine    *Engine
	state     *sst.State // nil while the stream is simulated
	simulated *simulation
	search    *search.Stream // nil unless the stage is a search
	searching bool           // the state is one of the gated graph

	reach  []sst.Pos // scratch for Held
	needed []bool
}

// Open returns a new stream, whose memory counts against the budget.
func (e *Engine) Open(budget *core.Budget) *Stage {
	s := &Stage{engine: e, Stage: core.Stage{Spec: &e.Spec, Budget: budget}}
	s.Machine, s.Uncounted = s, e.Spec.Number <= 1 && e.config.UncountedLines
	if e.Search != nil {
		s.search = e.Search.NewStream(&s.Stage)
	}
	return s
}

// Next is that of core.Stream, with the errors of package fault.
func (s *Stage) Next() (out []byte, hungry bool, err error) {
	if s.search != nil {
		out, hungry, err = s.search.Next()
	} else {
		out, hungry, err = s.Stage.Next()
	}
	if err != nil {
		err = s.explain(err)
	}
	return out, hungry, err
}

// explain converts an error, and adds the open rules to a rejection that somebody may see.
func (s *Stage) explain(err error) error {
	converted := fault.FromStream(err, s.Budget.Limit)
	if lines := s.engine.config.Lines; lines == config.SkipLine || lines == config.PassLine {
		return converted
	}
	if own, ok := err.(*core.RejectError); ok && own.Expected != nil { //nolint:errorlint // a wrapped one is a host function's
		converted.(*fault.RejectError).Open = s.engine.Graph.OpenRules(s.tree().Leaves()) //nolint:errorlint // as above
	}
	return converted
}

// Park is that of core.Stream.
func (s *Stage) Park(idle bool) {
	s.Stage.Park(idle)
	if s.state != nil {
		s.simulated = nil
	}
}

// Reset is that of core.Stream.
func (s *Stage) Reset(presets map[string]string) {
	s.Stage.Reset(presets)
	if s.search != nil {
		s.search.Reset()
	}
	s.Begin()
}

// Begin is that of core.Machine.
func (s *Stage) Begin() *core.Update {
	s.searching = s.engine.StartsSearching()
	first := s.graph().Begin
	s.state = first.To
	return &first.Update
}

// Advance is that of core.Machine.
func (s *Stage) Advance(stop int) {
	if s.search != nil {
		s.advanceSearch(stop)
	} else {
		s.advanceOrdinary(stop)
	}
}

func (s *Stage) advanceOrdinary(stop int) {
	e, start := s.engine, s.Cursor
	e.Observe(s.state, s.In[start:stop])
	var work tally
	for s.Cursor < stop && s.CanGoOn() {
		s.run(stop, &work)
	}
	if !e.Complete {
		e.account(s.Cursor-start, work.detours)
	}
	if stats := e.config.Stats; stats != nil {
		stats.NativeBytes.Add(int64(work.native))
		stats.SimulatedBytes.Add(int64(work.simulated))
		stats.InterpBytes.Add(int64(s.Cursor - start - work.native - work.simulated))
	}
}

// tally counts the work of a round.
type tally struct{ native, simulated, detours int }

// run moves on by at least a byte, in the fastest tier that can.
func (s *Stage) run(stop int, work *tally) {
	e, start := s.engine, s.Cursor
	if s.state == nil || e.Kind == config.Simulate {
		s.simulate(stop)
		work.simulated += s.Cursor - start
		return
	}
	code := e.Code()
	if code != nil {
		s.state = code.Run(&s.Stage, s.state, stop)
		work.native += s.Cursor - start
	} else {
		s.state = e.interpreter.Run(&s.Stage, s.state, stop)
	}
	if s.Cursor == stop || !s.CanGoOn() {
		return
	}
	s.Fuel -= core.StepFuel
	t := s.state.Row[e.Graph.Classes.Of[s.In[s.Cursor]]].Load()
	if t == nil {
		if !e.mayBuild() {
			s.startSimulating()
			return
		}
		t = e.Graph.Step(s.state, s.In[s.Cursor])
		s.Fuel -= buildFuel + s.state.Size()
	}
	if t == sst.Reject {
		s.Reject()
		return
	}
	if code != nil && t.Serial >= code.Built {
		work.detours++
	}
	s.state = t.To
	s.Apply(&t.Update, 1)
}

// Finish is that of core.Machine.
func (s *Stage) Finish() *core.Update {
	if s.state == nil {
		return s.simulateEnd()
	}
	if t := s.graph().End(s.state); t != sst.Reject {
		return &t.Update
	}
	return nil
}

func (s *Stage) tree() *sst.Tree {
	if s.state == nil {
		return &s.simulated.tree
	}
	return &s.state.Tree
}

// Expects is that of core.Machine.
func (s *Stage) Expects() (next []byte, canEnd bool) {
	set, canEnd := s.engine.Graph.Expects(s.tree())
	return slices.Collect(set.Bytes()), canEnd
}

// Held is that of core.Machine. Input is needed if a span covers it, or if it is so recent that native code
// may count on its length.
func (s *Stage) Held() core.Held { return s.heldWithRecent(codegen.Lookbehind) }

func (s *Stage) heldWithRecent(recent int) core.Held {
	if len(s.Marks) == 0 {
		return core.Held{}
	}
	s.reach, s.needed = s.tree().Reach(s.reach), s.needed[:0]
	var reach sst.Pos
	for i, mark := range s.Marks {
		reach = max(reach, s.reach[i])
		s.needed = append(s.needed, int(reach) > i || s.Cursor-mark <= recent)
	}
	return core.Held{Marks: s.Marks, Needed: s.needed}
}
