package search

import "github.com/kxrun/kx/internal/core"

// Unchanged returns what the stage writes after an input in which nothing matches. It reports false if
// that, or what it writes before, is more than a constant.
func (e *Engine) Unchanged() (closing string, ok bool) {
	g := e.Graph
	if !g.Begin.To.AtRest {
		return "", false
	}
	for _, op := range g.End(g.Begin.To).Ops {
		if op.Kind != core.PutConst || op.Dst != core.Out {
			return "", false
		}
		closing += g.Pool[op.A:op.B]
	}
	return closing, true
}

// Scratch is the memory for FindsNothing.
type Scratch struct{ scan scan }

// FindsNothing reports whether no alternative matches in a whole input. That must be on the heap,
// with core.Slack bytes of spare capacity.
func (e *Engine) FindsNothing(scratch *Scratch, text []byte) bool {
	s := &scratch.scan
	s.find(e.ready(), text, 0, 0, true)
	s.text, s.finder = nil, nil
	if stats := e.config.Stats; stats != nil && len(s.stretches) == 0 {
		stats.Candidates.Add(int64(s.candidates))
	}
	return len(s.stretches) == 0
}
