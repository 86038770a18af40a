package kleenex_test

import (
	"errors"
	"io"
	"strings"
	"sync"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/internal/frozen"
)

// These tests run a file that is never generated again, so they also hold the library to the files that users keep.
// Package gosrc tests fresh ones.

const (
	fallbackInput  = "a=1\nkey=value\n"
	fallbackOutput = "<1:A>\n<value:KEY>\n"
)

var withoutPages = tuned(config.Tuning{RefusePages: true})

func angled(dst, src []byte) ([]byte, error) {
	return append(append(append(dst, '<'), src...), '>'), nil
}

func withFrozen(src string, opts ...kleenex.Option) *kleenex.Program {
	return kleenex.Compile(src, append([]kleenex.Option{kleenex.WithFallback(frozen.Format1), kleenex.WithFunc("tag", angled)}, opts...)...)
}

// fallenBack returns the frozen program where native code cannot run.
func fallenBack(t *testing.T, opts ...kleenex.Option) *kleenex.Program {
	t.Helper()
	p := withFrozen(frozen.Source1, append(opts, withoutPages)...)
	require.NoError(t, p.Err())
	require.Equal(t, kleenex.EngineGo, p.Info().Engine, p.Info().Reason)
	return p
}

func requireAppends(t *testing.T, p *kleenex.Program, input, want string) {
	t.Helper()
	out, err := p.Append(nil, []byte(input))
	require.NoError(t, err)
	require.Equal(t, want, string(out))
}

func TestFallbackComesAfterNativeCode(t *testing.T) {
	var stats kleenex.Stats
	p := withFrozen(frozen.Source1, kleenex.WithStats(&stats))
	requireAppends(t, p, fallbackInput, fallbackOutput)
	if info := p.Info(); hasNative {
		assert.Equal(t, kleenex.EngineNative, info.Engine)
		assert.Zero(t, stats.GoBytes.Load())
	} else {
		assert.Equal(t, kleenex.EngineGo, info.Engine)
		assert.NotEmpty(t, info.Reason)
		assert.Positive(t, stats.GoBytes.Load())
	}
}

func TestFallbackRunsWithoutNativeCode(t *testing.T) {
	var stats kleenex.Stats
	p := fallenBack(t, kleenex.WithStats(&stats))
	requireAppends(t, p, fallbackInput, fallbackOutput)
	assert.EqualValues(t, 2*len(fallbackInput), stats.GoBytes.Load(), "each stage's input counts")
	assert.EqualValues(t, len(fallbackOutput), stats.OutputBytes.Load())
	assert.Zero(t, stats.NativeBytes.Load()+stats.InterpBytes.Load()+stats.SimulatedBytes.Load())

	info := p.Info()
	assert.Equal(t, kleenex.Compile(`main := 1`, withoutPages).Info().Reason, info.Reason)
	assert.Equal(t, 2, info.Stages)
	assert.True(t, info.Complete)
	assert.Positive(t, info.States)
}

func TestFallbackYieldsToANamedEngine(t *testing.T) {
	for _, engine := range []kleenex.Engine{kleenex.EngineGo, kleenex.EngineInterp, kleenex.EngineSimulate} {
		p := withFrozen(frozen.Source1, kleenex.WithEngine(engine))
		requireAppends(t, p, fallbackInput, fallbackOutput)
		assert.Equal(t, engine, p.Info().Engine)
	}
	assert.Error(t, withFrozen(frozen.Source1, kleenex.WithEngine(kleenex.EngineNative), withoutPages).Err())
	assert.ErrorContains(t, kleenex.Compile(`main := 1`, kleenex.WithEngine(kleenex.EngineGo)).Err(), "WithFallback")
}

type laterFormat struct{}

func (laterFormat) KleenexFormat() int { return 1000 }

func TestFallbackThatDoesNotMatchNeverRuns(t *testing.T) {
	const stale = "generated from other source, or for another metric or other host functions"
	for name, c := range map[string]struct {
		src          string
		option       kleenex.Option
		want, reason string
	}{
		"source":   {strings.Replace(frozen.Source1, `":"`, `";"`, 1), nil, "<1;A>\n", stale},
		"comment":  {frozen.Source1 + "// new\n", nil, "<1:A>\n", stale},
		"metric":   {frozen.Source1, kleenex.WithMetric(kleenex.Hamming), "<1:A>\n", stale},
		"function": {frozen.Source1, kleenex.WithFunc("upper", angled), "<1:<a>>\n", stale},
		"format":   {frozen.Source1, kleenex.WithFallback(laterFormat{}), "<1:A>\n", "format 1000"},
	} {
		t.Run(name, func(t *testing.T) {
			var stats kleenex.Stats
			p := withFrozen(c.src, c.option, withoutPages, kleenex.WithStats(&stats))
			requireAppends(t, p, "a=1\n", c.want)
			assert.Zero(t, stats.GoBytes.Load())
			assert.Equal(t, kleenex.EngineInterp, p.Info().Engine)
			assert.Contains(t, p.Info().Reason, c.reason)
			assert.ErrorContains(t, withFrozen(c.src, c.option, kleenex.WithEngine(kleenex.EngineGo)).Err(), c.reason)
		})
	}
}

func TestFallbackIgnoresOptionsThatLeaveTheMeaning(t *testing.T) {
	p := fallenBack(t, kleenex.WithName("other.kex"), kleenex.WithFunc("unused", angled), kleenex.WithMetric(kleenex.LCS))
	requireAppends(t, p, fallbackInput, fallbackOutput)
}

func TestFallbackRejectsAsTheLibraryDoes(t *testing.T) {
	p, interpreter := fallenBack(t), withFrozen(frozen.Source1, kleenex.WithEngine(kleenex.EngineInterp))
	for input, place := range map[string]struct{ stage, offset int }{"a=1\nb?": {1, 5}, "a=1\nb=": {1, 6}, "a=1\nb=20\n": {2, 5}} {
		wantOut, want := interpreter.Append(nil, []byte(input))
		out, err := p.Append(nil, []byte(input))
		var rejection *kleenex.RejectError
		require.ErrorAs(t, err, &rejection)
		assert.Equal(t, place.stage, rejection.Stage, input)
		assert.EqualValues(t, place.offset, rejection.Offset, input)
		assert.Equal(t, want, err, input)
		assert.Equal(t, string(wantOut), string(out), input)
	}
}

func TestFallbackKeepsTheLibrarysLimits(t *testing.T) {
	var limit *kleenex.LimitError
	_, err := fallenBack(t, kleenex.WithLimits(kleenex.Limits{Buffer: 1000})).Append(nil, []byte(strings.Repeat("a", 5000)))
	require.ErrorAs(t, err, &limit)
	assert.Equal(t, kleenex.MaxBuffer, limit.Limit)
	assert.EqualValues(t, 1000, limit.Max)
	assert.InDelta(t, 1000, limit.Offset, 300)

	out, err := fallenBack(t, kleenex.WithLimits(kleenex.Limits{Output: 4})).Append(nil, []byte(fallbackInput))
	require.ErrorAs(t, err, &limit)
	assert.Equal(t, kleenex.MaxOutput, limit.Limit)
	assert.Equal(t, fallbackOutput[:4], string(out))
}

func TestFallbackHandsBackTheHostsErrors(t *testing.T) {
	broken := errors.New("broken")
	_, err := fallenBack(t, kleenex.WithFunc("tag", func(_, _ []byte) ([]byte, error) { return nil, broken })).Append(nil, []byte(fallbackInput))
	assert.ErrorIs(t, err, broken)
	assert.Same(t, broken, fallenBack(t).Transform(iotest.ErrReader(broken), io.Discard))
}

func TestFallbackReader(t *testing.T) {
	const times = 20_000 // several blocks
	p := fallenBack(t)
	assert.NoError(t, iotest.TestReader(p.NewReader(iotest.OneByteReader(strings.NewReader(fallbackInput))), []byte(fallbackOutput)))
	out, err := io.ReadAll(p.NewReader(strings.NewReader(strings.Repeat(fallbackInput, times))))
	require.NoError(t, err)
	assert.Equal(t, strings.Repeat(fallbackOutput, times), string(out))
}

func TestFallbackWriter(t *testing.T) {
	var out strings.Builder
	w := fallenBack(t).NewWriter(&out)
	_, err := io.WriteString(w, "a=1\nkey=val")
	require.NoError(t, err)
	assert.Equal(t, "<1:A>\n", out.String(), "what is decided is written at once")
	var rejection *kleenex.RejectError
	require.ErrorAs(t, w.Close(), &rejection)
	assert.True(t, rejection.AtEnd)

	out.Reset()
	w.Reset(&out)
	_, err = io.WriteString(w, fallbackInput)
	require.NoError(t, err)
	require.NoError(t, w.Close())
	assert.Equal(t, fallbackOutput, out.String())
}

func TestFallbackByLines(t *testing.T) {
	const input = "a=1\r\nbad\nb=2"
	requireAppends(t, fallenBack(t, kleenex.WithLines(kleenex.SkipLine)), input, "<1:A>\r\n<2:B>")
	requireAppends(t, fallenBack(t, kleenex.WithLines(kleenex.PassLine)), input, "<1:A>\r\nbad\n<2:B>")
	_, err := fallenBack(t, kleenex.WithLines(kleenex.FailLine)).Append(nil, []byte(input))
	var rejection *kleenex.RejectError
	require.ErrorAs(t, err, &rejection)
	assert.EqualValues(t, 2, rejection.Line)
}

func TestFallbackPresetsStayWithTheirProgram(t *testing.T) {
	p := fallenBack(t)
	var all sync.WaitGroup
	for prefix, program := range map[string]*kleenex.Program{
		"": p, "x ": p.WithRegisters(map[string]string{"prefix": "x "}), "y ": p.WithRegisters(map[string]string{"prefix": "y "}),
	} {
		all.Go(func() {
			for range 50 {
				out, err := program.Append(nil, []byte("a=1\nb=2\n"))
				assert.NoError(t, err)
				assert.Equal(t, prefix+"<1:A>\n"+prefix+"<2:B>\n", string(out))
			}
		})
	}
	all.Wait()
	assert.ErrorContains(t, p.WithRegisters(map[string]string{"other": ""}).Err(), `no register "other"`)
}
