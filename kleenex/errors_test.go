package kleenex_test

import (
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/parse"
	"github.com/kxrun/kx/kleenex/peg"
)

// A type assertion on an error must work as well as errors.As does.
func TestEveryWayInGivesThePublicErrorTypes(t *testing.T) {
	const src = `main := /a/`
	bad := func() io.Reader { return strings.NewReader("b") }
	second := func(_ any, err error) error { return err }
	program, grammar, parser := kleenex.Compile(src), peg.Compile(src), parse.Compile("a")

	for i, err := range []error{
		program.Transform(bad(), io.Discard),
		second(program.Append(nil, []byte("b"))),
		second(io.ReadAll(program.NewReader(bad()))),
		second(program.NewWriter(io.Discard).Write([]byte("b"))),
		program.NewWriter(io.Discard).Close(),
		grammar.Transform(bad(), io.Discard),
		second(grammar.Append(nil, []byte("b"))),
		parser.Stream(t.Context(), bad(), io.Discard),
		parser.TwoPass(t.Context(), bad(), io.Discard),
		second(parser.Parse([]byte("b"))),
	} {
		require.IsType(t, new(kleenex.RejectError), err, i)
	}
	for i, err := range []error{
		kleenex.Compile("(").Err(),
		kleenex.Compile("(").Transform(bad(), io.Discard),
		kleenex.Replace([]kleenex.Pair{{Pattern: "("}}).Err(),
		peg.Compile("(").Err(),
		parse.Compile("(").Err(),
	} {
		require.IsType(t, new(kleenex.CompileError), err, i)
	}
	short := kleenex.WithLimits(kleenex.Limits{Source: 1})
	for i, err := range []error{kleenex.Compile(src, short).Err(), peg.Compile(src, short).Err(), parse.Compile("aa", short).Err()} {
		require.IsType(t, new(kleenex.LimitError), err, i)
	}
}

func TestAWrappedLimitIsPublicToo(t *testing.T) {
	err := kleenex.Compile(`main := /a/`, kleenex.WithEngine(kleenex.EngineInterp), kleenex.WithLimits(kleenex.Limits{Cache: 1})).Err()
	var limit *kleenex.LimitError
	require.ErrorAs(t, err, &limit)
	require.Equal(t, kleenex.MaxCache, limit.Limit)
}
