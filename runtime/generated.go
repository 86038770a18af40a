package runtime

import (
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/internal/funcs"
	"github.com/kxrun/kx/sst/fst"
)

// format1 is the variable of a generated file. Users keep such files, so it never changes. See docs/generate.md.
type format1 interface {
	KleenexProgram() (fingerprint string, states int)
	KleenexOpen(limit int, funcs map[string]core.Func, read *atomic.Int64) core.Stream
}

// labelled1 is such a variable that knows of labels. It returns a further format1 whose streams report them, or nil.
// No more precise type can be spelled both here and in a generated file.
type labelled1 interface {
	KleenexLabelled() any
}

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
	var called []string
	for _, t := range stages {
		called = slices.Concat(called, t.Funcs)
	}
	fingerprint, states := code.KleenexProgram()
	if fingerprint != c.Fingerprint(src, called) {
		return nil, errors.New("the fallback was generated from other source, or for another metric or other host functions")
	}
	if c.Labels {
		code = labelledCode(code)
	}
	if code == nil {
		return nil, errors.New("the code that reports labels is too large for generated Go")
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
	return NewProgram(c, stages,
		func() []core.Stream {
			return []core.Stream{&generated{code.KleenexOpen(c.Limits.Buffer, bound, read), c.Limits.Buffer}}
		},
		func() Info { return info })
}

func labelledCode(code format1) format1 {
	variable, ok := code.(labelled1)
	if !ok {
		return nil
	}
	code, _ = variable.KleenexLabelled().(format1)
	return code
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
	core.Stream
	limit int
}

func (g *generated) Next() (out []byte, hungry bool, err error) {
	out, hungry, err = g.Stream.Next()
	return out, hungry, fault.FromStream(err, g.limit)
}

func (g *generated) KleenexListen(f func(core.Match)) { core.Listen(g.Stream, f) }
