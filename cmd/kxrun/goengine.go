package main

import (
	"context"
	"errors"
	"io"
	"os"
	"time"

	"github.com/kxrun/kx/cmd/kxrun/internal/gorun"
	"github.com/kxrun/kx/cmd/kxrun/internal/sniff"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/kleenex"
)

// goFilter runs generated code in a child. The library drives that over pipes, and so honours every flag.
type goFilter struct {
	*kleenex.Program
	flags      *engineFlags
	executable *gorun.Executable
	buildTime  time.Duration
}

// loadGo is load for --engine=go.
func (f *engineFlags) loadGo(src source) (*goFilter, error) {
	start := time.Now()
	executable, err := gorun.Build(context.Background(), src.text, config.New(f.options(src.name)...))
	if errors.Is(err, gorun.ErrNoToolchain) {
		return nil, withHint(err, "install Go 1.22 or later, or leave --engine out")
	} else if err != nil {
		return nil, nameIfTooLarge(src, err)
	}
	buildTime := time.Since(start)
	p, err := f.compile(src, kleenex.WithFallback(executable))
	if err != nil {
		return nil, err
	}
	return &goFilter{p, f, executable, buildTime}, nil
}

func (g *goFilter) Info() kleenex.Info {
	info := g.Program.Info()
	info.States, info.CompileTime = g.executable.States(), info.CompileTime+g.buildTime
	return info
}

// Transform hands a regular file and the output to the child, unless a flag needs to see the bytes on their way.
// A child that read anything else could outlive this process, and go on taking its input.
func (g *goFilter) Transform(r io.Reader, w io.Writer) error {
	in, isInput := r.(*input)
	out, isFile := w.(*os.File)
	if f := g.flags; !isInput || !isFile || !in.isVerbatim() || len(in.stored.head) > 0 || in.bar != nil || f.lineMode() != "" || f.showStats || f.limits.Output > 0 {
		return g.Program.Transform(r, w)
	}
	file, _ := in.stored.source.(*os.File)
	if _, regular := regularFile(in.stored.source); !regular {
		return g.Program.Transform(r, w)
	}
	// Warnings and remedies depend on how the input starts.
	n, err := in.Read(make([]byte, sniff.HeadSize))
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if _, err := file.Seek(int64(-n), io.SeekCurrent); err != nil {
		return err
	}
	return g.executable.Transform(file, out, g.flags.limits.Buffer, g.flags.presets)
}
