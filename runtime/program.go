// Package runtime runs transducers: it holds the engines, the state of streams, and the drivers that connect them
// to readers and writers. It is a stage of the compiler, not an API for users.
package runtime

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"sync"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/sst/fst"
)

// Stream is one run of a program. Its driver calls Next until that is hungry, then Space and Fill, and so on.
type Stream interface {
	// Next does a bounded amount of work, and returns output that is valid until the next call of any method.
	// If hungry, all decided output has been returned. At the end err is io.EOF. An error can come with output.
	Next() (out []byte, hungry bool, err error)
	// Space returns room for input: at least a byte, and about as much as is wanted, up to a block.
	// It is called on a hungry or a new stream.
	Space(want int) []byte
	// Fill says that the first n bytes of that room are input, and whether they are the last.
	Fill(n int, end bool)
	// Reset makes the stream new, with the given values in registers.
	Reset(presets map[string]string)
	// Park gives up the memory that a hungry or a new stream can do without. An idle one gives up more.
	Park(idle bool)
}

// Program is a pipeline of transducers, ready to run. It is safe for concurrent use.
type Program struct {
	*loaded
	presets map[string]string
}

type loaded struct {
	config    *config.Config
	registers []string
	open      func() Stream
	info      func() Info
	streams   sync.Pool
	shortcut  []*engine // nil if none can be taken; see Note [The shortcut]
}

// Info describes how a program runs.
type Info struct {
	Engine        config.Engine
	Reason        string // why the engine is not native code for the whole program
	States        int
	Complete      bool
	CodeSize      int
	Stages        int
	ExactCoverage bool // known only where Tuning.CoverageBudget is set
}

// Load chooses an engine for the stages of a pipeline, and compiles as much of them as the budget allows.
func Load(ctx context.Context, stages []*fst.Transducer, c *config.Config) (*Program, error) {
	if !slices.Contains([]config.Engine{config.Auto, config.Native, config.Interp, config.Simulate}, c.Engine) {
		return nil, fmt.Errorf("unknown engine %q: the engines are auto, native, go, interp and simulate", c.Engine)
	}
	var registers []string
	engines := make([]*engine, len(stages))
	for i, t := range stages {
		var err error
		if engines[i], err = newEngine(ctx, t, c, len(stages)); err != nil {
			return nil, err
		}
		if registers = append(registers, t.Registers...); len(stages) > 1 {
			engines[i].stage = i + 1
		}
	}
	p, err := NewProgram(c, registers, func() Stream { return openStages(engines) }, func() Info { return describe(engines) })
	if err == nil {
		p.shortcut = shortcutEngines(engines, c)
	}
	return p, err
}

// NewProgram returns a program whose streams come from open.
func NewProgram(c *config.Config, registers []string, open func() Stream, info func() Info) (*Program, error) {
	if !slices.Contains([]config.OnReject{"", config.FailLine, config.SkipLine, config.PassLine}, c.Lines) {
		return nil, fmt.Errorf("unknown fate %q for rejected lines: the choices are fail, skip and pass", c.Lines)
	}
	return &Program{loaded: &loaded{config: c, registers: registers, open: open, info: info}}, nil
}

func openStages(engines []*engine) Stream {
	held := new(int)
	links := make([]link, len(engines))
	for i, e := range engines {
		links[i].Stream = &stage{engine: e, heldByAll: held, window: window{uncounted: i == 0 && e.config.UncountedLines}}
	}
	if len(links) == 1 {
		return links[0].Stream
	}
	return &pipeline{links: links}
}

func describe(engines []*engine) Info {
	slowness := []config.Engine{config.Native, config.Interp, config.Simulate}
	info := Info{Engine: config.Native, Complete: true, ExactCoverage: true, Stages: len(engines)}
	for _, e := range engines {
		if slices.Index(slowness, e.kind) > slices.Index(slowness, info.Engine) || info.Reason == "" {
			info.Engine, info.Reason = e.kind, e.reason
		}
		info.States += len(e.graph.States())
		info.Complete = info.Complete && e.complete
		info.ExactCoverage = info.ExactCoverage && e.config.Tuning.CoverageBudget > 0 && e.graph.ExactCoverage()
		if code := e.native.Load(); code != nil {
			info.CodeSize += code.size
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
	return &Program{p.loaded, presets}, nil
}

func (p *Program) acquire() Stream {
	s, used := p.streams.Get().(Stream)
	if !used {
		if s = p.open(); p.config.Lines != "" {
			s = &lines{record: s, loaded: p.loaded}
		}
		if p.config.Stats != nil || p.config.Limits.Output > 0 {
			s = &metered{Stream: s, config: p.config}
		}
	}
	if !used || p.presets != nil {
		s.Reset(p.presets)
	}
	return s
}

func (p *Program) release(s Stream) {
	s.Reset(nil)
	s.Park(false)
	p.streams.Put(s)
}

// metered counts a stream's output, and holds it to the limit.
type metered struct {
	Stream
	config  *config.Config
	written int64
}

func (m *metered) Next() (out []byte, hungry bool, err error) {
	out, hungry, err = m.Stream.Next()
	if limit := m.config.Limits.Output; limit > 0 && int64(len(out)) > limit-m.written {
		out, hungry, err = out[:limit-m.written], false, &fault.LimitError{Limit: fault.MaxOutput, Max: limit}
	}
	if m.written += int64(len(out)); m.config.Stats != nil {
		m.config.Stats.OutputBytes.Add(int64(len(out)))
	}
	return out, hungry, err
}

func (m *metered) Reset(presets map[string]string) {
	m.written = 0
	m.Stream.Reset(presets)
}

// ended reports whether an error from Next is the stream's normal end. Other errors never wrap as io.EOF itself.
func ended(err error) bool { return err == io.EOF } //nolint:errorlint // see above
