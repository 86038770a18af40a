package sst

import (
	"slices"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/graph"
	"github.com/kxrun/kx/sst/fst"
)

// universalStates marks states, among those that follow a read, that accept all input.
// They are the largest set whose members can end, and can read any byte into a member.
// It returns nil if there are none, or if finding them would take more than linear time.
func universalStates(t *fst.Transducer) []bool {
	var readable byteset.Set
	for _, set := range t.Sets {
		readable = readable.Or(set)
	}
	accept := slices.IndexFunc(t.States, func(s fst.State) bool { return s.Kind == fst.Accept })
	if readable != byteset.All || accept < 0 {
		return nil
	}
	canEnd := graph.Reaching(len(t.States), int32(accept), edgesOf(t, func(s fst.State) bool { return s.Kind == fst.Read }))
	closures := newClosures(t, 100_000+16*len(t.States))
	// Many states differ only in what they write on the way to one choice; that choice stands for them all.
	standIn, leavesOf := map[fst.ID]fst.ID{}, map[fst.ID][]fst.ID{}
	for _, state := range t.States {
		if state.Kind != fst.Read || !canEnd[state.Next] {
			continue
		}
		id := state.Next
		for ; t.States[id].Kind > fst.Choice && closures.budget >= 0; closures.budget-- {
			id = t.States[id].Next
		}
		standIn[state.Next] = id
		if leavesOf[id] == nil {
			leavesOf[id] = closures.appendLeaves(nil, id)
		}
	}
	candidates := make([]fst.ID, 0, len(leavesOf))
	universal := make([]bool, len(t.States))
	for id := range leavesOf {
		candidates, universal[id] = append(candidates, id), true
	}
	slices.Sort(candidates)
	for before := -1; before != len(candidates); {
		before = len(candidates)
		candidates = slices.DeleteFunc(candidates, func(id fst.ID) bool {
			var safe byteset.Set
			for _, reached := range leavesOf[id] {
				if state := t.States[reached]; state.Kind == fst.Read && canEnd[state.Next] && universal[standIn[state.Next]] {
					safe = safe.Or(t.Sets[state.Arg])
				}
			}
			closures.budget -= len(leavesOf[id])
			universal[id] = safe == byteset.All
			return !universal[id]
		})
		if closures.budget < 0 || len(candidates) == 0 {
			return nil
		}
	}
	for id, choice := range standIn {
		universal[id] = universal[choice]
	}
	return universal
}
