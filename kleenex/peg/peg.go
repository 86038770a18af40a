// Package peg transforms nested input as a stream, by a parsing expression grammar.
//
// A grammar is written like a Kleenex program, with the same texts, registers and
// functions. Rules may recur anywhere, &t and ^t look ahead, and choices and
// repetitions are committed: once t has matched, t | u never tries u, and t*
// gives nothing back. The whole input must match.
//
// Time is linear in the input for every grammar. Output is written as soon as the
// parser knows that it has no other way, and input is kept only until then.
//
// The options and the errors are those of package kleenex.
package peg

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/internal/funcs"
	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/peg/internal/gtdpl"
	"github.com/kxrun/kx/kleenex/peg/internal/tabular"
	"github.com/kxrun/kx/sst/syntax"
)

const (
	// defaultSpeculation sees past the optional parts that end a rule, through several levels of rules.
	defaultSpeculation = 32
	// defaultDepth admits all that encoding/json does, with a grammar that takes a few levels for each bracket.
	defaultDepth = 50_000
)

var (
	errNotCompiled = errors.New("the grammar was not made by Compile")
	errLines       = errors.New("a grammar cannot take each line as an input: use Append on each")
)

// Grammar is a compiled grammar. It is safe for concurrent use.
type Grammar struct {
	stages []stage
	bounds tabular.Bounds
	config *config.Config
	err    error
}

type stage struct {
	plan  *tabular.Plan
	funcs []config.Func
}

// Compile compiles a grammar. It never returns nil: the methods of a bad grammar return its error,
// which is a *kleenex.CompileError or a *kleenex.LimitError unless an option does not apply.
//
// Limits.Nesting, if set, also bounds how deeply the input nests; that is 50,000 levels otherwise.
func Compile(src string, opts ...kleenex.Option) *Grammar {
	depth := 0
	noteDepth := func(c *config.Config) { depth = max(c.Limits.Nesting, 0) }
	c := config.New(append(opts[:len(opts):len(opts)], noteDepth)...)
	g := &Grammar{
		config: c,
		bounds: tabular.Bounds{Speculation: defaultSpeculation, Depth: cmp.Or(depth, defaultDepth), Buffer: c.Limits.Buffer},
	}
	stages, err := compile(src, c)
	g.stages, g.err = stages, fault.Public(err)
	return g
}

// MustCompile is Compile for a grammar that is known to be good. It panics if it is not.
func MustCompile(src string, opts ...kleenex.Option) *Grammar {
	g := Compile(src, opts...)
	if g.err != nil {
		panic(fmt.Errorf("peg: %w", g.err))
	}
	return g
}

// Err returns the error that Compile met, or nil.
func (g *Grammar) Err() error {
	if g.err == nil && len(g.stages) == 0 {
		return errNotCompiled
	}
	return g.err
}

// WithSpeculation returns a copy of g with another speculation bound; the default is 32.
//
// To rule out an alternative early, the parser tries it together with up to n of
// the terms that follow it. A higher bound can write output sooner and hold less
// input, at up to n steps a byte. It does not change what is accepted or the output for it.
func (g *Grammar) WithSpeculation(n int) *Grammar {
	other := *g
	other.bounds.Speculation = max(n, 0)
	return &other
}

func compile(src string, c *config.Config) ([]stage, error) {
	switch {
	case c.Engine != config.Auto && c.Engine != config.Interp:
		return nil, fmt.Errorf("engine %q cannot run a grammar: only %q can", c.Engine, config.Interp)
	case c.Lines != "":
		return nil, errLines
	}
	grammar, err := syntax.ParsePEG(src, c)
	if err != nil {
		return nil, err
	}
	programs, err := gtdpl.Build(grammar, c.Limits.Transducer)
	if err != nil {
		return nil, err
	}
	stages := make([]stage, len(programs))
	for i, p := range programs {
		first := gtdpl.NewFirst(p, c.Limits.Code/len(programs))
		if first == nil {
			return nil, &fault.LimitError{Limit: fault.MaxCode, Max: int64(c.Limits.Code), File: c.Name}
		}
		stages[i].plan = tabular.NewPlan(first, c.Limits.Cache/len(programs))
		for _, name := range p.Funcs {
			f, _ := funcs.Lookup(name, c) // the parser has checked the name
			stages[i].funcs = append(stages[i].funcs, f)
		}
	}
	return stages, nil
}
