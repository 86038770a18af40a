package kleenex_test

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/testkit/reference"
	"github.com/kxrun/kx/kleenex"
)

// setup is an engine with its switches.
type setup struct {
	name   string
	engine kleenex.Engine
	tuning config.Tuning
	cache  int
}

var hasNative = kleenex.Compile(`main := 1`).Info().Engine == kleenex.EngineNative

// setups returns every engine, with budgets that force each crossing between tiers.
func setups() []setup {
	all := []setup{
		{name: "interp", engine: kleenex.EngineInterp},
		{name: "simulate", engine: kleenex.EngineSimulate},
		{name: "simulate in bursts", engine: kleenex.EngineSimulate, tuning: config.Tuning{Eager: true}},
		{name: "interp without passes", engine: kleenex.EngineInterp, tuning: config.Tuning{Off: config.AllPasses}},
		{name: "tiny cache", engine: kleenex.EngineAuto, cache: 6000, tuning: config.Tuning{Eager: true}},
		{name: "no credit", engine: kleenex.EngineAuto, tuning: config.Tuning{CompileBudget: 2, BuildCredit: 3, Eager: true, Off: config.Traces}},
		{name: "search in Go", engine: kleenex.EngineInterp, tuning: config.Tuning{AlwaysSearch: true}},
		{name: "search with a tiny cache", engine: kleenex.EngineAuto, cache: 40_000, tuning: config.Tuning{AlwaysSearch: true}},
	}
	if !hasNative {
		return all
	}
	return append(all,
		setup{name: "native", engine: kleenex.EngineNative, tuning: config.Tuning{CompileBudget: 200}},
		setup{name: "scalar", engine: kleenex.EngineNative, tuning: config.Tuning{CompileBudget: 200, InstructionSet: config.Scalar}},
		setup{name: "avx2", engine: kleenex.EngineNative, tuning: config.Tuning{CompileBudget: 200, InstructionSet: config.AVX2}},
		setup{name: "tables", engine: kleenex.EngineNative, tuning: config.Tuning{CompileBudget: 200, AllTables: true}},
		setup{name: "traces", engine: kleenex.EngineNative, tuning: config.Tuning{CompileBudget: 200, Eager: true}},
		setup{name: "native without passes", engine: kleenex.EngineNative, tuning: config.Tuning{CompileBudget: 50, Off: config.AllPasses}},
		setup{name: "recompiling", engine: kleenex.EngineNative, tuning: config.Tuning{CompileBudget: 1, BuildCredit: 40, Eager: true}},
	)
}

func (s setup) compile(src string, opts ...kleenex.Option) *kleenex.Program {
	return kleenex.Compile(src, append(opts, s.options()...)...)
}

func (s setup) options() []kleenex.Option {
	return []kleenex.Option{kleenex.WithEngine(s.engine), func(c *config.Config) {
		c.Tuning, c.Limits.Cache = s.tuning, cmp.Or(s.cache, c.Limits.Cache)
	}}
}

func onEveryEngine(t *testing.T, test func(*testing.T, setup)) {
	t.Helper()
	for _, s := range setups() {
		t.Run(s.name, func(t *testing.T) { test(t, s) })
	}
}

func tuned(tuning config.Tuning) kleenex.Option {
	return func(c *config.Config) { c.Tuning = tuning }
}

func needNative(tb testing.TB) {
	tb.Helper()
	if !hasNative {
		tb.Skipf("no native code on %s/%s", runtime.GOOS, runtime.GOARCH)
	}
}

// pieces is a reader whose reads have the given sizes, over and over.
type pieces struct {
	data  []byte
	sizes []int
	reads int
}

func (r *pieces) Read(p []byte) (int, error) {
	if len(r.data) == 0 {
		return 0, io.EOF
	}
	n := copy(p, r.data[:min(len(r.data), r.sizes[r.reads%len(r.sizes)])])
	r.data, r.reads = r.data[n:], r.reads+1
	return n, nil
}

func transformInPieces(p *kleenex.Program, input []byte, sizes ...int) ([]byte, error) {
	var out bytes.Buffer
	err := p.Transform(&pieces{data: input, sizes: sizes}, &out)
	return out.Bytes(), err
}

// requireResult holds a run to what the reference or a conformance case says.
func requireResult(t require.TestingT, want reference.Result, out []byte, err error, context ...fmt.Stringer) {
	if !want.Rejected {
		if err != nil || !bytes.Equal(want.Output, out) {
			require.NoError(t, err, "%v", context)
			require.Equal(t, string(want.Output), string(out), "%v", context)
		}
		return
	}
	rejection, ok := errors.AsType[*kleenex.RejectError](err)
	require.True(t, ok, "want a rejection, got %v; %v", err, context)
	// A later stage may reject its partial input before an earlier one meets its bad byte.
	if want.Offset != reference.Unknown && (want.Stage == 0 || rejection.Stage <= want.Stage) {
		require.Equal(t, want.Offset, rejection.Offset, "%v", context)
	}
}

func (s setup) String() string { return fmt.Sprintf("%s %+v", s.name, s.tuning) }
