package runtime

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/kxrun/kx/amd64"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/internal/funcs"
	"github.com/kxrun/kx/runtime/pages"
	"github.com/kxrun/kx/sst"
	"github.com/kxrun/kx/sst/fst"
)

const (
	// DefaultCompileBudget is how many states Load explores: tens of milliseconds at worst, and all of most programs.
	DefaultCompileBudget = 1500

	// Building a transition costs about as much as simulating 30 bytes. Streams may build defaultBuildCredit of them,
	// and one more for every bytesPerBuild bytes; without credit they simulate, so a thrashing cache costs little.
	defaultBuildCredit = 30_000
	bytesPerBuild      = 256

	// Compiling a state costs about as much as leaving native code so many times.
	detoursPerState = 64
)

// engine runs one stage of a program, for all its streams.
type engine struct {
	graph   *sst.Graph
	config  *config.Config
	pool    []byte // the program's texts, padded for wide copies
	funcs   []config.Func
	opening []byte // what is written before any input; known only where shortcuts are taken
	stage   int    // from 1, or 0 without a pipeline

	kind      config.Engine
	reason    string
	complete  bool
	codeLimit int

	runs      []*run  // for the interpreter, where there is no native code
	first     *native // what Load compiled; its states outlast a flush
	native    atomic.Pointer[native]
	credit    atomic.Int64 // in bytes
	detours   atomic.Int64 // transitions taken in Go that new code would take
	compiling atomic.Bool
}

// newEngine takes its share of limits that hold for all the stages together.
func newEngine(ctx context.Context, t *fst.Transducer, c *config.Config, stages int) (*engine, error) {
	e := &engine{
		graph:  sst.NewGraph(sst.NewMachine(t, c.Tuning), c.Limits.Cache/stages),
		config: c, codeLimit: c.Limits.Code / stages,
		pool: append([]byte(t.Pool), make([]byte, shortCopy)...),
	}
	e.credit.Store(e.fullCredit())
	for _, name := range t.Funcs {
		f, ok := funcs.Lookup(name, c)
		if !ok {
			return nil, fmt.Errorf("unknown function %q", name)
		}
		e.funcs = append(e.funcs, f)
	}
	err := e.choose(ctx, stages)
	if err == nil && e.kind == config.Interp && c.Tuning.Has(config.Runs) {
		e.runs, err = e.findRuns(ctx)
	}
	return e, err
}

// choose settles the kind of engine, and compiles what that needs.
func (e *engine) choose(ctx context.Context, stages int) error {
	c := e.config
	e.kind, e.reason = c.Engine, "asked for"
	if c.Engine == config.Simulate {
		return nil
	}
	if e.graph.Overfull() {
		return e.fallBack(config.Simulate, &fault.LimitError{Limit: fault.MaxCache, Max: int64(c.Limits.Cache), File: c.Name})
	}
	if c.Engine == config.Interp {
		return nil
	}
	if pages.ErrUnavailable != nil {
		return e.fallBack(config.Interp, pages.ErrUnavailable)
	}
	var err error
	if e.complete, err = e.graph.Explore(ctx, cmp.Or(c.Tuning.CompileBudget, DefaultCompileBudget/stages+1)); err != nil {
		return err
	}
	if e.first, err = e.compile(); errors.Is(err, amd64.ErrTooLarge) {
		err = &fault.LimitError{Limit: fault.MaxCode, Max: int64(c.Limits.Code), File: c.Name}
	}
	if err != nil {
		return e.fallBack(config.Interp, err)
	}
	e.native.Store(e.first)
	if e.kind, e.reason = config.Native, ""; !e.complete {
		e.reason = "the SST exceeds the compile budget: further states are compiled as input reaches them"
	}
	return nil
}

// fallBack settles for a slower engine, unless the faster one was asked for by name.
func (e *engine) fallBack(to config.Engine, why error) error {
	if e.config.Engine != config.Auto {
		return fmt.Errorf("the %s engine cannot run: %w", e.config.Engine, why)
	}
	e.kind, e.reason = to, why.Error()
	return nil
}

func (e *engine) fullCredit() int64 {
	return int64(cmp.Or(e.config.Tuning.BuildCredit, defaultBuildCredit)) * bytesPerBuild
}

// mayBuild spends the credit for a transition or a state, if there is enough.
func (e *engine) mayBuild() bool {
	if e.config.Engine == config.Interp {
		return true
	}
	if e.credit.Load() < bytesPerBuild {
		return false
	}
	e.credit.Add(-bytesPerBuild)
	return true
}

// account takes note of a stream's work, and compiles again once the detours have cost as much as that will.
func (e *engine) account(bytes, detours int) {
	if e.credit.Load() < e.fullCredit() {
		e.credit.Add(int64(bytes))
	}
	code := e.native.Load()
	if code != e.first && code.flushes != e.graph.Flushes() {
		e.native.CompareAndSwap(code, e.first)
	}
	if detours == 0 {
		return
	}
	due := e.detours.Add(int64(detours)) > detoursPerState*int64(len(e.graph.States()))
	switch eager := e.config.Tuning.Eager; {
	case !due && !eager || !e.compiling.CompareAndSwap(false, true):
	case eager:
		e.recompile()
	default:
		go e.recompile()
	}
}

// recompile replaces the native code. If it fails, as it will again, the old code stays for good.
func (e *engine) recompile() {
	if code, err := e.compile(); err == nil {
		e.native.Store(code)
		e.detours.Store(0)
		e.compiling.Store(false)
	}
}
