package fst

import (
	"iter"
	"slices"
)

// Reversed lists the edges into each state.
type Reversed struct {
	states []State
	// Edge 2n+2 is the Next of state n, and 2n+3 is its Alt. Zero ends a list.
	latest  []int32 // by state
	earlier []int32 // by edge
}

// Reverse takes one pass over the states.
func Reverse(states []State) Reversed {
	latest, earlier := make([]int32, len(states)), make([]int32, 2*len(states)+2)
	for id, s := range states {
		edge := int32(2*id + 2)
		if s.Kind != Accept && s.Kind != dead {
			earlier[edge], latest[s.Next] = latest[s.Next], edge
		}
		if s.Kind == Choice {
			earlier[edge+1], latest[s.Arg] = latest[s.Arg], edge+1
		}
	}
	return Reversed{states, latest, earlier}
}

// Sources yields the state at the start of each edge into a state.
func (r Reversed) Sources(id ID) iter.Seq[ID] {
	return func(yield func(ID) bool) {
		for edge := r.latest[id]; edge != 0 && yield(ID(edge/2-1)); {
			edge = r.earlier[edge]
		}
	}
}

// Reaching reports for each state whether a way leads from it to one of the goals, through states that pass.
func (r Reversed) Reaching(goals []ID, passes func(State) bool) []bool {
	reaches := make([]bool, len(r.states))
	for _, id := range goals {
		reaches[id] = true
	}
	for todo := slices.Clone(goals); len(todo) > 0; {
		id := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		for from := range r.Sources(id) {
			if !reaches[from] && passes(r.states[from]) {
				reaches[from], todo = true, append(todo, from)
			}
		}
	}
	return reaches
}
