package parse_test

import (
	"bytes"
	"context"
	"io"
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/testkit"
	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/parse"
)

var (
	engines = []kleenex.Engine{kleenex.EngineAuto, kleenex.EngineInterp, kleenex.EngineSimulate}
	// The alphabets have characters of one length in UTF-8, with and without a common start, and of two lengths.
	alphabets = [][2]string{{"a", "b"}, {"a", "b"}, {"a", "b"}, {"é", "ж"}, {"é", "ü"}, {"a", "€"}}
)

// words returns all strings of up to n letters, shortest first.
func words(letters [2]string, n int) []string {
	all := []string{""}
	for i := 0; utf8.RuneCountInString(all[i]) < n; i++ {
		all = append(all, all[i]+letters[0], all[i]+letters[1])
	}
	return all
}

// dripper gives one byte to each read.
type dripper struct {
	input string
	out   bytes.Buffer
	parts []string // what was written before each read, and after the last
}

func (d *dripper) Read(p []byte) (int, error) {
	d.parts = append(d.parts, string(d.out.Next(d.out.Len())))
	if d.input == "" {
		return 0, io.EOF
	}
	p[0], d.input = d.input[0], d.input[1:]
	return 1, nil
}

func drip(p *parse.Parser, input string) ([]string, error) {
	d := &dripper{input: input}
	err := p.Stream(context.Background(), d, &d.out)
	return append(d.parts, d.out.String()), err
}

func code(method func(context.Context, io.Reader, io.Writer) error, input string) (string, error) {
	var out strings.Builder
	err := method(context.Background(), strings.NewReader(input), &out)
	return out.String(), err
}

// greedyCodes returns the code of each of the inputs that matches.
func greedyCodes(t *rapid.T, e *expr, inputs []string) map[string]string {
	b, codes := &backtracker{fuel: 300_000}, map[string]string{}
	for _, input := range inputs {
		if code, ok := b.greedy(e, input); ok {
			codes[input] = code
		}
	}
	if b.fuel < 0 {
		t.Skip()
	}
	return codes
}

func TestBothAlgorithmsFindTheGreedyParse(t *testing.T) {
	testkit.Check(t, 400, func(t *rapid.T) {
		letters := rapid.SampledFrom(alphabets).Draw(t, "letters")
		regex, e := drawRegex(t, 5, letters[0], letters[1])
		budget := rapid.SampledFrom([]int{0, 0, 1}).Draw(t, "budget")
		p := parse.Compile(regex, kleenex.WithEngine(rapid.SampledFrom(engines).Draw(t, "engine")),
			func(c *config.Config) { c.Tuning.CoverageBudget = budget })
		require.NoError(t, p.Err(), regex)
		inputs := words(letters, 4)
		codes := greedyCodes(t, e, inputs)
		for _, input := range inputs {
			streamed, err := code(p.Stream, input)
			logged, logErr := code(p.TwoPass, input)
			require.Equal(t, logErr, err, "%s on %q", regex, input)
			want, ok := codes[input]
			require.Equal(t, ok, err == nil, "%s on %q: %v", regex, input, err)
			if ok {
				require.Equal(t, want, streamed, "%s on %q", regex, input)
				require.Equal(t, want, logged, "%s on %q", regex, input)
				tree, err := p.Decode([]byte(want))
				require.NoError(t, err)
				require.Equal(t, len(input), tree.End, "%s on %q", regex, input)
			}
		}
	})
}

// After each prefix, the output must be the longest common prefix of the codes of all its completions.
func TestStreamingIsOptimalByDefinition(t *testing.T) {
	const longestPrefix, longestInput, mostLetters = 3, 10, 6
	testkit.Check(t, 400, func(t *rapid.T) {
		letters := rapid.SampledFrom(alphabets).Draw(t, "letters")
		regex, e := drawRegex(t, 4, letters[0], letters[1])
		if e.size() > mostLetters {
			t.Skip() // telling its completions apart may take longer ones than are tried
		}
		determined := map[string]string{}
		for input, code := range greedyCodes(t, e, words(letters, longestInput)) {
			for i := range min(len(input), longestPrefix*len(letters[0])) + 1 {
				shared, ok := determined[input[:i]]
				if !ok {
					shared = code
				}
				for !strings.HasPrefix(code, shared) {
					shared = shared[:len(shared)-1]
				}
				determined[input[:i]] = shared
			}
		}
		p := parse.Compile(regex, kleenex.WithEngine(rapid.SampledFrom(engines).Draw(t, "engine")))
		require.True(t, p.Info().Optimal, regex)
		for prefix, want := range determined {
			parts, _ := drip(p, prefix)
			require.Equal(t, want, strings.Join(parts[:len(prefix)+1], ""), "%s after %q", regex, prefix)
		}
	})
}

func TestLastMatchesAreThoseOfRegexp(t *testing.T) {
	const regex = `(?:(?<x>a+?|ab)(?<y>b{1,2}|[cé€])?|(?<z>[^a]c*))*`
	p, re := parse.MustCompile("(?u)"+regex), regexp.MustCompile("^"+regex+"$")
	testkit.Check(t, 400, func(t *rapid.T) {
		input := rapid.StringMatching(`[abcé€😀]{0,12}`).Draw(t, "input")
		tree, err := p.Parse([]byte(input))
		require.NoError(t, err)
		want := re.FindStringSubmatchIndex(input)
		for _, name := range p.Names() {
			last := []int{-1, -1}
			for _, match := range tree.Matches(name) {
				last = []int{match.Start, match.End}
			}
			require.Equal(t, want[2*re.SubexpIndex(name):][:2], last, name)
		}
	})
}
