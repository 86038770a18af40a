package codegen

import (
	"slices"

	"github.com/kxrun/kx/internal/byteset"
)

const (
	// LongestRun is the width of a vector.
	LongestRun  = 32
	shortestRun = 3
	// mostLookups bounds the bytes of a run that are no plain range, and so need a test each.
	mostLookups   = 6
	mostRunOutput = 256
)

var lineEnds = byteset.Of('\n', '\r')

// findRuns fuses chains of likely edges: `/[0-9]{4}-[0-9]{2}/` becomes one test and one copy of seven bytes.
// The states inside a run keep their edges, for a miss and for the end of the input at hand.
func (l *lowering) findRuns() {
	inside := make([]bool, len(l.States))
	for _, head := range l.States {
		if inside[head.Index] {
			continue
		}
		var passed []*State
		head.Run, passed = runFrom(head)
		if head.Run != nil {
			for _, s := range passed {
				inside[s.Index] = inside[s.Index] || s != head.Run.To
			}
		}
	}
}

// runFrom returns the longest run from a state, or for a cycle the longest that ends where it began.
func runFrom(head *State) (*Run, []*State) {
	run, lookups := Run{Action: Action{To: head}}, 0
	var cycle *Run
	var passed []*State
	for s := head; s.Scan == nil && !s.Tabled && (s.Run == nil || s == head) && run.extensible(); s = run.To {
		edges := s.likely()
		step, ok := stepOver(edges)
		if !ok || run.Length+step.Length > LongestRun {
			break
		}
		if len(step.Pairs) > 0 || len(step.Bytes[0].Ranges()) > 1 {
			lookups++
			if lookups > mostLookups {
				break
			}
		}
		for _, pair := range step.Pairs {
			pair.Offset = run.Length
			run.Pairs = append(run.Pairs, pair)
			for _, e := range edges {
				passed = append(passed, e.To)
			}
		}
		run.Bytes, run.Action, passed = append(run.Bytes, step.Bytes...), run.then(&step.Action), append(passed, s)
		if run.To == head {
			cycle = new(run)
		}
	}
	if cycle != nil {
		run = *cycle
	}
	if run.Length < shortestRun {
		return nil, nil
	}
	return &run, passed
}

// extensible reports whether the run so far only puts, and not too much.
func (r *Run) extensible() bool {
	written := 0
	for i := range r.Ops {
		n, _ := r.Ops[i].Size()
		written += n
		if !r.Ops[i].IsPut() || written > mostRunOutput {
			return false
		}
	}
	return true
}

// likely returns the edges that expected input takes. The others are for the end of a line, or fall back to a state
// that takes any other byte: they lead there, or where that state would lead.
func (s *State) likely() []*Edge {
	if len(s.Edges) == 1 {
		return s.Edges
	}
	var other *Edge
	for _, e := range s.Edges {
		if e.On.Len() > 128 {
			other = e
		}
	}
	return slices.DeleteFunc(slices.Clone(s.Edges), func(e *Edge) bool {
		return e.On.Minus(lineEnds).Empty() || other != nil && e.fallsBackLike(other)
	})
}

// fallsBackLike also knows an edge by its work. In a search for numbers, a full stop may lead to a state of its own,
// but it ends the number, and writes the same several pieces as any other byte does.
func (e *Edge) fallsBackLike(other *Edge) bool {
	return e.To == other.To || len(e.Ops) > 1 && e.actsLike(&other.Action) ||
		slices.ContainsFunc(other.To.Edges, func(f *Edge) bool { return f.To == e.To && !f.On.And(e.On).Empty() })
}

// stepOver returns the run of one byte along a likely edge, or of two where the likely edges part and meet again.
func stepOver(likely []*Edge) (Run, bool) {
	if len(likely) == 1 {
		return Run{Bytes: []byteset.Set{likely[0].On}, Action: likely[0].Action}, true
	}
	if len(likely) == 0 || len(likely) > 8 {
		return Run{}, false
	}
	var step Run
	for i, first := range likely {
		seconds := first.To.likely()
		if len(seconds) != 1 || first.To.Tabled || first.To.Scan != nil {
			return Run{}, false
		}
		both := first.then(&seconds[0].Action)
		if i > 0 && !both.Equals(&step.Action) || !(&Run{Action: first.Action}).extensible() {
			return Run{}, false
		}
		step.Action = both
	}
	step.Bytes, step.Pairs = []byteset.Set{byteset.All, byteset.All}, make([]Pair, 1)
	for i, first := range likely {
		for b := range first.On.Bytes() {
			step.Pairs[0].First[b] |= 1 << i
		}
		for b := range first.To.likely()[0].On.Bytes() {
			step.Pairs[0].Second[b] |= 1 << i
		}
	}
	return step, true
}
