// Package runtime puts the streams of a program together: a stage for each transducer, line mode and the limit on
// output. It is a part of the compiler, not an API for users.
package runtime

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"sync"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/runtime/lines"
	"github.com/kxrun/kx/runtime/shortcut"
	"github.com/kxrun/kx/runtime/tier"
	"github.com/kxrun/kx/sst/fst"
)

// Program is a pipeline of transducers, ready to run. It is safe for concurrent use.
type Program struct {
	*loaded
	presets  map[string]string
	listener func(core.Match) // or nil
}

type loaded struct {
	config    *config.Config
	registers []string
	called    []string             // the functions
	labelled  []int                // the stages that report labels, from 0
	open      func() []core.Stream // the stages of a new stream
	info      func() Info
	streams   sync.Pool
	shortcut  *shortcut.Path // nil if none can be taken

	splitStreams sync.Pool // for several cores
}

// Info describes how a program runs.
type Info struct {
	Engine         config.Engine
	Reason         string // why the engine is not native code for the whole program
	States         int
	Complete       bool
	CodeSize       int
	InstructionSet config.InstructionSet // zero without native code
	Stages         int
	ExactCoverage  bool // known only where Tuning.CoverageBudget is set
}

// Load chooses an engine for the stages of a pipeline, and compiles as much of them as the budget allows.
func Load(ctx context.Context, stages []*fst.Transducer, c *config.Config) (*Program, error) {
	if !slices.Contains([]config.Engine{config.Auto, config.Native, config.Interp, config.Simulate}, c.Engine) {
		return nil, fmt.Errorf("unknown engine %q: the engines are auto, native, go, interp and simulate", c.Engine)
	}
	engines := make([]*tier.Engine, len(stages))
	for i, t := range stages {
		number := i + 1
		if len(stages) == 1 {
			number = 0
		}
		e, err := tier.New(ctx, t, c, number, len(stages))
		if err != nil {
			return nil, err
		}
		engines[i] = e
	}
	p, err := NewProgram(c, stages, func() []core.Stream { return openStages(engines, c) }, func() Info { return describe(engines, c) })
	if err != nil {
		return nil, err
	}
	p.shortcut = shortcut.New(engines, c)
	if p.shortcut != nil && c.Lines != "" {
		p.shortcut.LoopOverLines(stages[len(stages)-1])
	}
	return p, nil
}

// NewProgram returns a program whose stages come from open.
func NewProgram(c *config.Config, stages []*fst.Transducer, open func() []core.Stream, info func() Info) (*Program, error) {
	if !slices.Contains([]config.OnReject{"", config.FailLine, config.SkipLine, config.PassLine}, c.Lines) {
		return nil, fmt.Errorf("unknown fate %q for rejected lines: the choices are fail, skip and pass", c.Lines)
	}
	l := &loaded{config: c, open: open, info: info}
	for i, t := range stages {
		l.registers, l.called = append(l.registers, t.Registers...), append(l.called, t.Funcs...)
		if len(t.Labels) > 0 {
			l.labelled = append(l.labelled, i)
		}
	}
	return &Program{loaded: l}, nil
}

func openStages(engines []*tier.Engine, c *config.Config) []core.Stream {
	budget := &core.Budget{Limit: c.Limits.Buffer}
	stages := make([]core.Stream, len(engines))
	for i, e := range engines {
		stages[i] = e.Open(budget)
	}
	return stages
}

func describe(engines []*tier.Engine, c *config.Config) Info {
	slowness := []config.Engine{config.Native, config.Interp, config.Simulate}
	info := Info{Engine: config.Native, Complete: true, ExactCoverage: true, Stages: len(engines)}
	for _, e := range engines {
		if slices.Index(slowness, e.Kind) > slices.Index(slowness, info.Engine) || info.Reason == "" {
			info.Engine, info.Reason = e.Kind, e.Reason
		}
		info.States += len(e.Graph.States())
		info.Complete = info.Complete && e.Complete
		info.ExactCoverage = info.ExactCoverage && c.Tuning.CoverageBudget > 0 && e.Graph.ExactCoverage()
		if e.Search != nil {
			info.CodeSize += e.Search.CodeSize()
		}
		if code := e.Code(); code != nil {
			info.CodeSize += code.Size
			info.InstructionSet = code.InstructionSet
		}
	}
	return info
}

// Info describes the program as it is now.
func (p *Program) Info() Info { return p.info() }

// WithRegisters returns a program that shares p's code, and whose streams start with further registers set.
func (p *Program) WithRegisters(values map[string]string) (*Program, error) {
	presets := make(map[string]string, len(p.presets)+len(values))
	maps.Copy(presets, p.presets)
	for name, value := range values {
		if !slices.Contains(p.registers, name) {
			return nil, fmt.Errorf("the program has no register %q", name)
		}
		presets[name] = value
	}
	return &Program{p.loaded, presets, p.listener}, nil
}

// WithListener returns a program with p's registers that runs the code of labelled, and tells f of its matches.
func (p *Program) WithListener(labelled *Program, f func(core.Match)) *Program {
	return &Program{labelled.loaded, p.presets, f}
}

// Transform writes the output for r to w.
func (p *Program) Transform(ctx context.Context, r io.Reader, w io.Writer) error {
	if p.config.Workers > 1 && p.OneCoreReason() == "" {
		return p.transformOnCores(ctx, r, w)
	}
	return core.Transform(ctx, p, r, w)
}

// Append appends the output for src to dst. On an error, that is the output decided before it.
func (p *Program) Append(dst, src []byte) ([]byte, error) {
	if p.shortcut != nil && p.presets == nil && p.config.Lines == "" && p.config.Limits.Output <= 0 {
		if dst, ok, err := p.shortcut.Append(dst, src, p.listener); ok {
			return dst, fault.Public(err)
		}
	}
	return core.AppendOutput(p, dst, src)
}

// Acquire lends a new stream.
func (p *Program) Acquire() core.Stream {
	s, used := p.streams.Get().(core.Stream)
	if !used {
		s = core.Chain(p.open())
		if p.config.Lines != "" {
			s = lines.New(s, p.shortcut, p.config)
		}
		s = &metered{s, meter{config: p.config}}
	}
	if !used || p.presets != nil {
		s.Reset(p.presets)
	}
	if p.config.Labels {
		core.Listen(s, p.listener)
	}
	return s
}

// Release takes a stream back.
func (p *Program) Release(s core.Stream) {
	s.Reset(nil)
	if p.config.Labels {
		core.Listen(s, nil)
	}
	s.Park(false)
	p.streams.Put(s)
}

// meter counts the output of a stream, and holds it to the limit.
type meter struct {
	config  *config.Config
	written int64
}

// pass returns as much of the output as the limit allows, and an error if that is not all.
func (m *meter) pass(out []byte) (_ []byte, err error) {
	if limit := m.config.Limits.Output; limit > 0 && int64(len(out)) > limit-m.written {
		out, err = out[:limit-m.written], &fault.LimitError{Limit: fault.MaxOutput, Max: limit}
	}
	m.written += int64(len(out))
	if m.config.Stats != nil {
		m.config.Stats.OutputBytes.Add(int64(len(out)))
	}
	return out, err
}

// metered is the outermost stream. It has the meter, and gives errors their public types.
type metered struct {
	core.Stream
	meter
}

func (m *metered) Next() (out []byte, hungry bool, err error) {
	out, hungry, err = m.Stream.Next()
	out, overLimit := m.pass(out)
	if overLimit != nil {
		hungry, err = false, overLimit
	}
	return out, hungry, fault.Public(err)
}

func (m *metered) Reset(presets map[string]string) {
	m.written = 0
	m.Stream.Reset(presets)
}

func (m *metered) KleenexListen(f func(core.Match)) { core.Listen(m.Stream, f) }
