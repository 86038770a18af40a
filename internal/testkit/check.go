package testkit

import (
	"flag"
	"math/bits"
	"strconv"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

// rapidFlags guards rapid's settings, which are global.
var rapidFlags sync.Mutex

// Check is rapid.Check with a fixed seed, the given number of checks, and no
// failure files. For a longer hunt, -rapid.seed and -rapid.checks still work.
func Check(t *testing.T, checks int, property func(*rapid.T)) {
	t.Helper()
	rapidFlags.Lock()
	defer rapidFlags.Unlock()
	given := map[string]bool{}
	flag.Visit(func(f *flag.Flag) { given[f.Name] = true })
	for name, value := range map[string]string{
		"rapid.seed": "1", "rapid.checks": strconv.Itoa(checks), "rapid.nofailfile": "true", "rapid.shrinktime": "5s",
	} {
		if setting := flag.Lookup(name).Value; !given[name] {
			before := setting.String()
			require.NoError(t, setting.Set(value))
			defer func() { require.NoError(t, setting.Set(before)) }()
		}
	}
	rapid.Check(t, property)
}

// dice draws numbers that are spread evenly, unlike rapid's own, and still shrink to the first choice.
type dice struct{ t *rapid.T }

var anyBits = rapid.Uint64()

// below returns a number from 0 to n-1.
func (d dice) below(n int) int {
	high, _ := bits.Mul64(anyBits.Draw(d.t, "")*0x9e3779b97f4a7c15, uint64(n))
	return int(high)
}

func (d dice) between(least, most int) int { return least + d.below(most-least+1) }

// oneIn is true about once in n times.
func (d dice) oneIn(n int) bool { return d.below(n) == n-1 }

func (d dice) pick(choices ...string) string { return choices[d.below(len(choices))] }
