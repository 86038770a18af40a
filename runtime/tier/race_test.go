package tier

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/runtime/pages"
	"github.com/kxrun/kx/sst/fst"
	"github.com/kxrun/kx/sst/syntax"
)

func firstEngine(t *testing.T, src string, c *config.Config) *Engine {
	tree, err := syntax.Parse(src, c)
	require.NoError(t, err)
	stages, err := fst.Build(t.Context(), tree, c)
	require.NoError(t, err)
	e, err := New(t.Context(), stages[0], c, 0, 1)
	require.NoError(t, err)
	return e
}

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

func TestASearchWithACandidateAtEveryByteStartsInItsSST(t *testing.T) {
	if pages.ErrUnavailable != nil {
		t.Skip(pages.ErrUnavailable)
	}
	c := config.New(func(c *config.Config) { c.Tuning.CompileBudget = 1 })
	for src, searches := range map[string]bool{
		`main := ("<k>" /if|for/ "</k>" | /./)*`:                          true,
		`main := ("<f>" /\w+/ "</f>" /\(/ | "<n>" /[^\n]/ "</n>" | /./)*`: false,
	} {
		e := firstEngine(t, src, c)
		require.NotNil(t, e.Search, src)
		require.False(t, e.Complete, src)
		require.Equal(t, searches, e.StartsSearching(), src)
	}
}
