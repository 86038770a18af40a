package sst

import (
	"slices"

	"github.com/kxrun/kx/internal/byteset"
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
	reversed := fst.Reverse(t.States)
	universal := reversed.Reaching([]fst.ID{fst.ID(accept)}, func(s fst.State) bool { return s.Kind != fst.Read })
	var reads []fst.ID // those that lead to a state that may be universal
	for id, state := range t.States {
		if state.Kind == fst.Read && universal[state.Next] {
			reads = append(reads, fst.ID(id))
		}
	}
	r := &readableBytes{t: t, reversed: reversed, slots: make([]int32, len(t.States)), budget: 100_000 + 16*len(t.States)}
	for before := -1; before != len(reads); {
		before = len(reads)
		r.spread(reads)
		reads = slices.DeleteFunc(reads, func(id fst.ID) bool { return *r.at(t.States[id].Next) != byteset.All })
		if r.budget < 0 || len(reads) == 0 {
			return nil
		}
	}
	clear(universal)
	for _, id := range reads {
		universal[t.States[id].Next] = true
	}
	return universal
}

// readableBytes finds, for each state, the bytes that some reads take if they are the next on a way from it.
type readableBytes struct {
	t        *fst.Transducer
	reversed fst.Reversed
	slots    []int32 // by state, one more than its index in sets; most states never get one
	sets     []byteset.Set
	budget   int
}

func (r *readableBytes) at(id fst.ID) *byteset.Set {
	if r.slots[id] == 0 {
		r.sets = append(r.sets, byteset.Set{})
		r.slots[id] = int32(len(r.sets))
	}
	return &r.sets[r.slots[id]-1]
}

// spread passes the set of each read backwards, for as long as it adds something. The widest go first, so that the
// others stop early.
func (r *readableBytes) spread(reads []fst.ID) {
	clear(r.sets)
	r.budget -= len(r.sets)
	setOf := func(id fst.ID) byteset.Set { return r.t.Sets[r.t.States[id].Arg] }
	slices.SortFunc(reads, func(a, b fst.ID) int { return setOf(b).Len() - setOf(a).Len() })
	var todo []fst.ID
	for _, read := range reads {
		set := setOf(read)
		for todo = append(todo, read); len(todo) > 0 && r.budget >= 0; r.budget-- {
			id := todo[len(todo)-1]
			todo = todo[:len(todo)-1]
			known := r.at(id)
			if set.Minus(*known).Empty() {
				continue
			}
			*known = known.Or(set)
			for from := range r.reversed.Sources(id) {
				if r.t.States[from].Kind != fst.Read {
					todo = append(todo, from)
				}
			}
		}
	}
}
