package codegen

import (
	"slices"

	"github.com/kxrun/kx/internal/core"
)

const (
	// A shorter chain is stepped faster than a vector can find its end.
	shortestCount = 4
	longestCount  = LongestRun - 1
)

// analyseCounts finds the chains of states that only count. In `/[a-z]{1,9},/`, the states after one to nine letters
// all do the same on a comma, but branches would guess wrongly which of them meets it. So the first passes up to
// eight letters at once, and then takes its own edge for the comma.
func (l *lowering) analyseCounts() {
	inside := make([]bool, len(l.States))
	for _, head := range l.States {
		if inside[head.Index] || len(head.Edges) < 2 {
			continue
		}
		step := head.Edges[0]
		kind, dst, ok := step.scanKind()
		if !ok || kind == Map || dst != core.Out || step.On.Len() == 1 {
			continue
		}
		chain, exits := head.chainOver(step)
		if len(chain) < shortestCount {
			continue
		}
		head.count = &Count{Kind: kind, Over: step.On, Most: len(chain)}
		for _, e := range exits {
			head.count.Exits = head.count.Exits.Or(e.On)
		}
		for _, s := range chain {
			inside[s.Index] = true
		}
	}
}

// chainOver returns the states that the bytes of an edge lead through, and the likely edges of s that all of them have.
func (s *State) chainOver(step *Edge) (chain []*State, exits []*Edge) {
	if step.To == s {
		return nil, nil
	}
	exits = slices.DeleteFunc(slices.Clone(s.likely()), func(e *Edge) bool { return e == step || !step.To.repeats(e) })
	for next := step.To; len(exits) > 0 && len(chain) < longestCount && !slices.Contains(chain, next); {
		if len(next.Marks) != len(s.Marks) || slices.ContainsFunc(exits, func(e *Edge) bool { return !next.repeats(e) }) {
			break
		}
		chain = append(chain, next)
		i := slices.IndexFunc(next.Edges, func(e *Edge) bool { return step.On.Minus(e.On).Empty() && e.actsLike(&step.Action) })
		if i < 0 {
			break
		}
		next = next.Edges[i].To
	}
	return chain, exits
}

// useCounts gives the states that are stepped by branches their counts.
func (l *lowering) useCounts() {
	for _, s := range l.States {
		if !s.Tabled && s.Scan == nil {
			s.Count = s.count
		}
	}
}
