// Package parse finds the whole parse tree of an input under a regular
// expression: every round of every repetition, where package regexp keeps the last.
//
// The whole input must match. Of several parses the greedy one wins, which a
// backtracking matcher would find first, but time is linear in the input.
//
// A parse is written as a bit-code, in the digits 0 and 1. A choice writes 0 for
// its left side and 1 for its right; a star writes 0 before each round and 1 after
// the last. [Parser.Stream] and [Parser.TwoPass] find the code, and [Parser.Decode]
// turns it into a tree. [Parser.Parse] does both.
//
// The regexes, the options and the errors are those of package kleenex.
package parse

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/internal/stream"
	"github.com/kxrun/kx/kleenex/parse/internal/anfa"
	"github.com/kxrun/kx/runtime"
	"github.com/kxrun/kx/sst/fst"
	"github.com/kxrun/kx/sst/syntax"
)

// coverageBudget is some tens of milliseconds. Exact coverage is PSPACE-hard, so some regexes exceed any budget.
const coverageBudget = 4_000_000

var (
	errNotCompiled = errors.New("the parser was not made by Compile")
	errLines       = errors.New("a parser cannot take each line as an input: use Parse on each")
)

// Parser is a compiled regex. It is safe for concurrent use.
type Parser struct {
	config *config.Config
	regex  *syntax.Program
	nfa    *anfa.NFA
	err    error

	// oracle is built on first use, as TwoPass and Decode need none.
	oracle func() (*oracle, error)
}

type oracle struct {
	*runtime.Program
	early bool // it writes bits ahead of the input
}

// Info describes how a Parser runs.
type Info struct {
	Engine kleenex.Engine // that Stream and Parse run on
	Reason string         // why that engine

	// Optimal says that Stream writes each bit at the earliest byte that determines it. It is false
	// if exact coverage exceeded its budget: the code is the same, but bits may come later.
	Optimal bool

	// LogBits is what TwoPass keeps for each byte of input: a bit for each join state.
	LogBits int
}

// Compile compiles a regex, written without slashes. It never returns nil: the methods of a bad regex
// return its error, which is a *kleenex.CompileError or a *kleenex.LimitError unless an option does not apply.
func Compile(regex string, opts ...kleenex.Option) *Parser {
	p := &Parser{config: config.New(opts...)}
	p.err = fault.Public(p.compile(regex))
	return p
}

// MustCompile is Compile for a regex that is known to be good. It panics if it is not.
func MustCompile(regex string, opts ...kleenex.Option) *Parser {
	p := Compile(regex, opts...)
	if p.err != nil {
		panic(fmt.Errorf("parse: %w", p.err))
	}
	return p
}

func (p *Parser) compile(regex string) (err error) {
	c := p.config
	if c.Lines != "" {
		return errLines
	}
	p.regex, err = syntax.ParseRegex(regex, c)
	if err != nil {
		return err
	}
	p.nfa, err = anfa.Build(p.regex, c.Limits.Transducer)
	if err != nil {
		return err
	}
	c.Tuning.CoverageBudget = cmp.Or(c.Tuning.CoverageBudget, coverageBudget)
	p.oracle = sync.OnceValues(func() (*oracle, error) {
		t, early := p.nfa.Oracle(c.Tuning.CoverageBudget)
		program, err := runtime.Load(context.Background(), []*fst.Transducer{t}, c)
		return &oracle{program, early}, fault.Public(err)
	})
	if c.Engine != config.Auto {
		_, err = p.oracle() // a named engine that cannot run is an error of Compile
	}
	return err
}

func (p *Parser) load() (*oracle, error) {
	if err := p.Err(); err != nil {
		return nil, err
	}
	return p.oracle()
}

// Err returns the error that Compile met, or nil.
func (p *Parser) Err() error {
	if p.err == nil && p.oracle == nil {
		return errNotCompiled
	}
	return p.err
}

// Info describes how p runs. It is zero for a bad regex.
func (p *Parser) Info() Info {
	o, err := p.load()
	if err != nil {
		return Info{}
	}
	info := o.Info()
	return Info{Engine: kleenex.Engine(info.Engine), Reason: info.Reason, Optimal: o.early && info.ExactCoverage, LogBits: p.nfa.Joins()}
}

// Names returns the names of the named groups, each once, in the order that they open.
func (p *Parser) Names() []string {
	if p.Err() != nil {
		return nil
	}
	seen := map[string]bool{"": true}
	return slices.DeleteFunc(slices.Clone(p.regex.Groups), func(name string) bool {
		repeated := seen[name]
		seen[name] = true
		return repeated
	})
}

// Stream reads r to its end and writes the code to w. Before each read, it has
// written every bit that the input so far determines; but see [Info.Optimal].
//
// Input that does not match gives a *kleenex.RejectError, and a limit a
// *kleenex.LimitError. An error of ctx, r or w is returned as it is.
func (p *Parser) Stream(ctx context.Context, r io.Reader, w io.Writer) error {
	o, err := p.load()
	if err != nil {
		return err
	}
	return o.Transform(ctx, r, w)
}

// TwoPass gives the same code and errors as Stream, but writes nothing until all
// of the input has matched. It builds no states as it goes, so its time for each
// byte is bounded by the size of the regex. It keeps [Info.LogBits] bits for each
// byte, up to Limits.Buffer, and none of the input.
func (p *Parser) TwoPass(ctx context.Context, r io.Reader, w io.Writer) error {
	if err := p.Err(); err != nil {
		return err
	}
	log := anfa.NewLeanLog(ctx, p.nfa, p.config.Limits.Buffer)
	if err := stream.Each(ctx, r, log.Forward); err != nil {
		return fault.Public(err)
	}
	return fault.Public(log.Backward(stream.NewOutput(w, p.config).Emit))
}

// Parse returns the parse tree of input.
func (p *Parser) Parse(input []byte) (*Node, error) {
	o, err := p.load()
	if err != nil {
		return nil, err
	}
	code, err := o.Append(nil, input)
	if err != nil {
		return nil, err
	}
	return p.Decode(code)
}
