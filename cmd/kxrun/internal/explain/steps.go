package explain

import (
	"slices"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/sst"
	"github.com/kxrun/kx/sst/fst"
)

// step is a transition of the SST with all the bytes that take it.
type step struct {
	*sst.Transition
	from *sst.State
	on   byteset.Set
}

// stepsOf lists the transitions that have been built, by the state that they leave.
func stepsOf(g *sst.Graph) [][]step {
	states := g.States()
	all := make([][]step, len(states))
	for id, from := range states {
		for class, set := range g.Classes.Sets {
			t := from.Row[class].Load()
			if t == nil || t == sst.Reject {
				continue
			}
			if i := slices.IndexFunc(all[id], func(s step) bool { return s.does(t) }); i >= 0 {
				all[id][i].on = all[id][i].on.Or(set)
			} else {
				all[id] = append(all[id], step{t, from, set})
			}
		}
	}
	return all
}

func (s step) does(t *sst.Transition) bool {
	return s.To == t.To && slices.Equal(s.Ops, t.Ops) && slices.Equal(s.Marks, t.Marks)
}

// has reports whether one of the step's operations matches, given those after it.
func (s step) has(matches func(op core.Op, later []core.Op) bool) bool {
	for i, op := range s.Ops {
		if matches(op, s.Ops[i+1:]) {
			return true
		}
	}
	return false
}

// sample returns one of the step's bytes, as readable as can be.
func (s step) sample() byte {
	for _, kind := range []byteset.Set{byteset.Between('a', 'z'), byteset.Between('0', '9'), byteset.Between(' ', '~')} {
		if both := s.on.And(kind); !both.Empty() {
			return both.Min()
		}
	}
	return s.on.Min()
}

// readers returns the leaves that read a step's bytes, the preferred one first. There is at least one.
func (s *Stage) readers(st step) []fst.ID {
	b := st.sample()
	return slices.DeleteFunc(st.from.Leaves(), func(id fst.ID) bool {
		state := s.graph.Transducer.States[id]
		return state.Kind != fst.Read || !s.graph.Sets[state.Arg].Has(b)
	})
}

// inputTo returns a shortest input that leads to a state.
func (s *Stage) inputTo(goal *sst.State) []byte {
	start := s.graph.Begin.To
	reachedBy := map[*sst.State]step{start: {}}
	for queue := []*sst.State{start}; len(queue) > 0 && queue[0] != goal; queue = queue[1:] {
		for _, next := range s.steps[queue[0].ID] {
			if _, seen := reachedBy[next.To]; !seen {
				reachedBy[next.To], queue = next, append(queue, next.To)
			}
		}
	}
	var input []byte
	for last := reachedBy[goal]; last.from != nil; last = reachedBy[last.from] {
		input = append(input, last.sample())
	}
	slices.Reverse(input)
	return input
}
