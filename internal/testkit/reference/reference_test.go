package reference_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/internal/testkit"
	"github.com/kxrun/kx/internal/testkit/reference"
)

func defaults() *config.Config { return config.New[func(*config.Config)]() }

func TestConformance(t *testing.T) {
	for _, c := range testkit.Cases(t) {
		if c.Lines != "" {
			continue // the reference has no line mode
		}
		got, err := reference.Run(c.Program, c.Input, c.Config(), c.Presets)
		switch c.Verdict {
		case testkit.BadProgram:
			var bad *fault.CompileError
			require.ErrorAs(t, err, &bad, c.Name)
			assert.Equal(t, c.BadLine, bad.Problems[0].Line, c.Name)
		case testkit.Fails:
			assert.True(t, err != nil || got.Message != "", c.Name)
		case testkit.Rejected:
			require.NoError(t, err, c.Name)
			assert.Equal(t, reference.Result{Rejected: true, Offset: c.RejectedAt}, got, c.Name)
		default:
			require.NoError(t, err, c.Name)
			assert.False(t, got.Rejected, c.Name)
			assert.Equal(t, string(c.Output), string(got.Output), c.Name)
			assert.Equal(t, c.Matches, testkit.WithoutLines(got.Matches), c.Name)
		}
	}
}

func TestRejections(t *testing.T) {
	for _, c := range []struct {
		program, input string
		offset         int64
		stage          int
	}{
		{`main := /(a*)*(a|aa)*b/`, strings.Repeat("a", 5000), 5000, 0}, // exponential without the memo
		{`main := /ab[^\x00-\xff]/ | /ac/`, "ab", 1, 0},
		{"main := /a/ loop | /b/\nloop := /a/ loop", "aaa", 0, 0},
		{`main := /[æø]/`, "å", 1, 0},
		{`main := /(?u)./`, "\xe0\x80\x80", 1, 0},
		{`main := /a(?=b)./`, "ac", reference.Unknown, 0},
		{"start: a >> b\na := \"x\" /.*/\nb := /x*/", "xy", 2, 2},
	} {
		got, err := reference.Run(c.program, []byte(c.input), defaults(), nil)
		require.NoError(t, err)
		assert.Equal(t, reference.Result{Rejected: true, Offset: c.offset, Stage: c.stage}, got, c.program)
	}
}

func TestErrors(t *testing.T) {
	c, broken := defaults(), errors.New("broken")
	c.Funcs = map[string]config.Func{"f": func(_, _ []byte) ([]byte, error) { return nil, broken }}
	_, err := reference.Run(`main := $f(1)`, nil, c, nil)
	require.ErrorIs(t, err, broken)

	c.Limits.Buffer = 1 << 10
	_, err = reference.Run(testkit.Read(t, "stress", "doubling.kex"), make([]byte, 100), c, nil)
	var limit *fault.LimitError
	require.ErrorAs(t, err, &limit)
}
