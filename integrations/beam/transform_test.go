package kxbeam

import (
	"os"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/testing/passert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex"
)

func errorOf(program, input string) string {
	_, err := kleenex.MustCompile(program).Append(nil, []byte(input))
	return err.Error()
}

func TestTransformCarriesItsImports(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "lib/mask.kex", mask)
	write(t, dir, "lib/all.kex", `import "mask.kex" import "std/strip-ansi" start: strip-ansi >> mask`)
	program, err := Load(write(t, dir, "main.kex", `import "lib/all.kex" start: all`))
	require.NoError(t, err)
	require.NoError(t, os.RemoveAll(dir))

	p, s := beam.NewPipelineWithRoot()
	outputs, rejected := Transform(s, program, beam.Create(s, "a sec\x1b[0mret", "", "two\nlines", "a secret!"))
	passert.Equals(s, outputs, "a ***", "", "two\nlines")
	passert.Count(s, rejected, "rejected", 1)
	require.Equal(t, map[string]int64{"records": 4, "rejected": 1, "bytes": 30, "matches.word": 2}, run(t, p))
}

func TestTransformOfLines(t *testing.T) {
	const quote = `main := "<" /\w*/ ">" /\n/`
	p, s := beam.NewPipelineWithRoot()
	outputs, rejected := Transform(s, Program{Source: []byte(quote), Lines: true}, beam.Create(s, "a", "", "b c"))
	passert.Equals(s, outputs, "<a>", "<>")
	passert.Equals(s, rejected, Rejected{Record: []byte("b c"), Error: errorOf(quote, "b c\n")})
	run(t, p)
}

func TestLoad(t *testing.T) {
	_, err := Load(write(t, t.TempDir(), "bad.kex", "\nmain := nothing"))
	require.ErrorContains(t, err, "bad.kex:2:9")
	_, err = Load("missing.kex")
	require.ErrorIs(t, err, os.ErrNotExist)
	_, err = Load("std/strip-ansy")
	require.ErrorContains(t, err, `"std/strip-ansi"?`)
}

func TestWorkerCompilesOnce(t *testing.T) {
	compile := func(lines bool) *compiled {
		program, err := Program{Source: []byte(mask), Lines: lines}.onWorker(t.Context())
		require.NoError(t, err)
		return program
	}
	require.Same(t, compile(false), compile(false))
	require.NotSame(t, compile(false), compile(true))
}
