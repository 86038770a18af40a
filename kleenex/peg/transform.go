package peg

import (
	"context"
	"io"

	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/kleenex/internal/stream"
	"github.com/kxrun/kx/kleenex/peg/internal/tabular"
)

// Transform reads r to its end and writes the result to w. All decided output is written before each read.
//
// Input that does not match gives a *kleenex.RejectError, and a limit a *kleenex.LimitError.
// An error of r or w is returned as it is.
func (g *Grammar) Transform(r io.Reader, w io.Writer) error {
	return g.TransformContext(context.Background(), r, w)
}

// TransformContext is Transform that stops with ctx's error once ctx is done. It cannot interrupt a read or a write.
func (g *Grammar) TransformContext(ctx context.Context, r io.Reader, w io.Writer) error {
	p, err := g.start(ctx, w)
	if err == nil {
		err = stream.Each(ctx, r, p[0].feed)
	}
	if err == nil {
		err = p.end()
	}
	return fault.Public(err)
}

// Append transforms src as a whole input and appends the result to dst.
// With an error, it returns dst and the output that was decided before it.
func (g *Grammar) Append(dst, src []byte) ([]byte, error) {
	out := appender(dst)
	p, err := g.start(context.Background(), &out)
	if err == nil {
		err = p[0].feed(src)
	}
	if err == nil {
		err = p.end()
	}
	return out, fault.Public(err)
}

type appender []byte

func (a *appender) Write(p []byte) (int, error) {
	*a = append(*a, p...)
	return len(p), nil
}

// pipeline is one stream's machines. Each emits into the next.
type pipeline []*runner

type runner struct {
	*tabular.Machine
	grammar *Grammar
}

// start also writes the output that needs no input.
func (g *Grammar) start(ctx context.Context, w io.Writer) (pipeline, error) {
	if err := g.Err(); err != nil {
		return nil, err
	}
	p := make(pipeline, len(g.stages))
	out := stream.NewOutput(w, g.config)
	emit := func(text []byte) error { return out.Emit(text, p[0].Offset()) }
	for i := len(p) - 1; i >= 0; i-- {
		s := g.stages[i]
		p[i] = &runner{Machine: tabular.NewMachine(ctx, s.plan, g.bounds, s.funcs, emit), grammar: g}
		if len(p) > 1 {
			p[i].Stage = i + 1
		}
		emit = p[i].feed
	}
	for i := len(p) - 1; i >= 0; i-- {
		if err := p[i].feed(nil); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p pipeline) end() error {
	for _, r := range p {
		if err := r.End(); err != nil {
			return err
		}
	}
	return nil
}

func (r *runner) feed(text []byte) error {
	if stats := r.grammar.config.Stats; stats != nil {
		stats.InterpBytes.Add(int64(len(text)))
	}
	return r.Feed(text)
}
