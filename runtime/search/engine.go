// Package search is the tier for stages that copy most of their input. It finds where alternatives match, copies the
// text in between, and runs the transducer only there. See Note [Searches] in sst/search.
package search

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/kxrun/kx/amd64"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/runtime/pages"
	"github.com/kxrun/kx/sst"
	"github.com/kxrun/kx/sst/search"
)

// Engine is what the streams of one search share. It is safe for concurrent use.
type Engine struct {
	Graph *sst.Gated

	network     *search.Network
	backtracker *search.Backtracker
	config      *config.Config
	set         config.InstructionSet // zero without native code
	memory      int                   // for the automata
	all         []int32               // every alternative
	finder      atomic.Pointer[finder]
	compiled    sync.Once
	replanner
	scans sync.Pool
}

// finder is a plan, and its machine code if there is any.
type finder struct {
	*search.Plan
	code       *pages.Code
	mark, test int
	size       int
}

// New returns nil if the machine is no search. The engine will keep about so many bytes of states.
func New(m *sst.Machine, c *config.Config, useNative bool, memory int) *Engine {
	network := search.NewNetwork(m.Transducer, m.Classes)
	if network == nil {
		return nil
	}
	e := &Engine{
		Graph: sst.NewGated(m, network.Heads, memory/6), network: network, backtracker: search.NewBacktracker(network),
		config: c, memory: memory - memory/6,
	}
	if useNative {
		e.set = amd64.ForThisProcessor(c.Tuning).InstructionSet
	}
	for alternative := range int32(network.Alternatives()) {
		e.all = append(e.all, alternative)
	}
	began := time.Now()
	e.finder.Store(&finder{Plan: e.plan(search.TextModel(), e.set)})
	e.waitLonger(time.Since(began))
	return e
}

func (e *Engine) plan(model *search.Model, set config.InstructionSet) *search.Plan {
	return search.NewPlan(e.network, model, set, e.memory)
}

// newFinder compiles a plan, and settles for Go if there can be no native code.
func (e *Engine) newFinder(plan *search.Plan) *finder {
	f := &finder{Plan: plan}
	if e.set == 0 {
		return f
	}
	compiled := f.compile(e.set, e.config)
	if !compiled {
		f.Plan = e.plan(search.TextModel(), 0)
	}
	return f
}

// ready returns the finder in use. The first is compiled only now, as many programs never leave their SST.
func (e *Engine) ready() *finder {
	e.compiled.Do(func() { e.finder.Store(e.newFinder(e.Plan())) })
	return e.finder.Load()
}

func (f *finder) compile(set config.InstructionSet, c *config.Config) bool {
	code, err := amd64.CompileFinder(f.Plan, set)
	if err != nil || len(code.Text)+len(code.Data) > c.Limits.Code {
		return false
	}
	f.code, err = pages.Map(code.Text, code.Data)
	if err != nil {
		return false
	}
	f.mark, f.test, f.size = code.Mark, code.Test, len(code.Text)+len(code.Data)
	if c.PerfMap {
		f.code.NameForPerf(c.Name+":"+f.Name, []pages.Symbol{
			{Offset: f.mark, Size: f.test - f.mark, Name: "prefilter"}, {Offset: f.test, Size: len(code.Text) - f.test, Name: "candidates"},
		})
	}
	return true
}

// Plan returns the plan in use.
func (e *Engine) Plan() *search.Plan { return e.finder.Load().Plan }

// CodeSize returns the bytes of the finder's machine code and tables.
func (e *Engine) CodeSize() int { return e.finder.Load().size }

// OpenAll returns the transition to a tree that the ordinary graph can go on from.
func (e *Engine) OpenAll(from *sst.State) *sst.Transition { return e.Graph.Open(from, e.all, false) }
