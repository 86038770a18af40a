package search

import (
	"sync/atomic"
	"time"

	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/sst/search"
)

// Note [Planning again]
//
// For /QZ[a-z]+ the/ the plan looks for "QZ". In a log where every line holds that, the guess is wrong. Once false
// candidates have taken a few times as long as planning did, the search is planned again from the bytes of the latest
// input. The new plan is kept if it does better on that input. Each attempt makes the next wait four times as long.

const (
	// A candidate takes about candidateTime. Fewer than one in bytesPerCandidate are not worth a new plan.
	candidateTime     = 25 * time.Nanosecond
	bytesPerCandidate = 256
	leastSample       = 16 << 10
	longestSample     = 64 << 10
)

// replanner decides when to plan again.
type replanner struct {
	// patience is the time that false candidates may still take. It is not positive while a plan is being made.
	patience atomic.Int64
	wait     time.Duration // what it was last set to
}

func (r *replanner) waitLonger(planning time.Duration) {
	r.wait = 4 * max(r.wait, planning, time.Millisecond)
	r.patience.Store(int64(r.wait))
}

// review counts the false candidates of a scan.
func (e *Engine) review(s *scan) {
	text, needless, eager := s.text[s.floor:], s.candidates-4*len(s.stretches), e.config.Tuning.Eager
	if needless <= len(text)/bytesPerCandidate || len(text) < leastSample && !eager {
		return
	}
	wasted := int64(needless) * int64(candidateTime)
	if eager {
		wasted *= 10_000
	}
	left := e.patience.Load()
	if left <= 0 {
		return
	}
	counted := e.patience.CompareAndSwap(left, left-wasted)
	if !counted || left > wasted {
		return
	}
	sample := append(make([]byte, 0, min(len(text), longestSample)+core.Slack), text[:min(len(text), longestSample)]...)
	if eager {
		e.replan(sample)
	} else {
		go e.replan(sample)
	}
}

func (e *Engine) replan(sample []byte) {
	defer clear(sample)
	began := time.Now()
	other := e.newFinder(e.plan(search.ModelOf(sample), e.set))
	const margin = 0.8
	if costOn(sample, other) < margin*costOn(sample, e.finder.Load()) {
		e.finder.Store(other)
	}
	e.waitLonger(time.Since(began))
}

func costOn(sample []byte, f *finder) float64 {
	s := new(scan)
	s.find(f, sample, 0, 0, true)
	return f.Prefilter.CostAt(float64(s.candidates) / float64(len(sample)))
}
