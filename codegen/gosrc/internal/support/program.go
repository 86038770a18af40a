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
)

// mostEmptyReads is as in package bufio.
const mostEmptyReads = 100

// Program is a Kleenex program. It is safe for concurrent use.
type Program struct {
	fingerprint string
	machines    []*Machine
	limit       int
	funcs       map[string]function
	presets     map[string]string
	streams     *sync.Pool // of streams with this limit and these functions
	err         error
}

// NewProgram returns the pipeline of the given machines.
func NewProgram(fingerprint string, limit int64, funcs map[string]function, machines ...*Machine) *Program {
	if limit > math.MaxInt {
		limit = math.MaxInt
	}
	return &Program{fingerprint: fingerprint, machines: machines, limit: int(limit), funcs: funcs, streams: new(sync.Pool)}
}

// WithBufferLimit returns a program whose streams may each hold n bytes. If n is not positive, the limit stays.
func (p *Program) WithBufferLimit(n int) *Program {
	with := *p
	if n > 0 {
		with.limit, with.streams = n, new(sync.Pool)
	}
	return &with
}

// WithFunc returns a program that calls f for $name(t). The function appends its result for src to dst, and must
// keep neither. Its error ends the stream, and comes back to the caller for errors.Is and errors.As.
func (p *Program) WithFunc(name string, f func(dst, src []byte) ([]byte, error)) *Program {
	with := *p
	with.funcs, with.streams = map[string]function{}, new(sync.Pool)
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
		if !slices.ContainsFunc(p.machines, func(m *Machine) bool { return slices.Contains(m.Registers, name) }) {
			with.err = fmt.Errorf("the program has no register %q", name)
		}
		with.presets[name] = value
	}
	return &with
}

// Transform reads r to its end and writes the output to w. Before each read, all decided output has been written.
// The error of r or w comes back unchanged.
func (p *Program) Transform(r io.Reader, w io.Writer) error {
	s, err := p.acquire()
	if err != nil {
		return err
	}
	var readErr error
	for flowing := false; err == nil; {
		var out []byte
		var hungry bool
		out, hungry, err = s.Next()
		switch failed := deliver(w, out); {
		case failed != nil:
			p.release(s)
			return failed
		case hungry && readErr != nil:
			err = readErr
		case hungry:
			flowing, readErr = fill(s, r, flowing)
		}
	}
	if p.release(s); ended(err) {
		return nil
	}
	return err
}

// fill reads once, and reports whether that filled the space. After a short read the next may well wait,
// and the stream then holds little.
func fill(s stream, r io.Reader, flowing bool) (bool, error) {
	want := readSize
	if !flowing {
		want = smallWindow / 2
		s.Park(true)
	}
	space := s.Space(want)
	for range mostEmptyReads {
		n, err := r.Read(space)
		if n < 0 || n > len(space) {
			n, err = 0, errors.New("the reader returned an impossible count")
		}
		if n > 0 || err != nil {
			// A reader may use all of the space as scratch, and another stream's reader will see it.
			clear(space[n:])
			s.Fill(n, ended(err))
			return n == len(space), err
		}
	}
	return false, io.ErrNoProgress
}

// deliver holds a writer to its contract.
func deliver(w io.Writer, text []byte) error {
	if len(text) == 0 {
		return nil
	}
	n, err := w.Write(text)
	if err == nil && n != len(text) {
		return io.ErrShortWrite
	}
	return err
}

// Append transforms src as one whole input and appends the output to dst, whose spare capacity must not overlap src.
// On an error it has appended the output that was decided before it.
func (p *Program) Append(dst, src []byte) ([]byte, error) {
	s, err := p.acquire()
	if err != nil {
		return dst, err
	}
	for hungry := true; err == nil; {
		if hungry {
			src = feed(s, src, true)
		}
		var out []byte
		out, hungry, err = s.Next()
		dst = append(dst, out...)
	}
	if p.release(s); ended(err) {
		return dst, nil
	}
	return dst, err
}

func (p *Program) acquire() (stream, error) {
	if p.err != nil {
		return nil, p.err
	}
	s, used := p.streams.Get().(stream)
	if !used {
		s = p.KleenexOpen(p.limit, nil, nil)
	}
	if p.presets != nil {
		s.Reset(p.presets)
	}
	return s, nil
}

func (p *Program) release(s stream) {
	s.Reset(nil)
	s.Park(false)
	p.streams.Put(s)
}

// KleenexFormat is for package kleenex: it says which other methods the value has.
func (*Program) KleenexFormat() int { return 1 }

// KleenexProgram is for package kleenex: it identifies what the code was generated from.
func (p *Program) KleenexProgram() (fingerprint string, states int) {
	for _, m := range p.machines {
		states += len(m.States)
	}
	return p.fingerprint, states
}

// KleenexOpen is for package kleenex: it returns a new stream, which adds the input of its stages to read, if not nil.
func (p *Program) KleenexOpen(limit int, funcs map[string]function, read *atomic.Int64) stream {
	shared := &budget{limit: limit, read: read}
	stages := make(pipeline, len(p.machines))
	for i, m := range p.machines {
		m.once.Do(m.decode)
		s := &Stage{Slots: make([]uint, max(m.Slots, CodedSlots)), Buffers: make([]Buffer, m.Buffers), machine: m, budget: shared}
		for _, name := range m.Funcs {
			s.funcs = append(s.funcs, p.find(name, funcs))
		}
		if len(stages) == 1 {
			return s
		}
		s.number, stages[i].stage = i+1, s
	}
	return stages
}

// find prefers the given functions to the program's own.
func (p *Program) find(name string, funcs map[string]function) function {
	for _, f := range []function{funcs[name], p.funcs[name]} {
		if f != nil {
			return f
		}
	}
	return func(_, _ []byte) ([]byte, error) { return nil, errors.New("it was not given with WithFunc") }
}
