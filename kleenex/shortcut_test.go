package kleenex_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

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
