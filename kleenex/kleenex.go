// Package kleenex runs Kleenex programs: regular grammars with output actions, which transform a stream in
// linear time and write each piece of output as soon as it is decided.
//
//	err := kleenex.Compile(`main := (~/[0-9]/ "#" | /./)*`).Transform(r, w)
//
// A program is compiled in milliseconds, to machine code on amd64 and to tables elsewhere. The result never
// depends on the engine, or on how the input is cut into reads and writes. Undecided output is never written,
// not even on failure.
//
// A bad program gives a [*CompileError], input that the program does not match a [*RejectError], and a program or
// a stream that needs too much a [*LimitError]. The error of a reader or a writer comes back unchanged.
//
// The language is described in docs/language.md, and the limits in docs/limits.md.
package kleenex

import (
	"context"
	"io"
	"time"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/runtime"
	"github.com/kxrun/kx/sst/fst"
	"github.com/kxrun/kx/sst/syntax"
)

// Program is a compiled Kleenex program. It is safe for concurrent use, and needs no Close.
type Program struct {
	run         *runtime.Program // of a bad program, one whose streams fail at once
	labelled    *labelledProgram // nil if it has no labels
	err         error
	compileTime time.Duration
}

// Compile compiles a program. It never returns nil: the methods of a bad program return its error.
func Compile(src string, opts ...Option) *Program {
	return CompileContext(context.Background(), src, opts...)
}

// CompileContext is [Compile] that gives up when ctx is done. The context has no effect on the program afterwards.
func CompileContext(ctx context.Context, src string, opts ...Option) *Program {
	start := time.Now()
	if err := ctx.Err(); err != nil {
		return failed(err)
	}
	c := config.New(opts...)
	tree, err := syntax.Parse(src, c)
	if err != nil {
		return failed(err)
	}
	run, err := load(ctx, tree, src, c)
	if err != nil {
		return failed(err)
	}
	return &Program{run: run, labelled: loadLabelled(tree, src, c), compileTime: time.Since(start)}
}

// MustCompile is [Compile] that panics on a bad program. It is meant for source that is a constant.
func MustCompile(src string, opts ...Option) *Program {
	p := Compile(src, opts...)
	if p.err != nil {
		panic("kleenex: " + p.err.Error())
	}
	return p
}

func load(ctx context.Context, tree *syntax.Program, src string, c *config.Config) (*runtime.Program, error) {
	stages, err := fst.Build(ctx, tree, c)
	if err != nil {
		return nil, err
	}
	return loadOrFallBack(ctx, tree.WithImports(src), stages, c)
}

func failed(err error) *Program {
	err = public(err)
	return &Program{run: runtime.Failing(err), err: err}
}

// Err returns why the program cannot run, or nil.
func (p *Program) Err() error { return p.err }

// Transform reads r to its end and writes the output to w. Before each read, all decided output has been written.
func (p *Program) Transform(r io.Reader, w io.Writer) error {
	return p.TransformContext(context.Background(), r, w)
}

// TransformContext is [Program.Transform] that returns ctx's error soon after ctx is done.
// It cannot interrupt a call of Read or Write: close the connection or set a deadline for that.
func (p *Program) TransformContext(ctx context.Context, r io.Reader, w io.Writer) error {
	return p.run.Transform(ctx, r, w)
}

// Append transforms src as one whole input and appends the output to dst, whose spare capacity must not overlap src.
// On an error it has appended the output that was decided before it. It allocates only to grow dst.
func (p *Program) Append(dst, src []byte) ([]byte, error) { return p.run.Append(dst, src) }

// WithRegisters returns a program whose runs start with the named registers set, in every stage that has them.
// It shares p's code and leaves p as it is, so it is cheap enough to call for each request.
// A name that is not one of the program's registers makes a bad program.
func (p *Program) WithRegisters(values map[string]string) *Program {
	if p.err != nil {
		return p
	}
	run, err := p.run.WithRegisters(values)
	if err != nil {
		return failed(err)
	}
	return &Program{run: run, labelled: p.labelled, compileTime: p.compileTime}
}

// Info describes how a program runs.
type Info struct {
	Engine      Engine // in a pipeline, the slowest stage's
	Reason      string // why the whole program is not machine code, or ""
	Stages      int
	States      int  // of the streaming string transducer, as far as it has been built
	Complete    bool // Compile built all of them
	CodeSize    int  // bytes of machine code and its tables
	CompileTime time.Duration
	// InstructionSet is the most that the machine code may use: "scalar", "AVX2" or "AVX-512". It is "" without such code.
	InstructionSet string
	// OneCoreReason says why a program with [WithWorkers] stays on one core whatever its input is, or is "".
	OneCoreReason string
}

// Info describes the program as it is now; a large one grows as input reaches new states.
// For a bad program it has only a Reason.
func (p *Program) Info() Info {
	info := p.run.Info()
	return Info{
		Engine: Engine(info.Engine), Reason: info.Reason, Stages: info.Stages, States: info.States,
		Complete: info.Complete, CodeSize: info.CodeSize, CompileTime: p.compileTime, OneCoreReason: p.run.OneCoreReason(),
		InstructionSet: info.InstructionSet.String(),
	}
}
