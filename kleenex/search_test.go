package kleenex_test

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/kxrun/kx/internal/config"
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

// searchSetups has the search tier on each instruction set, in Go, with little memory, and by turns with the other tiers.
func searchSetups() []setup {
	all := []setup{
		{name: "in Go", engine: kleenex.EngineInterp, tuning: config.Tuning{AlwaysSearch: true}},
		{name: "tiny cache", engine: kleenex.EngineAuto, cache: 12000, tuning: config.Tuning{AlwaysSearch: true, CompileBudget: 1}},
		{name: "by turns", engine: kleenex.EngineAuto, tuning: config.Tuning{Eager: true, CompileBudget: 20}},
	}
	for _, set := range []config.InstructionSet{config.Scalar, config.AVX2, config.AVX512} {
		tuning := config.Tuning{AlwaysSearch: true, InstructionSet: set, CompileBudget: 1}
		all = append(all, setup{name: set.String(), engine: kleenex.EngineAuto, tuning: tuning})
	}
	return all
}

// writtenAfterEachPiece returns the output, and how much of it there was whenever the stream had to wait.
func writtenAfterEachPiece(t require.TestingT, p *kleenex.Program, input []byte, size int) (output string, lengths []int) {
	var out bytes.Buffer
	w := p.NewWriter(&out)
	for piece := range slices.Chunk(input, size) {
		_, err := w.Write(piece)
		require.NoError(t, err)
		lengths = append(lengths, out.Len())
	}
	require.NoError(t, w.Close())
	return out.String(), lengths
}

// requireSameSearch holds each setup to the wanted output, and to writing it no later than the SST does.
// Coverage and hoisting decide some output sooner than the language promises, and depend on the states met before.
func requireSameSearch(t *rapid.T, compile func(setup) *kleenex.Program, inputs [][]byte, want func(int) string) {
	sizes := []int{1, rapid.IntRange(2, 40).Draw(t, "short reads"), rapid.IntRange(41, 400).Draw(t, "long reads")}
	plain := compile(setup{engine: kleenex.EngineInterp, tuning: config.Tuning{Off: config.Search | config.Coverage | config.Hoist}})
	require.NoError(t, plain.Err())
	decided := map[[2]int][]int{}
	for i, input := range inputs {
		for _, size := range sizes {
			output, lengths := writtenAfterEachPiece(t, plain, input, size)
			require.Equal(t, want(i), output, "%q without the search", input)
			decided[[2]int{i, size}] = lengths
		}
	}
	for _, s := range searchSetups() {
		p := compile(s)
		for i, input := range inputs {
			whole, err := p.Append(nil, input)
			require.NoError(t, err, s)
			require.Equal(t, want(i), string(whole), "%v, %q", s, input)
			for _, size := range sizes {
				output, written := writtenAfterEachPiece(t, p, input, size)
				require.Equal(t, want(i), output, "%v, reads of %d", s, size)
				for piece, least := range decided[[2]int{i, size}] {
					if written[piece] < least {
						read := input[:min((piece+1)*size, len(input))]
						require.Fail(t, "decided output is held back", "%v: %q after %q in reads of %d", s, output[written[piece]:least], read, size)
					}
				}
			}
		}
	}
}

func TestRandomSearchesReplaceAsRegexpDoes(t *testing.T) {
	testkit.Check(t, checks(100), func(t *rapid.T) {
		search := testkit.Searches(3).Draw(t, "search")
		template := rapid.SampledFrom([]string{"X", "<$0>", "$0!"}).Draw(t, "template")
		re := regexp.MustCompile("(?:" + strings.Join(search.Patterns, ")|(?:") + ")")
		var pairs []kleenex.Pair
		for _, pattern := range search.Patterns {
			pairs = append(pairs, kleenex.Pair{Pattern: pattern, Template: template})
		}
		compile := func(s setup) *kleenex.Program { return kleenex.Replace(pairs, s.options()...) }
		want := func(i int) string { return string(re.ReplaceAll(search.Inputs[i], []byte(template))) }
		requireSameSearch(t, compile, search.Inputs, want)
	})
}

func TestRandomSearchesWithActionsMatchTheReference(t *testing.T) {
	testkit.Check(t, checks(100), func(t *rapid.T) {
		sample := testkit.Samples(testkit.SearchPrograms(), 3).Filter(func(s testkit.Sample) bool { return s.Presets == nil }).Draw(t, "sample")
		var inputs [][]byte
		for _, trial := range sample.Trials {
			inputs = append(inputs, trial.Input)
		}
		compile := func(s setup) *kleenex.Program {
			return s.compile(sample.Program, kleenex.WithMetric(kleenex.Metric(sample.Config().Metric)))
		}
		requireSameSearch(t, compile, inputs, func(i int) string { return string(sample.Trials[i].Want.Output) })
	})
}

func TestASearchWritesWhatIsDecided(t *testing.T) {
	for src, want := range map[string]string{
		`~/[a-z]+@[a-z]+\.org/ "X"`:      "to ",
		`/[a-z]+@/ ~/[a-z]+\.org/ "X"`:   "to bob@",
		`/[a-z]+@[a-z]+\.org/ "!"`:       "to bob@ex",
		`"<" ~/b@ex/ (/aa/ | /(?:\z)*/)`: "to bo<",
	} {
		for _, s := range searchSetups()[3:] {
			var out bytes.Buffer
			_, err := s.compile(`main := (` + src + ` | /./)*`).NewWriter(&out).Write([]byte("to bob@ex"))
			require.NoError(t, err)
			require.Equal(t, want, out.String(), src)
		}
	}
}

func searchStats(t *testing.T, patterns []string, input string, tuning config.Tuning) *kleenex.Stats {
	t.Helper()
	var stats kleenex.Stats
	var pairs []kleenex.Pair
	for _, pattern := range patterns {
		pairs = append(pairs, kleenex.Pair{Pattern: pattern, Template: "X"})
	}
	got, err := transformInPieces(kleenex.Replace(pairs, kleenex.WithStats(&stats), tuned(tuning)), []byte(input), 32<<10)
	require.NoError(t, err)
	require.True(t, regexp.MustCompile(strings.Join(patterns, "|")).ReplaceAllString(input, "X") == string(got), "%q", patterns)
	return &stats
}

func TestASearchStepsOnlyOverMatches(t *testing.T) {
	const line = "an ordinary line, in which every letter could start a match\n"
	input := strings.Repeat(strings.Repeat(line, 50)+"to bob@example.org\n", 40)
	stats := searchStats(t, []string{`[\w.]{1,64}@[\w.]{1,64}\.org`}, input, config.Tuning{AlwaysSearch: true})
	require.EqualValues(t, 40, stats.Matches.Load())
	require.Less(t, stats.Candidates.Load(), int64(100))
	if hasNative {
		require.EqualValues(t, 40*len("bob@example.org"), stats.InterpBytes.Load())
	}
}

func TestATailIsFoundFarBehindAWideLead(t *testing.T) {
	filler := strings.Repeat("plain words ", 40)
	for _, s := range searchSetups()[3:] {
		var out bytes.Buffer
		w := s.compile(`main := (~/a=[^"]*QZJXQ/ "X" | /./)*`).NewWriter(&out)
		for _, step := range [][2]string{{filler, filler}, {filler + "a=" + filler, filler}, {filler + "QZJ", ""}, {`XQ"`, `X"`}} {
			out.Reset()
			_, err := w.Write([]byte(step[0]))
			require.NoError(t, err)
			require.Equal(t, step[1], out.String())
		}
	}
}

func TestASearchPlansAgainWhenItsGuessIsWrong(t *testing.T) {
	patterns, input := []string{`QZJX[A-Z]*(?:the|an)`}, strings.Repeat("QZJX QZJXA QZJXB\n", 20_000)+"QZJXthe"
	require.Greater(t, searchStats(t, patterns, input[:17*900], config.Tuning{AlwaysSearch: true}).Candidates.Load(), int64(2000))
	require.Less(t, searchStats(t, patterns, input, config.Tuning{AlwaysSearch: true, Eager: true}).Candidates.Load(), int64(10_000))
}

// Each of these would take minutes if every candidate were followed to the end of the input.
func TestInputsBuiltToBeSlowStayLinear(t *testing.T) {
	const repeats = 300_000
	for pattern, piece := range map[string]string{
		`key[a-z]*!`: "key", `![a-z]*key`: "key", `\w+@\w+\.org`: "a", `(?:a|aa)+QZ`: "a", `QZ(?:a|aa|QZ)*;|QZ`: "QZaaaa",
		`(?s)begin.*?end`: "begin", `\b[0-9a-f]{32}\b`: "0123456789abcdef0123456789abcde ",
	} {
		input := strings.Repeat(piece, repeats/len(piece))
		want := input
		if strings.HasSuffix(pattern, "|QZ") { // regexp takes quadratic time here
			want = strings.ReplaceAll(input, "QZ", "X")
		}
		p := kleenex.Replace([]kleenex.Pair{{Pattern: pattern, Template: "X"}}, tuned(config.Tuning{AlwaysSearch: true}))
		for _, size := range []int{100, repeats} {
			got, err := transformInPieces(p, []byte(input), size)
			require.NoError(t, err)
			require.True(t, want == string(got), pattern)
		}
	}
}

func TestStreamsShareTheStatesOfASearch(t *testing.T) {
	const pattern = `(?i)[\w.]{0,20}?(?:key|token)\s*=\s*\w{8,30}\b|\b\d{3}-\d{2}\b`
	input := []byte(strings.Repeat("my.KEY = 0123456789abcdef, token=short 123-45 monkey keys api_token\t=\tZZZZZZZZZ\n", 40))
	want := regexp.MustCompile(pattern).ReplaceAll(input, []byte("<$0>"))
	for _, s := range searchSetups() {
		p := kleenex.Replace([]kleenex.Pair{{Pattern: pattern, Template: "<$0>"}}, s.options()...)
		var streams sync.WaitGroup
		for _, size := range []int{7, 100, 1000, len(input)} {
			streams.Go(func() {
				got, err := transformInPieces(p, input, size)
				assert.NoError(t, err)
				assert.Equal(t, string(want), string(got), s)
			})
		}
		streams.Wait()
	}
}
