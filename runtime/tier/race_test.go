package tier

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// timeIn plays rounds of 64 KiB at made-up speeds, and returns the time that each tier was given.
func timeIn(r *race, rounds int, search, ordinary time.Duration) (searching, stepping time.Duration) {
	for range rounds {
		if r.wantsSearch(true) {
			r.note(true, search, 64<<10)
			searching += search
		} else {
			r.note(false, ordinary, 64<<10)
			stepping += ordinary
		}
	}
	return searching, stepping
}

func TestTheRaceFollowsTheInputAndCostsLittle(t *testing.T) {
	const fast, slow = 20 * time.Microsecond, 200 * time.Microsecond
	r := &race{ordinaryAtBest: completeAtBest, ordinaryIsWarm: true}
	searching, stepping := timeIn(r, 10_000, slow, fast)
	require.False(t, r.favoursSearch.Load())
	require.Less(t, searching, stepping/50)

	timeIn(r, 10_000, fast, slow)
	require.True(t, r.favoursSearch.Load())
	timeIn(r, 10_000, slow, fast)
	require.False(t, r.favoursSearch.Load())
}
