package codegen

import (
	"encoding/binary"

	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/internal/graph"
	"github.com/kxrun/kx/sst"
)

// minimiseRounds bounds how often, on average, a state is looked at before the pass gives up.
const minimiseRounds = 32

// minimise merges the states that do the same on all input. A state with missing transitions stays alone.
func (l *lowering) minimise() {
	group, budget := l.groupsByOwnEffects(), minimiseRounds*len(l.States)
	var row []int32
	successors := func(i int32) []int32 {
		row = l.byClass(row, l.States[i], func(e *Edge) int32 { return int32(e.To.Index) })
		return row
	}
	members := graph.Refine(group, successors, func(int) bool {
		budget--
		return budget >= 0
	})
	if members == nil {
		return
	}
	l.bySource = make([]*State, len(group))
	for i, g := range group {
		l.bySource[i] = l.States[members[g]]
	}
	l.States = nil
	for i, member := range members {
		s := l.bySource[member]
		s.Index, l.States = i, append(l.States, s)
		for _, e := range s.Edges {
			e.To = l.bySource[e.To.Source.ID]
		}
	}
}

// byClass fills a row with a number for each byte class: that of its edge, or -1.
func (l *lowering) byClass(row []int32, s *State, number func(*Edge) int32) []int32 {
	row = row[:0]
	for range l.Graph.Classes.Sets {
		row = append(row, -1)
	}
	for _, e := range s.Edges {
		n := number(e)
		for class := range l.Graph.Classes.In(e.On) {
			row[class] = n
		}
	}
	return row
}

func (l *lowering) groupsByOwnEffects() []int32 {
	updates, groups := graph.Numbering{}, graph.Numbering{}
	var key, updateKey []byte
	var row []int32
	numberOf := func(u *core.Update) int32 {
		updateKey = graph.AppendKey(append(updateKey[:0], 0), int32(len(u.Marks)))
		updateKey = graph.AppendKey(updateKey, u.Marks...)
		for _, op := range u.Ops {
			updateKey = graph.AppendKey(append(updateKey, byte(op.Kind), op.Entry), op.Dst, op.A, op.B)
		}
		return updates.Of(updateKey)
	}
	group := make([]int32, len(l.States))
	for i, s := range l.States {
		key = graph.AppendKey(key[:0], int32(i))
		if s.complete {
			end := int32(-1)
			if t := l.Graph.End(s.Source); t != sst.Reject {
				end = numberOf(&t.Update)
			}
			key = graph.AppendKey(key[:0], end, int32(s.Source.Marks), int32(s.Source.Buffers))
			row = l.byClass(row, s, func(e *Edge) int32 { return numberOf(e.update) })
			key = graph.AppendKey(key, row...)
			// A rejection names the open rules by the state that native code stopped in, so those must be the same too.
			if end < 0 || s.rejectsSomeByte() {
				key = binary.LittleEndian.AppendUint64(key, l.Graph.OpenRulesKey(s.Source.Leaves()))
			}
		}
		group[i] = groups.Of(key)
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
