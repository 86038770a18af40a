package bench

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/bench/workload"
	"github.com/kxrun/kx/kleenex"
)

// search is a list of patterns, with a text that matches each.
type search struct {
	name              string
	patterns, samples []string
}

func randomWord(r *rand.Rand, alphabet string, length int) string {
	word := make([]byte, length)
	for i := range word {
		word[i] = alphabet[r.IntN(len(alphabet))]
	}
	return string(word)
}

// vendorRules makes rules of the two kinds that secret scanners have: a token with a prefix, and a value near a name.
func vendorRules(count int) search {
	r, s := rand.New(rand.NewPCG(1, 1)), search{name: fmt.Sprint("rules_", count)}
	for i := range count {
		name, length := randomWord(r, "abcdefghiklmnoprstuvw", 4+r.IntN(6)), 20+r.IntN(30)
		value := randomWord(r, "0123456789abcdef", length)
		pattern, sample := fmt.Sprintf(`\b%s_[0-9a-zA-Z]{%d}\b`, name, length), name+"_"+value
		if i%2 == 0 {
			pattern, sample = fmt.Sprintf(`(?i:[\w-]{0,30}%s[\w-]{0,12}\s*[=:]\s*"?[0-9a-z]{%d})`, name, length), "MY_"+name+"_ID = "+value
		}
		s.patterns, s.samples = append(s.patterns, pattern), append(s.samples, sample)
	}
	return s
}

func knownValues(count int) search {
	r, s := rand.New(rand.NewPCG(1, 2)), search{name: fmt.Sprint("values_", count)}
	for range count {
		s.patterns = append(s.patterns, randomWord(r, "ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz23456789", 14+r.IntN(20)))
	}
	s.samples = s.patterns
	return s
}

func searches() []search {
	return []search{
		vendorRules(20), vendorRules(200), knownValues(1000), knownValues(10_000),
		{"inner", []string{`[a-z.]{1,40}@@[a-z]{1,40}`}, []string{"first.last@@host"}},
		{"around", []string{`.{0,30}overheated.{0,30}`}, []string{"overheated"}},
	}
}

func (s search) compile(tb testing.TB, opts ...kleenex.Option) *kleenex.Program {
	var pairs []kleenex.Pair
	for _, pattern := range s.patterns {
		pairs = append(pairs, kleenex.Pair{Pattern: pattern, Template: "X"})
	}
	p := kleenex.Replace(pairs, opts...)
	require.NoError(tb, p.Err())
	return p
}

// input is a log with a sample in one of so many lines.
func (s search) input(size, every int) (input []byte) {
	count := 0
	for line := range bytes.Lines(workload.Named("redact").Input(size)) {
		if count%every == 0 {
			input = append(input, s.samples[count/every%len(s.samples)]+" "...)
		}
		input, count = append(input, line...), count+1
	}
	return input
}

func BenchmarkSearch(b *testing.B) {
	for _, s := range searches() {
		p, input := s.compile(b), s.input(inputSize, 500)
		b.Run(s.name+"/stream", func(b *testing.B) { stream(b, p, input) })
		b.Run(s.name+"/tenth", func(b *testing.B) { stream(b, p, input[:len(input)/10]) })
		b.Run(s.name+"/dense", func(b *testing.B) { stream(b, p, s.input(inputSize, 1)) })
		b.Run(s.name+"/records", func(b *testing.B) { appendEach(b, p, records(input)) })
		b.Run(s.name+"/interp", func(b *testing.B) { stream(b, s.compile(b, kleenex.WithEngine(kleenex.EngineInterp)), input) })
		b.Run(s.name+"/compile", func(b *testing.B) {
			for b.Loop() {
				s.compile(b)
			}
		})
	}
}

func TestSearchesDoWhatRegexpDoes(t *testing.T) {
	for _, s := range searches() {
		if len(s.patterns) > 1000 {
			continue
		}
		input := s.input(4<<10, 1)
		got, err := s.compile(t).Append(nil, input)
		require.NoError(t, err)
		require.Equal(t, string(regexp.MustCompile(strings.Join(s.patterns, "|")).ReplaceAll(input, []byte("X"))), string(got), s.name)
		require.NotEqual(t, input, got)
	}
}
