// Package trace shows which rule read which part of an input, and what it wrote. It is for kxrun and the
// playground, not an API for users.
//
// The engines keep no record of rules. So a trace builds a transducer of its own, with a marker before each
// term (mark.go), finds the winning way through it (way.go), and plays that way's markers (replay.go).
package trace

import (
	"context"
	"math"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/sst/fst"
	"github.com/kxrun/kx/sst/syntax"
)

// Kind says what a part stands for.
type Kind string

// The kinds of part. All but a Term may have parts of their own.
const (
	Rule     Kind = "rule"     // one use of a rule
	Term     Kind = "term"     // a regex, a text or !r
	Register Kind = "register" // r@t or [r <- …]; what it wrote went into the register
	Function Kind = "function" // $f(t); what its parts wrote went into the function
	Label    Kind = "label"    // #name(t)
	Approx   Kind = "approx"   // t<k>
)

// Place is a piece of a program's source.
type Place struct {
	Source   *syntax.Source
	Pos, End int
}

// Text returns the source at the place.
func (p Place) Text() string { return p.Source.Text[p.Pos:p.End] }

// Part is what a rule or a term did on the winning way.
type Part struct {
	Kind       Kind
	Name       string // of the rule, register, function or label; of a term, its source
	Place      Place  // of the rule's definition, or of the term
	Muted      bool
	Start, End int // of what it read, in the stage's input
	Wrote      []byte
	WroteAt    int // where that is in the stage's output, or -1 if it went into a register or a function
	Parts      []*Part
}

// Stage is the trace of one stage of a pipeline.
type Stage struct {
	Rule          string
	Input, Output []byte
	Parts         []*Part // a rule that calls itself last is a loop: its uses follow each other

	// If the stage rejects its input, Parts and Output are those of the preferred way up to there.
	Rejected bool
	Offset   int
	Open     []Way  // the preferred one first, and at most mostWays
	Failure  string // the message, if $fail rejected it
}

// Way is one way that was still open at a rejection.
type Way struct {
	Rules    []*Part     // the rules that it was in, the outermost first, with what they had read
	Expected byteset.Set // empty if it needed the end of the input
	Place    Place       // of what expected that
}

// Program is a program that is ready to be traced.
type Program struct {
	config *config.Config
	stages []*stage
}

type stage struct {
	*fst.Transducer
	rule  *syntax.Rule
	entry Part
	sites []*site // by the number of a marker's register
}

// statesPerState is how many times larger markers, and the lack of factoring, may make a transducer.
const statesPerState = 4

// New prepares a program from syntax.Parse, which it leaves as it is.
func New(ctx context.Context, p *syntax.Program, c *config.Config) (*Program, error) {
	marked, sites := mark(p, c)
	roomy := *c
	roomy.Limits.Transducer = min(c.Limits.Transducer, math.MaxInt32/statesPerState) * statesPerState
	transducers, err := fst.Build(ctx, marked, &roomy)
	if err != nil {
		return nil, err
	}
	traced := &Program{config: c}
	for i, t := range transducers {
		s := &stage{Transducer: t, rule: p.Stages[i], entry: rulePart(p, p.Stages[i])}
		for _, name := range t.Registers {
			s.sites = append(s.sites, sites[name])
		}
		traced.stages = append(traced.stages, s)
	}
	return traced, nil
}

// Run traces each stage in turn, up to one that rejects its input. The error is that of a function or of the
// context, or a *fault.LimitError if the trace needs more memory than Limits.Buffer.
func (p *Program) Run(ctx context.Context, input []byte, presets map[string]string) ([]*Stage, error) {
	var stages []*Stage
	room := &budget{limit: p.config.Limits.Buffer}
	for _, s := range p.stages {
		r := &run{stage: s, config: p.config, input: input, presets: presets, budget: room}
		result, err := r.trace(ctx)
		if err != nil {
			return nil, err
		}
		stages, input = append(stages, result), result.Output
		if result.Rejected {
			break
		}
	}
	return stages, nil
}
