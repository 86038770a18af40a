package kleenex_test

import (
	"cmp"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/testkit"
	"github.com/kxrun/kx/internal/testkit/reference"
	"github.com/kxrun/kx/kleenex"
)

// matchesOf returns the matches by stage, as the reference does, and the output.
func matchesOf(p *kleenex.Program, input []byte, sizes ...int) (matches []reference.Match, out []byte, err error) {
	listened := p.WithMatches(func(m kleenex.Match) { matches = append(matches, reference.Match(m)) })
	if sizes == nil {
		out, err = listened.Append(nil, input)
	} else {
		out, err = transformInPieces(listened, input, sizes...)
	}
	slices.SortStableFunc(matches, func(a, b reference.Match) int { return cmp.Compare(a.Stage, b.Stage) })
	return matches, out, err
}

func TestRandomLibraryProgramsMatchTheReference(t *testing.T) {
	samples := testkit.Samples(testkit.Programs(testkit.All|testkit.Libraries), 4)
	testkit.Check(t, checks(80), func(t *rapid.T) {
		sample := samples.Draw(t, "sample")
		sizes := rapid.SliceOfN(rapid.IntRange(1, 200), 1, 4).Draw(t, "read sizes")
		somePasses := setup{name: "some passes", engine: kleenex.EngineAuto, tuning: config.Tuning{
			Off: config.Pass(rapid.Uint32().Draw(t, "off")) & config.AllPasses, CompileBudget: 200,
		}}
		for _, s := range append(setups(), somePasses) {
			p := withKnownRegisters(s.compile(sample.Program, kleenex.WithMetric(kleenex.Metric(sample.Metric))), sample.Presets)
			require.NoError(t, p.Err(), s)
			for _, trial := range sample.Trials {
				out, err := p.Append(nil, trial.Input)
				requireLabelledResult(t, trial.Want, trial.Want.Matches, out, err, s)
				for _, cuts := range [][]int{nil, sizes} {
					matches, out, err := matchesOf(p, trial.Input, cuts...)
					requireLabelledResult(t, trial.Want, matches, out, err, s)
				}
			}
		}
	})
}

func requireLabelledResult(t require.TestingT, want reference.Result, matches []reference.Match, out []byte, err error, s setup) {
	if !want.Rejected {
		requireResult(t, want, out, err, s)
		require.Equal(t, want.Matches, matches, s)
		return
	}
	var rejection *kleenex.RejectError
	require.ErrorAs(t, err, &rejection, s)
	// A stream can meet a $fail, or a later stage's rejection, before the place where the reference gives up.
	if rejection.Stage == want.Stage && (want.Message != "" || rejection.Message == "") {
		requireResult(t, want, out, err, s)
		require.Equal(t, want.Message, rejection.Message, s)
	}
}

// These cross many reads, and leave labels undecided across them, in marks and on tapes.
func TestPlacesInLongInput(t *testing.T) {
	line := strings.Repeat("ab 12 ", 9) + "\n"
	input := []byte(strings.Repeat(strings.Repeat(line, 100)+";", 2) + strings.Repeat("x", 5000) + "7!")
	for _, src := range []string{
		`main := (#n(/\d+/) | ~/./)*`,
		`main := (#late(~/[^;!]*/) /;/ | #other(/[^;!]*/) /!/)*`,
		`main := (#all((#n(~/\d+/) | ~/[^;!\d]/)*) /;/ | ~/[^;!]*/ #end(/!/))*`,
		`start: a >> b  a := (#x(~/;/) | /./)*  b := (#line(/[^\n]*\n/) | #rest(/[^\n]+\z/))*`,
	} {
		want, err := reference.Run(src, input, config.New[kleenex.Option](), nil)
		require.NoError(t, err)
		for _, engine := range []kleenex.Engine{kleenex.EngineAuto, kleenex.EngineInterp, kleenex.EngineSimulate} {
			for _, size := range []int{37, 1000, 1 << 16} {
				matches, _, err := matchesOf(kleenex.Compile(src, kleenex.WithEngine(engine)), input, size)
				require.NoError(t, err)
				require.True(t, slices.Equal(want.Matches, matches), "%s on %s in pieces of %d", src, engine, size)
			}
		}
	}
}

func TestMatchesInLineMode(t *testing.T) {
	const src = `start: a >> b
		a := #line(#n(/\d/) "+" /[a-z]*\n/)
		b := /./ #plus(/\+/) /[^x]*/`
	p := kleenex.Compile(src, kleenex.WithLines(kleenex.SkipLine))
	for range 2 { // the second run has the stream of the first
		matches, out, err := matchesOf(p, []byte("1a\r\n2!\n3b"))
		require.NoError(t, err)
		assert.Equal(t, "1+a\r\n3+b", string(out))
		assert.Equal(t, []reference.Match{
			{Label: "n", Stage: 1, Start: 0, End: 1, Line: 1, Column: 1}, {Label: "line", Stage: 1, Start: 0, End: 4, Line: 1, Column: 1},
			{Label: "n", Stage: 1, Start: 7, End: 8, Line: 3, Column: 1}, {Label: "line", Stage: 1, Start: 7, End: 9, Line: 3, Column: 1},
			{Label: "plus", Stage: 2, Start: 1, End: 2, Line: 1, Column: 2}, {Label: "plus", Stage: 2, Start: 5, End: 6, Line: 3, Column: 2},
		}, matches)
	}
}

func TestEachStreamHasItsOwnListener(t *testing.T) {
	p := kleenex.MustCompile(`main := (#n(/\d/) !r | /./)*`)
	var first, second []int64
	one := p.WithRegisters(map[string]string{"r": "!"}).WithMatches(func(m kleenex.Match) { first = append(first, m.Start) })
	var out strings.Builder
	w := one.NewWriter(&out)
	_, err := io.WriteString(w, "a1")
	require.NoError(t, err)
	assert.Equal(t, []int64{1}, first, "a match is reported as soon as it is decided")

	_, err = p.WithMatches(func(m kleenex.Match) { second = append(second, m.Start) }).Append(nil, []byte("2"))
	require.NoError(t, err)
	_, err = one.WithMatches(nil).Append(nil, []byte("3"))
	require.NoError(t, err)
	w.Reset(&out)
	_, err = io.WriteString(w, "ab4")
	require.NoError(t, err)
	assert.Equal(t, []int64{1, 2}, first)
	assert.Equal(t, []int64{0}, second)
	assert.Equal(t, "a1!ab4!", out.String())
}

func TestLabelsCostNothingUntilHeard(t *testing.T) {
	plain, labelled := kleenex.MustCompile(`main := (~/\d+/ "#" | /./)*`), kleenex.MustCompile(`main := (~#n(/\d+/) "#" | /./)*`)
	want, got := plain.Info(), labelled.Info()
	want.CompileTime = got.CompileTime
	assert.Equal(t, want, got)

	if raceDetector {
		return // the race detector empties pools at random
	}
	count, input, out := 0, []byte("a 1 b 22\n"), make([]byte, 0, 100)
	listened := labelled.WithMatches(func(kleenex.Match) { count++ })
	assert.Zero(t, testing.AllocsPerRun(100, func() { _, _ = listened.Append(out, input) }))
	assert.Equal(t, 2*101, count)
}

func TestFail(t *testing.T) {
	const src = `main := (/[a-z\n]/ | ~$fail(~/;+/ "no semicolons\n") | $fail("odd: " /./))*`
	onEveryEngine(t, func(t *testing.T, s setup) {
		out, err := transformInPieces(s.compile(src), []byte("ab\nc;;d"), 1)
		assert.Equal(t, "ab\nc", string(out))
		assert.Equal(t, &kleenex.RejectError{Offset: 4, Line: 2, Column: 2, Message: "no semicolons"}, err)
		require.EqualError(t, err, "2:2: input rejected at byte 4: no semicolons")

		_, err = s.compile(src).Append(nil, []byte("\x1b"))
		require.EqualError(t, err, `1:1: input rejected at byte 0: "odd: \x1b"`)

		out, err = s.compile(src, kleenex.WithLines(kleenex.SkipLine)).Append(nil, []byte("a\nb;\nc\n"))
		require.NoError(t, err)
		assert.Equal(t, "a\nc\n", string(out))
	})
	own := kleenex.WithFunc("fail", func(dst, src []byte) ([]byte, error) { return append(dst, "mine"...), nil })
	out, err := kleenex.Compile(`main := $fail(1) ~$fail(1)`, own).Append(nil, nil)
	require.NoError(t, err)
	assert.Equal(t, "mine", string(out), "a host's function of that name is an ordinary one")
}
