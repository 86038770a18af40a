// Package explain shows what the compiler makes of a program: its machines, their sizes, and the places in the source
// that make it slow or make it hold input back.
package explain

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/kxrun/kx/amd64"
	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/funcs"
	"github.com/kxrun/kx/runtime/tier"
	"github.com/kxrun/kx/sst"
	"github.com/kxrun/kx/sst/fst"
	"github.com/kxrun/kx/sst/search"
	"github.com/kxrun/kx/sst/syntax"
)

// Program is a program in each of the compiler's forms.
type Program struct {
	Stages []*Stage
	config *config.Config
}

// Stage is one stage of a pipeline.
type Stage struct {
	tree    *syntax.Program
	graph   *sst.Graph
	lowered *codegen.Program
	steps   [][]step     // by SST state
	plan    *search.Plan // nil unless the stage is a search
}

// Build compiles a program as far as the runtime does before any input has come.
func Build(ctx context.Context, src string, c *config.Config) (*Program, error) {
	tree, err := syntax.Parse(src, c)
	if err != nil {
		return nil, err
	}
	transducers, err := fst.Build(ctx, tree, c)
	if err != nil {
		return nil, err
	}
	p, n := &Program{config: c}, len(transducers)
	for _, t := range transducers {
		g := sst.NewGraph(sst.NewMachine(t, c.Tuning), c.Limits.Cache/n)
		if _, err := g.Explore(ctx, cmp.Or(c.Tuning.CompileBudget, tier.DefaultCompileBudget/n+1)); err != nil {
			return nil, err
		}
		tuning := amd64.ForThisProcessor(c.Tuning)
		s := &Stage{tree: tree, graph: g, lowered: codegen.Lower(g, tuning), steps: stepsOf(g)}
		if network := search.NewNetwork(t, g.Classes); network != nil {
			s.plan = search.NewPlan(network, search.TextModel(), tuning.InstructionSet, 0)
		}
		p.Stages = append(p.Stages, s)
	}
	return p, nil
}

// Name returns the stage's rule.
func (s *Stage) Name() string { return s.graph.Name }

// Sizes counts the parts of a stage's machines.
type Sizes struct {
	Transducer  int // states
	ByteClasses int
	Registers   int
	SST         int  // states
	Complete    bool // the SST has no more states than that
	Minimised   int  // states, of which some use the three techniques below
	Scans       int
	Runs        int
	Tabled      int
}

// Sizes returns the stage's sizes.
func (s *Stage) Sizes() Sizes {
	sizes := Sizes{
		Transducer: len(s.graph.Transducer.States), ByteClasses: len(s.graph.Classes.Sets), Registers: len(s.graph.Registers),
		SST: len(s.steps), Complete: s.lowered.Complete, Minimised: len(s.lowered.States),
	}
	for _, state := range s.lowered.States {
		switch {
		case state.Tabled:
			sizes.Tabled++
		case state.Scan != nil:
			sizes.Scans++
		case state.Run != nil:
			sizes.Runs++
		}
	}
	return sizes
}

// WriteAssembly writes each stage's amd64 code, as it is for this processor.
func (p *Program) WriteAssembly(w io.Writer) error {
	set := amd64.ForThisProcessor(p.config.Tuning).InstructionSet
	for i, s := range p.Stages {
		s.lowered.Keeps = funcs.Keeps(s.graph.Funcs, p.config)
		listing, err := amd64.Listing(s.lowered, set, p.config.Limits.Code/len(p.Stages))
		if err != nil {
			return fmt.Errorf("stage %d (%s): %w", i+1, s.Name(), err)
		}
		if _, err := fmt.Fprintf(w, "// stage %d (%s)\n%s\n", i+1, s.Name(), listing); err != nil {
			return err
		}
	}
	return nil
}
