package fst

import (
	"slices"

	"github.com/kxrun/kx/internal/graph"
)

// refine splits groups of vertices until the members of each have, edge by edge,
// successors in the same groups. An edge may lead to none. It numbers the groups
// in the order of their first members, and returns those.
//
// A round looks only at the vertices whose successors moved in the round before,
// so a long chain takes linear time.
func (j *job) refine(group []int32, edges func(v int32) []int32, origin int32) (members []int32) {
	first, sources := graph.Reverse(len(group), func(visit func(from, to int32)) {
		for v := range int32(len(group)) {
			for _, to := range edges(v) {
				if to != none {
					visit(v, to)
				}
			}
		}
	})
	sizes := make([]int32, slices.Max(group)+1)
	dirty := make([]int32, len(group))
	for v, b := range group {
		sizes[b]++
		dirty[v] = int32(v)
	}
	queued := make([]bool, len(group))
	var key []byte
	for len(dirty) > 0 {
		var parts [][]int32
		partByKey := map[string]int{}
		for _, v := range dirty {
			queued[v] = false
			if sizes[group[v]] == 1 {
				continue
			}
			key = appendKey(key[:0], group[v])
			for _, to := range edges(v) {
				if to != none {
					to = group[to]
				}
				key = appendKey(key, to)
			}
			i, ok := partByKey[string(key)]
			if !ok {
				i, parts = len(parts), append(parts, nil)
				partByKey[string(key)] = i
			}
			parts[i] = append(parts[i], v)
			if !j.spend(1+len(key)/64, origin) {
				return nil
			}
		}
		// The members that were not looked at keep their group; if there are none, its largest part does.
		slices.SortStableFunc(parts, func(a, b []int32) int { return len(a) - len(b) })
		dirty = dirty[:0]
		for _, part := range parts {
			old, size := group[part[0]], int32(len(part))
			if sizes[old] == size {
				continue
			}
			sizes[old] -= size
			for _, v := range part {
				group[v] = int32(len(sizes))
				for _, from := range sources[first[v]:first[v+1]] {
					if !queued[from] {
						queued[from] = true
						dirty = append(dirty, from)
					}
				}
			}
			sizes = append(sizes, size)
		}
	}
	numbers := make([]int32, len(sizes)) // one more than each group's
	for v, b := range group {
		if numbers[b] == 0 {
			members = append(members, int32(v))
			numbers[b] = int32(len(members))
		}
		group[v] = numbers[b] - 1
	}
	return members
}
