package kleenex_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/internal/testkit"
	"github.com/kxrun/kx/internal/testkit/reference"
	"github.com/kxrun/kx/kleenex"
)

func TestConformance(t *testing.T) {
	cases := testkit.Cases(t)
	onEveryEngine(t, func(t *testing.T, s setup) {
		t.Parallel()
		for _, c := range cases {
			t.Run(c.Name, func(t *testing.T) { conform(t, s, c) })
		}
	})
}

func conform(t *testing.T, s setup, c testkit.Case) {
	p := s.compile(c.Program, kleenex.WithMetric(kleenex.Metric(c.Config().Metric)),
		kleenex.WithImports(c.Folder()), kleenex.WithLines(kleenex.OnReject(c.Lines))).WithRegisters(c.Presets)
	if c.Verdict == testkit.BadProgram {
		var bad *kleenex.CompileError
		require.ErrorAs(t, p.Err(), &bad)
		require.Equal(t, c.BadLine, bad.Problems[0].Line)
		return
	}
	if c.Verdict == testkit.Fails {
		_, err := p.Append(nil, c.Input)
		require.Error(t, err)
		require.Regexp(t, c.Says, ":"+err.Error())
		return
	}
	require.NoError(t, p.Err())
	if c.Matches != nil {
		matches, _, err := matchesOf(p, c.Input, 1)
		require.NoError(t, err)
		require.Equal(t, c.Matches, testkit.WithoutLines(matches))
	}
	want := reference.Result{Output: c.Output, Rejected: c.Verdict == testkit.Rejected, Offset: c.RejectedAt}
	out, err := p.Append(nil, c.Input)
	requireResult(t, want, out, err)
	out, err = transformInPieces(p, c.Input, 1)
	requireResult(t, want, out, err)
	for cut := 1; cut < len(c.Input) && !testing.Short(); cut++ {
		out, err = transformInPieces(p, c.Input, cut, len(c.Input))
		requireResult(t, want, out, err)
	}
}
