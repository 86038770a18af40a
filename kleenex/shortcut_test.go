package kleenex_test

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/testkit"
	"github.com/kxrun/kx/kleenex"
)

// Short records go through native code without a stream, as long as they and their output fit.
func TestRecordsOfEverySizeAroundTheShortcut(t *testing.T) {
	for name, src := range map[string]string{
		"growing":   `main := "<" (/a/ "xyz")* ">"`,
		"at end":    `main := r@/a*/ !r !r !r !r`,
		"buffered":  `main := r@((/a/ "xy")*) !r "-" !r`,
		"deferred":  `main := (~/[a-z]+@/ | /./)*`,
		"pipelined": `start: twice >> twice >> twice  twice := (/a/ "a")*`,
	} {
		t.Run(name, func(t *testing.T) {
			p, slow := kleenex.MustCompile(src), kleenex.MustCompile(src, kleenex.WithEngine(kleenex.EngineInterp))
			for size := 0; size < 4300; size += 1 + size/300 {
				input := bytes.Repeat([]byte{'a'}, size)
				want, err := slow.Append([]byte("kept"), input)
				require.NoError(t, err)
				got, err := p.Append([]byte("kept"), input)
				require.NoError(t, err)
				require.Equal(t, string(want), string(got), size)
			}
		})
	}
}

func TestRandomProgramsTreatLinesAlikeWithAndWithoutNativeCode(t *testing.T) {
	samples := testkit.Samples(testkit.Realistic(testkit.Core), 4)
	testkit.Check(t, checks(100), func(t *rapid.T) {
		sample := samples.Draw(t, "sample")
		var input []byte
		for i, trial := range sample.Trials {
			input = append(input, strings.ReplaceAll(string(trial.Input), "\n", []string{"\n", "\r\n"}[i%2])...)
		}
		input = bytes.Repeat(input, rapid.IntRange(1, 30).Draw(t, "copies"))
		lines := kleenex.WithLines(kleenex.PassLine)
		want, err := kleenex.Compile(sample.Program, lines, kleenex.WithEngine(kleenex.EngineInterp)).Append(nil, input)
		require.NoError(t, err)
		got, err := transformInPieces(kleenex.Compile(sample.Program, lines), input, rapid.IntRange(1, 20000).Draw(t, "read size"))
		require.NoError(t, err)
		require.Equal(t, string(want), string(got))
	})
}

// The small inputs of a test are enough for batches only if their code is compiled at once.
var withBatches = tuned(config.Tuning{Eager: true})

func TestRandomProgramsTreatLinesAlikeInBatches(t *testing.T) {
	samples := rapid.OneOf(testkit.Samples(testkit.Realistic(testkit.Core), 8), testkit.Samples(testkit.Programs(testkit.All), 8))
	testkit.Check(t, checks(100), func(t *rapid.T) {
		sample := samples.Draw(t, "sample")
		// Few random programs take a newline as their last byte, unless they are made to.
		src := sample.Program
		if !strings.Contains(src, "start:") && rapid.Bool().Draw(t, "wrapped") {
			src = "start: wrapped\n" + src + "\nwrapped := main /\\n/"
		}
		lines := kleenex.WithLines(kleenex.PassLine)
		slow := kleenex.Compile(src, lines, kleenex.WithEngine(kleenex.EngineInterp))
		strict := kleenex.Compile(src, kleenex.WithLines(kleenex.FailLine), kleenex.WithEngine(kleenex.EngineInterp))
		var good, all []byte
		for _, trial := range sample.Trials {
			for line := range strings.Lines(string(trial.Input) + "\n") {
				all = append(all, line...)
				if _, err := strict.Append(nil, []byte(line)); err == nil {
					good = append(good, line...)
				}
			}
		}
		input := slices.Concat(bytes.Repeat(good, 5000/(len(good)+1)+1), all, good)
		want, err := slow.Append(nil, input)
		require.NoError(t, err)
		got, err := kleenex.Compile(src, lines, withBatches).Append(nil, input)
		require.NoError(t, err)
		require.Equal(t, string(want), string(got))
	})
}

func TestBatchesKeepLinesApart(t *testing.T) {
	const copies = 3000
	for _, c := range []struct{ src, lines, want string }{
		{`main := "<" !r r@/\w*/ !r ">" /\n/`, "a\n\nb\n", "<a>\n<>\n<b>\n"},
		{`main := (~/\Aa|b\n\z|c\nd/ "x" | /./)*`, "aa\nbb\nc\nd\n", "xa\nbxc\nd\n"},
		{`main := $upper(/.*/) "."`, "a\n", "A\n."},
	} {
		got, err := kleenex.Compile(c.src, kleenex.WithLines(kleenex.FailLine), withBatches).Append(nil, []byte(strings.Repeat(c.lines, copies)))
		require.NoError(t, err)
		require.Equal(t, strings.Repeat(c.want, copies), string(got), c.src)
	}
}

func TestReplaceInBatchesIsReplaceAllOnEachLine(t *testing.T) {
	patterns := rapid.SampledFrom([]string{`^a`, `\s+$`, `^$`, `b*`, `(a)(b)?`, `\bb\b`, `a\nb`, `[^a]`, `$`})
	testkit.Check(t, checks(60), func(t *rapid.T) {
		pair := kleenex.Pair{Pattern: patterns.Draw(t, "pattern"), Template: rapid.SampledFrom([]string{"", "x", "<$0>", "\n", "x\n"}).Draw(t, "template")}
		re := regexp.MustCompile(pair.Pattern)
		var input, want string
		for _, text := range rapid.SliceOfN(rapid.StringMatching(`[ab ]{0,4}`), 1, 6).Draw(t, "lines") {
			end := rapid.SampledFrom([]string{"\n", "\n", "\r\n"}).Draw(t, "end")
			input += text + end
			want += strings.ReplaceAll(re.ReplaceAllString(text, pair.Template), "\n", end) + end
		}
		copies := 10000 / len(input)
		got, err := kleenex.Replace([]kleenex.Pair{pair}, kleenex.WithLines(kleenex.FailLine), withBatches).Append(nil, []byte(strings.Repeat(input, copies)))
		require.NoError(t, err)
		require.Equal(t, strings.Repeat(want, copies), string(got))
	})
}

func TestARejectionAfterBatchesHasItsPlace(t *testing.T) {
	p := kleenex.Compile(`main := (/a/ | $fail(/b/))* /\n/`, kleenex.WithLines(kleenex.FailLine), withBatches)
	good := strings.Repeat("aa\n", 20000)
	for _, bad := range []string{"ab\n", "ac\n"} {
		got, err := p.Append(nil, []byte(good+bad+good))
		require.ErrorContains(t, err, "20001:2: input rejected at byte 60001")
		require.Equal(t, good, string(got))
	}
}
