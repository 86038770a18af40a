package kleenex_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/kxrun/kx/internal/testkit"
	"github.com/kxrun/kx/kleenex"
)

// A search skims, and steps only around what looks like a match. The input here puts matches and near misses at
// every distance from the edges of vectors and reads, and from the bytes at which stepping resumes.
func TestSearchesFindWhatRegexpFinds(t *testing.T) {
	patterns := []string{
		`[a-z0-9.]+@[a-z]+(\.[a-z]+)+`, `[0-9]{1,3}(\.[0-9]{1,3}){3}`, `Bearer [a-z]+`, `\b[a-z]+=[0-9]+\b`, `[a-z]+ing!`,
		`\b(?:cat|category|dog)\b`, `[a-z]+é`, `(?i)secret`,
	}
	pieces := []string{
		" ", " ", "\n", ",", "a", "word", strings.Repeat("x", 29), strings.Repeat(" ", 31), strings.Repeat("y", 70), "@", ".", "1", "234",
		"1.2", "u@ex.org", "10.0.0.1", "Bear", "Bearer ", "=", "k=7", "ing", "!", "cat", "egory", "dog", "é", "\xc3", "SeCret",
	}
	testkit.Check(t, checks(150), func(t *rapid.T) {
		pattern := strings.Join(rapid.SliceOfN(rapid.SampledFrom(patterns), 1, 3).Draw(t, "patterns"), "|")
		re, p := regexp.MustCompile(pattern), kleenex.Replace([]kleenex.Pair{{Pattern: pattern, Template: "<$0>"}})
		for range 10 {
			input := []byte(strings.Join(rapid.SliceOfN(rapid.SampledFrom(pieces), 20, 200).Draw(t, "input"), ""))
			got, err := transformInPieces(p, input, rapid.IntRange(1, 300).Draw(t, "read size"), len(input))
			require.NoError(t, err)
			require.Equal(t, string(re.ReplaceAll(input, []byte("<$0>"))), string(got))
		}
	})
}
