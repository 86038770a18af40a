package runtime

import (
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/internal/funcs"
	"github.com/kxrun/kx/sst/fst"
)

// Users keep generated files, so the types of a format never change, even if Stream does. See docs/generate.md.
type (
	format1 interface {
		KleenexProgram() (fingerprint string, states int)
		KleenexOpen(limit int, funcs map[string]func(dst, src []byte) ([]byte, error), read *atomic.Int64) stream1
	}
	stream1 = interface {
		Next() (out []byte, hungry bool, err error)
		Space(want int) []byte
		Fill(n int, end bool)
		Reset(presets map[string]string)
		Park(idle bool)
	}
	rejection1 interface {
		KleenexRejection() (offset, line, column int64, found int, expected []byte, canEnd bool, stage int, rule string)
	}
	limit1 interface{ KleenexLimit() (offset int64) }
)

// LoadGenerated returns a program that runs c's fallback, or an error unless that was generated from src.
// The stages are those of src, and the reason is for Info.
func LoadGenerated(src string, stages []*fst.Transducer, c *config.Config, reason string) (*Program, error) {
	if c.Fallback == nil {
		return nil, errors.New(`there is no generated code: make it with "kxrun gen", and pass it to WithFallback`)
	}
	code, ok := c.Fallback.(format1)
	if format := c.Fallback.KleenexFormat(); format != 1 || !ok {
		return nil, fmt.Errorf("the fallback has format %d, which this release of the library cannot run", format)
	}
	var registers, called []string
	for _, t := range stages {
		registers, called = slices.Concat(registers, t.Registers), slices.Concat(called, t.Funcs)
	}
	fingerprint, states := code.KleenexProgram()
	if fingerprint != c.Fingerprint(src, called) {
		return nil, errors.New("the fallback was generated from other source, or for another metric or other host functions")
	}
	bound := map[string]config.Func{}
	for _, name := range called {
		bound[name], _ = funcs.Lookup(name, c)
	}
	var read *atomic.Int64
	if c.Stats != nil {
		read = &c.Stats.GoBytes
	}
	info := Info{Engine: config.Go, Reason: reason, States: states, Complete: true, Stages: len(stages)}
	return NewProgram(c, registers,
		func() Stream { return &generated{code.KleenexOpen(c.Limits.Buffer, bound, read), c.Limits.Buffer} },
		func() Info { return info })
}

// Explain adds a further reason to those that Info gives. The program must not be in use yet.
func (p *Program) Explain(reason error) {
	describe := p.info
	p.info = func() Info {
		info := describe()
		info.Reason += "; " + reason.Error()
		return info
	}
}

// generated is a stream of generated code, with the library's errors.
type generated struct {
	stream1
	limit int
}

func (g *generated) Next() (out []byte, hungry bool, err error) {
	out, hungry, err = g.stream1.Next()
	if err == nil || ended(err) {
		return out, hungry, err
	}
	switch own := err.(type) { //nolint:errorlint // a wrapped one is a host function's, and not about this stream
	case rejection1:
		r, found := new(fault.RejectError), 0
		r.Offset, r.Line, r.Column, found, r.Expected, r.CanEnd, r.Stage, r.Rule = own.KleenexRejection()
		r.AtEnd, r.Found = found < 0, byte(max(found, 0))
		err = r
	case limit1:
		err = &fault.LimitError{Limit: fault.MaxBuffer, Max: int64(g.limit), Offset: own.KleenexLimit()}
	}
	return out, hungry, err
}
