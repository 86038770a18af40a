package graph

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

var example = [][]int32{0: {1}, 1: {2, 3}, 2: {0}, 3: {4}, 4: {3}, 5: {5, 0}, 6: nil}

func TestComponents(t *testing.T) {
	assert.Equal(t, []int32{1, 1, 1, 0, 0, 2, 3}, Components(len(example), func(v, i int32) int32 {
		if int(i) == len(example[v]) {
			return -1
		}
		return example[v][i]
	}))
}

func TestReaching(t *testing.T) {
	assert.Equal(t, []bool{true, true, true, false, false, true, false}, Reaching(len(example), 2, func(visit func(from, to int32)) {
		for from, targets := range example {
			for _, to := range targets {
				visit(int32(from), to)
			}
		}
	}))
}

func TestRefine(t *testing.T) {
	// Two chains of the same length lead to the one vertex that differs at first, and a loop never gets there.
	rows := [][]int32{{1}, {4}, {3}, {4}, {-1}, {5}}
	edges := func(v int32) []int32 { return rows[v] }
	group := []int32{0, 0, 0, 0, 1, 0}
	assert.Equal(t, []int32{0, 1, 4, 5}, Refine(group, edges, func(int) bool { return true }))
	assert.Equal(t, []int32{0, 1, 0, 1, 2, 3}, group)
	assert.Nil(t, Refine([]int32{0, 0, 0, 0, 1, 0}, edges, func(int) bool { return false }))
}
