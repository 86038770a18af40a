package graph

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestMinCut(t *testing.T) {
	// 0 forks into 1 → 2 and 3 → 4, which join in 5.
	successors := [][2]int32{{1, 3}, {2, -1}, {5, -1}, {4, -1}, {5, -1}, {-1, -1}}
	for name, c := range map[string]struct {
		costs []int64
		steps int
		want  []bool
	}{
		"early in one branch, late in the other": {[]int64{9, 1, 5, 5, 2, 9}, 100, []bool{1: true, 4: true, 5: false}},
		"one vertex for both":                    {[]int64{9, 2, 5, 5, 2, 3}, 100, []bool{5: true}},
		"the nearest of equals":                  {[]int64{4, 2, 2, 2, 2, 4}, 100, []bool{0: true, 5: false}},
		"no steps left":                          {[]int64{9, 1, 5, 5, 2, 9}, 2, []bool{0: true, 5: false}},
	} {
		require.Equal(t, c.want, MinCut(c.costs, successors, 1, c.steps), name)
	}
}
