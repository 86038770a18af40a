package kleenex_test

import (
	"bytes"
	"context"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/bench/workload"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/testkit"
	"github.com/kxrun/kx/kleenex"
)

func requireLimit(t *testing.T, want kleenex.Limit, err error) {
	t.Helper()
	var limit *kleenex.LimitError
	require.ErrorAs(t, err, &limit)
	require.Equal(t, want, limit.Limit)
}

func TestProgramsBeyondALimitAreRefused(t *testing.T) {
	for name, c := range map[string]struct {
		src    string
		limits kleenex.Limits
		want   kleenex.Limit
	}{
		"long source":    {maskTokens, kleenex.Limits{Source: 10}, kleenex.MaxSource},
		"parentheses":    {"main := " + strings.Repeat("(", 1e6) + "1" + strings.Repeat(")", 1e6), kleenex.Limits{}, kleenex.MaxNesting},
		"large count":    {`main := /a/{100001}`, kleenex.Limits{}, kleenex.MaxRepeat},
		"nested counts":  {`main := ((/a/{1000}){1000}){1000}`, kleenex.Limits{}, kleenex.MaxTransducer},
		"tower of rules": {testkit.Read(t, "stress", "tower.kex"), kleenex.Limits{}, kleenex.MaxTransducer},
	} {
		t.Run(name, func(t *testing.T) {
			requireLimit(t, c.want, kleenex.Compile(c.src, kleenex.WithLimits(c.limits)).Err())
		})
	}
}

func TestAutoFallsBackWhereANamedEngineFails(t *testing.T) {
	needNative(t)
	for reason, c := range map[string]struct {
		option kleenex.Option
		engine kleenex.Engine
	}{
		"max-code limit exceeded":             {kleenex.WithLimits(kleenex.Limits{Code: 100}), kleenex.EngineInterp},
		"max-cache limit exceeded":            {kleenex.WithLimits(kleenex.Limits{Cache: 100}), kleenex.EngineSimulate},
		"the system refuses executable pages": {tuned(config.Tuning{RefusePages: true}), kleenex.EngineInterp},
	} {
		p := kleenex.Compile(maskTokens, c.option)
		require.Equal(t, c.engine, p.Info().Engine)
		require.Contains(t, p.Info().Reason, reason)
		out, err := p.Append(nil, []byte("a tok_1"))
		require.NoError(t, err)
		require.Equal(t, "a <token>", string(out))
		require.ErrorContains(t, kleenex.Compile(maskTokens, c.option, kleenex.WithEngine(kleenex.EngineNative)).Err(), reason)
	}
	require.ErrorContains(t, kleenex.Compile(maskTokens, kleenex.WithEngine("turbo")).Err(), `unknown engine "turbo"`)
}

func TestEndlessHoldingEndsAtTheBufferLimit(t *testing.T) {
	for name, src := range map[string]string{
		"doubling":  testkit.Read(t, "stress", "doubling.kex"),
		"undecided": testkit.Read(t, "stress", "undecided.kex"),
		"register":  testkit.Read(t, "stress", "reverse.kex"),
		"tape":      `main := (r@/./ !r !r)* /1/ | /[^1]*2/`,
		"pipeline":  `start: a >> b  a := /.*/  b := r@/.*/ !r`,
	} {
		t.Run(name, func(t *testing.T) {
			onEveryEngine(t, func(t *testing.T, s setup) {
				var out bytes.Buffer
				p := s.compile(src, kleenex.WithLimits(kleenex.Limits{Buffer: 20 << 10}))
				requireLimit(t, kleenex.MaxBuffer, p.Transform(endless("abc\n"), &out))
				require.Zero(t, out.Len())
			})
		})
	}
	lines := kleenex.Compile(`main := /.*/`, kleenex.WithLines(kleenex.SkipLine), kleenex.WithLimits(kleenex.Limits{Buffer: 1 << 20}))
	requireLimit(t, kleenex.MaxBuffer, lines.Transform(endless("a"), io.Discard))
}

func TestOnlyWhatIsHeldCountsAgainstTheBufferLimit(t *testing.T) {
	input := "head:" + strings.Repeat("a long line without end ", 4000)
	onEveryEngine(t, func(t *testing.T, s setup) {
		p := s.compile(`main := r@/[a-z]+/ ~/:/ /.*/ !r`, kleenex.WithLimits(kleenex.Limits{Buffer: 1000}))
		out, err := p.Append(nil, []byte(input))
		require.NoError(t, err)
		require.Equal(t, input[5:]+"head", string(out))
	})
}

func TestOutputLimit(t *testing.T) {
	p := kleenex.Compile(`main := (~/a/ "bb")*`, kleenex.WithLimits(kleenex.Limits{Output: 6}))
	out, err := p.Append(nil, []byte("aaaa"))
	requireLimit(t, kleenex.MaxOutput, err)
	require.Equal(t, "bbbbbb", string(out))
	_, err = p.Append(nil, []byte("aaa"))
	require.NoError(t, err)
}

// countdown is a context that is cancelled after it has been asked so many times.
type countdown struct {
	context.Context
	left *int
}

func (c countdown) Err() error {
	*c.left--
	if *c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestCompilationCanBeCancelled(t *testing.T) {
	needNative(t)
	for _, checks := range []int{0, 1, 50} {
		p := kleenex.CompileContext(countdown{t.Context(), &checks}, testkit.Read(t, "stress", "secrets.kex"))
		require.ErrorIs(t, p.Err(), context.Canceled)
	}
}

func TestAStreamCrossesEveryTier(t *testing.T) {
	needNative(t)
	src, input := testkit.Read(t, "stress", "secrets.kex"), workload.Named("redact").Input(40<<10)
	want, err := kleenex.Compile(src, kleenex.WithEngine(kleenex.EngineSimulate)).Append(nil, input)
	require.NoError(t, err)

	var stats kleenex.Stats
	p := kleenex.Compile(src, kleenex.WithStats(&stats), kleenex.WithLimits(kleenex.Limits{Cache: 200 << 10}),
		tuned(config.Tuning{CompileBudget: 5, BuildCredit: 300, Eager: true}))
	got, err := transformInPieces(p, input, 500)
	require.NoError(t, err)
	require.Equal(t, want, got)
	require.Positive(t, stats.NativeBytes.Load())
	require.Positive(t, stats.InterpBytes.Load())
	require.Positive(t, stats.SimulatedBytes.Load())
	require.False(t, p.Info().Complete)
	require.Less(t, p.Info().States, 1000)
}

func TestALargeProgramBecomesNativeAsItRuns(t *testing.T) {
	needNative(t)
	var stats kleenex.Stats
	input := workload.Named("redact").Input(200 << 10)
	p := kleenex.Compile(testkit.Read(t, "stress", "secrets.kex"), kleenex.WithStats(&stats), tuned(config.Tuning{Eager: true, Off: config.Search}))
	for range 3 {
		stats.NativeBytes.Store(0)
		require.NoError(t, p.Transform(bytes.NewReader(input), io.Discard))
	}
	require.Greater(t, float64(stats.NativeBytes.Load()), 0.99*float64(len(input)))
}
