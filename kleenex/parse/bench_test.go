package parse_test

import (
	"fmt"
	"io"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex/parse"
)

// BenchmarkPathological runs the thesis's hard expressions at n and 10n. Each round compiles and parses, as the
// engines build states as they go and would otherwise be measured on states that earlier rounds left behind.
// Package regexp finds only the last match of each group.
func BenchmarkPathological(b *testing.B) {
	as := func(n int) string { return strings.Repeat("a", n) }
	// The byte that is k from the end is an a.
	abs := func(n, k int) string { return strings.Repeat("ab", n/2) + as(1-k%2) }
	for _, c := range []struct {
		name string
		n    int
		make func(n int) (regex, input string)
	}{
		{"star", 1_000_000, func(n int) (string, string) { return `(a)*`, as(n) }},
		{"window25", 100_000, func(n int) (string, string) { return `(a|b)*a(a|b){25}`, abs(n, 25) }},
		{"windowN", 100, func(n int) (string, string) { return fmt.Sprintf(`(a|b)*a(a|b){%d}`, n), abs(n, n) }},
		{"optionalFirst", 100, func(n int) (string, string) { return fmt.Sprintf(`(a?){%d}a{%[1]d}`, n), as(n) }},
		{"optionalLast", 100, func(n int) (string, string) { return fmt.Sprintf(`a{%d}(a?){%[1]d}`, n), as(n) }},
	} {
		for _, n := range []int{c.n, 10 * c.n} {
			regex, input := c.make(n)
			name := fmt.Sprintf("%s/n=%d/", c.name, n)
			b.Run(name+"stream", func(b *testing.B) {
				for b.Loop() {
					require.NoError(b, parse.Compile(regex).Stream(b.Context(), strings.NewReader(input), io.Discard))
				}
			})
			b.Run(name+"two-pass", func(b *testing.B) {
				for b.Loop() {
					require.NoError(b, parse.Compile(regex).TwoPass(b.Context(), strings.NewReader(input), io.Discard))
				}
			})
			b.Run(name+"regexp", func(b *testing.B) {
				for b.Loop() {
					require.NotNil(b, regexp.MustCompile("^"+regex+"$").FindStringSubmatchIndex(input))
				}
			})
		}
	}
}
