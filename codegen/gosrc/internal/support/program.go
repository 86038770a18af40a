package support

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/kxrun/kx/internal/core"
)

// Program is a Kleenex program. It is safe for concurrent use.
type Program struct {
	fingerprint string
	stages      []*Tables
	limit       int
	funcs       map[string]core.Func
	presets     map[string]string
	streams     *sync.Pool // of streams with this limit and these functions
	err         error

	labelled []*Tables  // the stages with their labels compiled in; empty if those do not fit, nil if there are none
	listened *sync.Pool // of streams of those
	listener func(core.Match)
}

// NewProgram returns the pipeline of the given stages.
func NewProgram(fingerprint string, limit int64, funcs map[string]core.Func, stages ...*Tables) *Program {
	if limit > math.MaxInt {
		limit = math.MaxInt
	}
	return &Program{fingerprint: fingerprint, stages: stages, limit: int(limit), funcs: funcs, streams: new(sync.Pool)}
}

// WithLabelled gives a new program the stages that report its labels.
func WithLabelled(p *Program, stages ...*Tables) *Program {
	p.labelled, p.listened = append([]*Tables{}, stages...), new(sync.Pool)
	return p
}

// WithMatches returns a program that calls f for each match of a label, once it is decided. The stage counts from 1 in
// a pipeline, and is otherwise 0. The offsets are in that stage's input. If f is nil, nobody is told.
func (p *Program) WithMatches(f func(label string, stage int, start, end int64)) *Program {
	with := *p
	with.listener = nil
	if f == nil || p.labelled == nil {
		return &with
	}
	if len(p.labelled) == 0 {
		with.err = errors.New("the code that reports labels is too large for generated Go")
	}
	with.stages, with.streams = p.labelled, p.listened
	with.listener = func(m core.Match) { f(m.Label, m.Stage, m.Start, m.End) }
	return &with
}

// WithBufferLimit returns a program whose streams may each hold n bytes. If n is not positive, the limit stays.
func (p *Program) WithBufferLimit(n int) *Program {
	with := *p
	if n > 0 {
		with.limit, with.streams, with.listened = n, new(sync.Pool), new(sync.Pool)
	}
	return &with
}

// WithFunc returns a program that calls f for $name(t). The function appends its result for src to dst, and must
// keep neither. Its error ends the stream, and comes back to the caller for errors.Is and errors.As.
func (p *Program) WithFunc(name string, f func(dst, src []byte) ([]byte, error)) *Program {
	with := *p
	with.funcs, with.streams, with.listened = map[string]core.Func{}, new(sync.Pool), new(sync.Pool)
	maps.Copy(with.funcs, p.funcs)
	with.funcs[name] = f
	return &with
}

// WithRegisters returns a program whose runs start with the named registers set, in every stage that has them.
// A name that is not one of the program's registers makes every run fail.
func (p *Program) WithRegisters(values map[string]string) *Program {
	with := *p
	with.presets = map[string]string{}
	maps.Copy(with.presets, p.presets)
	for name, value := range values {
		if !slices.ContainsFunc(p.stages, func(m *Tables) bool { return slices.Contains(m.Registers, name) }) {
			with.err = fmt.Errorf("the program has no register %q", name)
		}
		with.presets[name] = value
	}
	return &with
}

// Transform reads r to its end and writes the output to w. Before each read, all decided output has been written.
// The error of r or w comes back unchanged.
func (p *Program) Transform(r io.Reader, w io.Writer) error {
	if p.err != nil {
		return p.err
	}
	return core.Transform(nil, (*lender)(p), r, w)
}

// Append transforms src as one whole input and appends the output to dst, whose spare capacity must not overlap src.
// On an error it has appended the output that was decided before it.
func (p *Program) Append(dst, src []byte) ([]byte, error) {
	if p.err != nil {
		return dst, p.err
	}
	return core.AppendOutput((*lender)(p), dst, src)
}

// lender keeps the methods of core.Lender from users.
type lender Program

func (p *lender) Acquire() core.Stream {
	s, used := p.streams.Get().(core.Stream)
	if !used {
		s = (*Program)(p).KleenexOpen(p.limit, nil, nil)
	}
	if p.presets != nil {
		s.Reset(p.presets)
	}
	if p.listener != nil {
		core.Listen(s, p.listener)
	}
	return s
}

func (p *lender) Release(s core.Stream) {
	s.Reset(nil)
	if p.listener != nil {
		core.Listen(s, nil)
	}
	s.Park(false)
	p.streams.Put(s)
}

// KleenexFormat is for package kleenex: it says which other methods the value has.
func (*Program) KleenexFormat() int { return 1 }

// KleenexProgram is for package kleenex: it identifies what the code was generated from.
func (p *Program) KleenexProgram() (fingerprint string, states int) {
	for _, m := range p.stages {
		states += len(m.States)
	}
	return p.fingerprint, states
}

// KleenexLabelled is for package kleenex: it returns a program whose streams report labels, or nil.
func (p *Program) KleenexLabelled() any {
	switch {
	case p.labelled == nil:
		return p
	case len(p.labelled) == 0:
		return nil
	}
	with := *p
	with.stages = p.labelled
	return &with
}

// KleenexOpen is for package kleenex: it returns a new stream, which adds the input of its stages to read, if not nil.
func (p *Program) KleenexOpen(limit int, funcs map[string]core.Func, read *atomic.Int64) core.Stream {
	budget := &core.Budget{Limit: limit}
	var chain []core.Stream
	for i, t := range p.stages {
		t.once.Do(t.decode)
		spec := &core.Spec{Rule: t.Rule, Pool: t.pool, Registers: len(t.Registers), Presets: t.Presets, FuncNames: t.Funcs, Labels: t.Labels}
		if len(p.stages) > 1 {
			spec.Number = i + 1
		}
		for _, name := range t.Funcs {
			spec.Funcs = append(spec.Funcs, p.find(name, funcs))
		}
		s := &core.Stage{Spec: spec, Budget: budget}
		// Held needs a slot beyond the state's own.
		s.Machine, s.Wide = &stepper{stage: s, tables: t, slots: make([]int, max(t.Slots, CodedSlots)+1), read: read}, true
		chain = append(chain, s)
	}
	return core.Chain(chain)
}

// find prefers the given functions to the program's own.
func (p *Program) find(name string, funcs map[string]core.Func) core.Func {
	for _, f := range []core.Func{funcs[name], p.funcs[name]} {
		if f != nil {
			return f
		}
	}
	return func(_, _ []byte) ([]byte, error) { return nil, errors.New("it was not given with WithFunc") }
}
