package tier

import (
	"time"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/runtime/pages"
	"github.com/kxrun/kx/runtime/search"
	"github.com/kxrun/kx/sst"
	plan "github.com/kxrun/kx/sst/search"
)

const (
	// The SST of a large transducer will not fit the compile budget, so its search is not kept waiting for that.
	largeTransducer = 2000
	// fewCandidates, for each byte, make a search likely to be faster than any SST.
	fewCandidates = 0.02
	// With manyCandidates, as when a highlighter has a rule for every name, even an SST that is still being built is faster.
	manyCandidates = 1
	// The best speeds of the ordinary tiers, in nanoseconds for each byte.
	completeAtBest   = 0.1
	incompleteAtBest = 1.5
	// luckyCycle is what one of the cycles that a plan expects takes if the input is a few times kinder than its model.
	luckyCycle = 0.1
)

// planSearch sets Search if the stage is one, and divides the cache between that and a new Graph.
// It returns how many states are then worth exploring.
func (e *Engine) planSearch(m *sst.Machine, sharers int) (states int) {
	c, cache := e.config, e.config.Limits.Cache/sharers
	useNative := c.Engine != config.Interp && pages.ErrUnavailable == nil && !c.Tuning.RefusePages
	divide := func(ordinary int) {
		e.Graph, e.Search = sst.NewGraph(m, ordinary), nil
		if ordinary < cache && !e.Graph.Overfull() {
			e.Search = search.New(m, c, useNative, cache-ordinary)
		}
	}
	if m.Loop != nil && c.Engine != config.Simulate {
		divide(cache / 3)
	}
	switch {
	case e.Search == nil:
		divide(cache)
	case useNative && e.isCrowded():
		divide(cache - cache/8)
	}
	if e.Search != nil && e.isLarge() {
		return 0
	}
	return DefaultCompileBudget/sharers + 1
}

func (e *Engine) isLarge() bool { return len(e.Graph.Machine.States) > largeTransducer }

func (e *Engine) isCrowded() bool { return e.Search.Plan().Prefilter.Rate >= manyCandidates }

// startRace guesses which tier is the faster.
func (e *Engine) startRace() {
	r, prefilter := &e.race, e.Search.Plan().Prefilter
	r.ordinaryAtBest, r.ordinaryIsWarm = incompleteAtBest, e.Complete && e.Kind == config.Native
	if r.ordinaryIsWarm {
		r.ordinaryAtBest = completeAtBest
	}
	isCrowded := e.isCrowded() && e.Kind == config.Native
	if r.ordinaryIsWarm || isCrowded {
		r.searchAtBest = luckyCycle * prefilter.CostAt(prefilter.Rate)
	}
	// A complete SST is the better one to try, since it needs no warming up.
	likely := prefilter.Rate < fewCandidates || !r.ordinaryIsWarm && !isCrowded && (e.Kind == config.Native || e.isLarge())
	r.favoursSearch.Store(likely || e.config.Tuning.AlwaysSearch)
}

// StartsSearching reports whether an input that may be short should take the search tier.
// Setting a search up takes longer than stepping a complete SST over a few lines.
func (e *Engine) StartsSearching() bool {
	return e.race.favoursSearch.Load() && (!e.race.ordinaryIsWarm || e.config.Tuning.AlwaysSearch)
}

// graph returns the graph that the stream's state belongs to.
func (s *Stage) graph() *sst.Graph {
	if s.searching {
		return s.engine.Search.Graph.Graph
	}
	return s.engine.Graph
}

// advanceSearch is Advance for a stage that is a search.
func (s *Stage) advanceSearch(stop int) {
	e, start := s.engine, s.Cursor
	timed := s.End-start >= leastTimed && !e.config.Tuning.AlwaysSearch
	wanted := e.race.wantsSearch(timed)
	if e.config.Tuning.Eager && !e.config.Tuning.AlwaysSearch {
		wanted = !s.searching
	}
	if !timed && e.race.ordinaryIsWarm && !e.config.Tuning.Eager {
		wanted = s.searching
	}
	if wanted != s.searching && start < stop && !s.changeTier() {
		return
	}
	var began time.Time
	if timed {
		began = time.Now()
	}
	if s.searching {
		s.state = s.search.Advance(s.state, stop)
	} else {
		s.advanceOrdinary(stop)
		s.search.Follow(s.In[start:s.Cursor])
	}
	if timed {
		e.race.note(s.searching, time.Since(began), s.Cursor-start)
	}
}

// changeTier moves the stream's tree to the other graph, if it can. It reports whether the round can go on.
func (s *Stage) changeTier() bool {
	if !s.searching {
		if s.search.Context != plan.NoContext {
			s.state, s.searching = s.engine.Search.Graph.Find(s.tree(), true), true
		}
		return true
	}
	s.search.Leave()
	t := s.engine.Search.OpenAll(s.state)
	s.state, s.searching = s.engine.Graph.Find(&t.To.Tree, true), false
	return s.Apply(&t.Update, 0)
}

// Space is that of core.Stream.
func (s *Stage) Space(want int) []byte {
	if s.search != nil {
		return s.search.Space(want)
	}
	return s.Stage.Space(want)
}

// Fill is that of core.Stream.
func (s *Stage) Fill(n int, end bool) {
	if s.search != nil {
		s.search.Fill(n, end)
	} else {
		s.Stage.Fill(n, end)
	}
}
