package shadow

import (
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestFind(t *testing.T) {
	for patterns, want := range map[string][]Loser{
		`x abc abcdef abc`:        {{2, 1}, {3, 1}},
		`(?i)k K1 \x{212a}`:       {{1, 0}, {2, 0}},
		`x \w+ foo\d (?i)ab`:      {{2, 1}, {3, 1}},
		`a b [ab]c`:               {{2, Several}},
		`x a^b`:                   {{1, Nobody}},
		`cat \bcat\b`:             {{1, 0}},
		`\bcat\b cat ^a a ab.c (`: {{4, 3}},
		`ab a a.* (?s).`:          {{2, 1}},
	} {
		assert.Equal(t, want, Find(strings.Fields(patterns), false), patterns)
	}
	assert.Equal(t, []Loser{{0, Nobody}}, Find([]string{`a\n`, `a\s`}, true))
}

func TestALoserNeverWinsForRegexp(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(parts ...string) (text string) {
		for range 1 + random.IntN(3) {
			text += parts[random.IntN(len(parts))]
		}
		return text
	}
	losers := 0
	for range 500 {
		parts := []string{"a", "b", "a*", "[ab]", ".", `\b`, "(?m:$)", "^", "(?i:A)", "(?:a|bb)"}
		patterns := []string{pick(parts...), pick(parts...)}
		if len(Find(patterns, false)) == 0 {
			continue
		}
		losers++
		both := regexp.MustCompile(patterns[0] + "|(" + patterns[1] + ")")
		for range 50 {
			text := pick("a", "b", "A", " ", "\n", "ab")
			for _, match := range both.FindAllStringSubmatchIndex(text, -1) {
				require.Negative(t, match[2], "%q wins on %q", patterns, text)
			}
		}
	}
	assert.Greater(t, losers, 50)
}
