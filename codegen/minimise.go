package codegen

import (
	"encoding/binary"
	"slices"

	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/sst"
)

// minimiseRounds bounds how often, on average, a state is looked at before the pass gives up.
const minimiseRounds = 32

// minimise merges the states that do the same on all input. A state with missing transitions stays alone.
func (l *lowering) minimise() {
	group := l.groupsByOwnEffects()
	if !l.refine(group) {
		return
	}
	first := map[int32]*State{}
	var kept []*State
	l.bySource = make([]*State, len(l.States))
	for i, s := range l.States {
		if first[group[i]] == nil {
			first[group[i]], kept = s, append(kept, s)
		}
		l.bySource[i] = first[group[i]]
	}
	for i, s := range kept {
		s.Index = i
		for _, e := range s.Edges {
			e.To = l.bySource[e.To.Source.ID]
		}
	}
	l.States = kept
}

// numbering gives equal keys equal numbers.
type numbering map[string]int32

func (n numbering) of(key []byte) int32 {
	number, ok := n[string(key)]
	if !ok {
		number = int32(len(n))
		n[string(key)] = number
	}
	return number
}

func appendInts(key []byte, ints ...int32) []byte {
	for _, i := range ints {
		key = binary.LittleEndian.AppendUint32(key, uint32(i))
	}
	return key
}

// appendByClass appends a number for each byte class: that of its edge, or -1.
func (l *lowering) appendByClass(key []byte, s *State, number func(*Edge) int32) []byte {
	start, classes := len(key), l.Graph.Classes
	for range classes.Sets {
		key = appendInts(key, -1)
	}
	for _, e := range s.Edges {
		n := uint32(number(e))
		for class := range classes.In(e.On) {
			binary.LittleEndian.PutUint32(key[start+4*class:], n)
		}
	}
	return key
}

func (l *lowering) groupsByOwnEffects() []int32 {
	updates, groups := numbering{}, numbering{}
	var key, updateKey []byte
	numberOf := func(u *core.Update) int32 {
		updateKey = appendInts(append(updateKey[:0], 0), int32(len(u.Marks)))
		updateKey = appendInts(updateKey, u.Marks...)
		for _, op := range u.Ops {
			updateKey = appendInts(append(updateKey, byte(op.Kind), op.Entry), op.Dst, op.A, op.B)
		}
		return updates.of(updateKey)
	}
	group := make([]int32, len(l.States))
	for i, s := range l.States {
		key = appendInts(key[:0], int32(i))
		if s.complete {
			end := int32(-1)
			if t := l.Graph.End(s.Source); t != sst.Reject {
				end = numberOf(&t.Update)
			}
			key = appendInts(key[:0], end, int32(s.Source.Marks), int32(s.Source.Buffers))
			key = l.appendByClass(key, s, func(e *Edge) int32 { return numberOf(e.update) })
			// A rejection names the open rules by the state that native code stopped in, so those must be the same too.
			if end < 0 || s.rejectsSomeByte() {
				key = binary.LittleEndian.AppendUint64(key, l.Graph.OpenRulesKey(s.Source.Leaves()))
			}
		}
		group[i] = groups.of(key)
	}
	return group
}

func (s *State) rejectsSomeByte() bool {
	taken := 0
	for _, e := range s.Edges {
		taken += e.On.Len()
	}
	return taken < 256
}

// refine splits groups until their members lead to the same groups, and reports whether it got there.
// Each round looks only at the states whose successors moved in the round before.
func (l *lowering) refine(group []int32) bool {
	sizes := make([]int, len(l.States))
	before := make([][]*State, len(l.States))
	for i, s := range l.States {
		sizes[group[i]]++
		for _, e := range s.Edges {
			before[e.To.Index] = append(before[e.To.Index], s)
		}
	}
	queued := make([]int, len(l.States))
	var key []byte
	budget := minimiseRounds * len(l.States)
	for round, suspects := 1, l.States; len(suspects) > 0; round++ {
		budget -= len(suspects)
		if budget < 0 {
			return false
		}
		var splits [][]*State
		numbers := numbering{}
		for _, s := range suspects {
			if sizes[group[s.Index]] == 1 {
				continue
			}
			key = l.appendByClass(appendInts(key[:0], group[s.Index]), s, func(e *Edge) int32 { return group[e.To.Index] })
			if n := int(numbers.of(key)); n < len(splits) {
				splits[n] = append(splits[n], s)
			} else {
				splits = append(splits, []*State{s})
			}
		}
		// Small splits move out first, so that the largest can keep its group.
		slices.SortStableFunc(splits, func(a, b []*State) int { return len(a) - len(b) })
		suspects = nil
		for _, split := range splits {
			old := group[split[0].Index]
			if sizes[old] == len(split) {
				continue
			}
			sizes[old] -= len(split)
			for _, s := range split {
				group[s.Index] = int32(len(sizes))
				for _, earlier := range before[s.Index] {
					if queued[earlier.Index] != round {
						queued[earlier.Index], suspects = round, append(suspects, earlier)
					}
				}
			}
			sizes = append(sizes, len(split))
		}
	}
	return true
}
