// Package tier chooses how a transducer runs (native code, the interpreter, simulation or a search),
// and moves each stream to the fastest tier that has its next transition.
package tier

import (
	"cmp"
	"context"
	"fmt"
	"sync/atomic"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/internal/funcs"
	"github.com/kxrun/kx/runtime/interp"
	"github.com/kxrun/kx/runtime/jit"
	"github.com/kxrun/kx/runtime/pages"
	"github.com/kxrun/kx/runtime/search"
	"github.com/kxrun/kx/sst"
	"github.com/kxrun/kx/sst/fst"
)

const (
	// DefaultCompileBudget is how many states New explores: tens of milliseconds at worst, and all of most programs.
	DefaultCompileBudget = 1500

	// Building a transition costs about as much as simulating 30 bytes. Streams may build defaultBuildCredit of them,
	// and one more for every bytesPerBuild bytes; without credit they simulate, so a thrashing cache costs little.
	defaultBuildCredit = 30_000
	bytesPerBuild      = 256

	// Compiling a state costs about as much as leaving native code so many times.
	detoursPerState = 64
)

// Engine runs one stage of a program, for all its streams.
type Engine struct {
	Graph    *sst.Graph
	Search   *search.Engine // nil unless the stage is a search
	Spec     core.Spec
	Kind     config.Engine
	Reason   string // why it is not native code throughout, or ""
	Complete bool   // New built and compiled all the states

	config      *config.Config
	codeLimit   int
	interpreter *interp.Interpreter // where there is no native code
	first       *jit.Code           // what New compiled; its states outlast a flush
	native      atomic.Pointer[jit.Code]
	credit      atomic.Int64 // in bytes
	detours     atomic.Int64 // transitions taken in Go that new code would take
	compiling   atomic.Bool
	race        race
	trainer     trainer
}

// New chooses the fastest tier for a transducer, and compiles as much of it as the budget allows. The number is that of
// core.Spec. So many engines share the limits that hold for a whole program.
func New(ctx context.Context, t *fst.Transducer, c *config.Config, number, sharers int) (*Engine, error) {
	e := &Engine{
		config: c, codeLimit: c.Limits.Code / sharers,
		Spec: core.Spec{
			Rule: t.Name, Number: number, Registers: len(t.Registers), FuncNames: t.Funcs, Labels: t.Labels,
			Pool: append([]byte(t.Pool), make([]byte, core.ShortCopy)...),
		},
	}
	states := e.planSearch(sst.NewMachine(t, c.Tuning), sharers)
	e.credit.Store(e.fullCredit())
	for _, r := range e.Graph.Presets {
		e.Spec.Presets = append(e.Spec.Presets, t.Registers[r])
	}
	for _, name := range t.Funcs {
		f, ok := funcs.Lookup(name, c)
		if !ok {
			return nil, fmt.Errorf("unknown function %q", name)
		}
		e.Spec.Funcs = append(e.Spec.Funcs, f)
	}
	err := e.choose(ctx, states)
	if err == nil && e.Kind == config.Interp {
		e.interpreter, err = interp.New(ctx, e.Graph, c.Tuning)
	}
	if e.Search != nil {
		e.startRace()
	}
	return e, err
}

// Code returns the latest native code, or nil.
func (e *Engine) Code() *jit.Code { return e.native.Load() }

// choose settles the kind of engine, and compiles what that needs.
func (e *Engine) choose(ctx context.Context, states int) error {
	c := e.config
	e.Kind, e.Reason = c.Engine, "asked for"
	if c.Engine == config.Simulate {
		return nil
	}
	if e.Graph.Overfull() {
		return e.fallBack(config.Simulate, &fault.LimitError{Limit: fault.MaxCache, Max: int64(c.Limits.Cache), File: c.Name})
	}
	if c.Engine == config.Interp {
		return nil
	}
	if pages.ErrUnavailable != nil {
		return e.fallBack(config.Interp, pages.ErrUnavailable)
	}
	var err error
	e.Complete, err = e.Graph.Explore(ctx, cmp.Or(c.Tuning.CompileBudget, states))
	if err != nil {
		return err
	}
	e.first, err = jit.Compile(e.Graph, nil, c, e.codeLimit)
	if err != nil {
		return e.fallBack(config.Interp, err)
	}
	e.native.Store(e.first)
	e.trainer.spread = firstSample + samplePerByte*int64(e.first.Size)
	e.Kind, e.Reason = config.Native, ""
	if !e.Complete {
		e.Reason = "the SST exceeds the compile budget: further states are compiled as input reaches them"
	}
	return nil
}

// fallBack settles for a slower engine, unless the faster one was asked for by name.
func (e *Engine) fallBack(to config.Engine, why error) error {
	if e.config.Engine != config.Auto {
		return fmt.Errorf("the %s engine cannot run: %w", e.config.Engine, why)
	}
	e.Kind, e.Reason = to, why.Error()
	return nil
}

func (e *Engine) fullCredit() int64 {
	return int64(cmp.Or(e.config.Tuning.BuildCredit, defaultBuildCredit)) * bytesPerBuild
}

// mayBuild spends the credit for a transition or a state, if there is enough.
func (e *Engine) mayBuild() bool {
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
func (e *Engine) account(bytes, detours int) {
	if e.credit.Load() < e.fullCredit() {
		e.credit.Add(int64(bytes))
	}
	code := e.native.Load()
	if code != e.first && code.Flushes != e.Graph.Flushes() {
		e.native.CompareAndSwap(code, e.first)
	}
	if detours == 0 {
		return
	}
	due := e.detours.Add(int64(detours)) > detoursPerState*int64(len(e.Graph.States()))
	if due || e.config.Tuning.Eager {
		e.startCompiling()
	}
}

func (e *Engine) startCompiling() {
	switch {
	case !e.compiling.CompareAndSwap(false, true):
	case e.config.Tuning.Eager:
		e.recompile()
	default:
		go func() {
			// No caller could catch a bug of the compiler here, and the old code is still right.
			defer func() { _ = recover() }()
			e.recompile()
		}()
	}
}

// recompile replaces the native code. If it fails, as it will again, the old code stays for good.
func (e *Engine) recompile() {
	sample := e.takeSample()
	code, err := jit.Compile(e.Graph, sample, e.config, e.codeLimit)
	if err != nil && sample != nil {
		code, err = jit.Compile(e.Graph, nil, e.config, e.codeLimit) // without traces it may fit
	}
	if err == nil {
		e.native.Store(code)
		e.detours.Store(0)
		e.compiling.Store(false)
	}
}
