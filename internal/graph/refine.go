package graph

import (
	"encoding/binary"
	"slices"
)

// Numbering gives equal keys equal numbers, from 0 in the order in which they come.
type Numbering map[string]int32

// Of returns the number of a key.
func (n Numbering) Of(key []byte) int32 {
	number, ok := n[string(key)]
	if !ok {
		number = int32(len(n))
		n[string(key)] = number
	}
	return number
}

// AppendKey adds values to a key.
func AppendKey(key []byte, values ...int32) []byte {
	for _, v := range values {
		key = binary.LittleEndian.AppendUint32(key, uint32(v))
	}
	return key
}

// Refine splits groups of vertices until the members of each have, edge by edge, successors in the same groups.
// A negative edge leads nowhere. It numbers the groups in the order of their first members, and returns those.
// It asks afford each time that it looks at a vertex with so many edges, and returns nil once that says no.
//
// A round looks only at the vertices whose successors moved in the round before, so a long chain takes linear time.
func Refine(group []int32, edges func(v int32) []int32, afford func(edges int) bool) (members []int32) {
	sizes, queued := make([]int32, slices.Max(group)+1, int(slices.Max(group))+1+len(group)/8), make([]bool, len(group))
	for _, g := range group {
		sizes[g]++
	}
	var dirty []int32 // a vertex that is alone in its group is never looked at
	for v, g := range group {
		if sizes[g] > 1 {
			dirty = append(dirty, int32(v))
		}
	}
	first, sources := Reverse(len(group), func(visit func(from, to int32)) {
		for _, v := range dirty {
			row := edges(v)
			for i, to := range row {
				if to >= 0 && (i == 0 || to != row[i-1]) {
					visit(v, to)
				}
			}
		}
	})
	var key []byte
	for len(dirty) > 0 {
		var parts [][]int32
		numbers := Numbering{}
		for _, v := range dirty {
			queued[v] = false
			if sizes[group[v]] == 1 {
				continue
			}
			row := edges(v)
			if !afford(len(row)) {
				return nil
			}
			key = AppendKey(key[:0], group[v])
			for _, to := range row {
				if to >= 0 {
					to = group[to]
				}
				key = AppendKey(key, to)
			}
			i := int(numbers.Of(key))
			if i == len(parts) {
				parts = append(parts, nil)
			}
			parts[i] = append(parts[i], v)
		}
		// The members that were not looked at keep their group; if there are none, its largest part does.
		slices.SortStableFunc(parts, func(a, b []int32) int { return len(a) - len(b) })
		dirty = dirty[:0]
		for _, part := range parts {
			old := group[part[0]]
			if int(sizes[old]) == len(part) {
				continue
			}
			sizes[old] -= int32(len(part))
			for _, v := range part {
				group[v] = int32(len(sizes))
				for _, from := range sources[first[v]:first[v+1]] {
					if !queued[from] {
						queued[from], dirty = true, append(dirty, from)
					}
				}
			}
			sizes = append(sizes, int32(len(part)))
		}
	}
	numbers := make([]int32, len(sizes)) // one more than each group's
	members = make([]int32, 0, min(len(group), len(sizes)))
	for v, g := range group {
		if numbers[g] == 0 {
			members = append(members, int32(v))
			numbers[g] = int32(len(members))
		}
		group[v] = numbers[g] - 1
	}
	return members
}
