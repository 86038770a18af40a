package kleenex

import (
	"context"
	"sync"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/runtime"
	"github.com/kxrun/kx/sst/syntax"
)

// Match says where a label, #name(t), has matched. In a pipeline, the places are in the input of the label's stage.
type Match struct {
	Label  string
	Stage  int   // the stage of a pipeline, from 1; 0 without a pipeline
	Start  int64 // the offset of t's first byte, from 0
	End    int64 // the offset after its last byte
	Line   int64 // of Start, from 1
	Column int64 // of Start, from 1, in bytes
}

// WithMatches returns a program whose runs call f for each match of a label, once it is decided and in the order in
// which labels close. With [WithLines], a line reports when all of it has matched. The calls come from the goroutine
// that drives the stream, and allocate nothing. If f is nil, nobody is told.
//
// It leaves p as it is, so each stream or call can have its own f. The code that reports is compiled at the first
// call and shared by all later ones, which are cheap. Until then, labels cost nothing.
func (p *Program) WithMatches(f func(Match)) *Program {
	if p.labelled == nil {
		return p
	}
	with := *p
	if f == nil {
		with.run = p.run.WithListener(p.run, nil)
		return &with
	}
	labelled, err := p.labelled.load()
	if err != nil {
		return failed(err)
	}
	with.run = p.run.WithListener(labelled, func(m core.Match) { f(Match(m)) })
	return &with
}

// labelledProgram compiles a program with its labels, once. A function in Program itself would keep that from being comparable.
type labelledProgram struct {
	load func() (*runtime.Program, error)
}

// loadLabelled returns nil if the program has no labels.
func loadLabelled(tree *syntax.Program, src string, c *config.Config) *labelledProgram {
	if !tree.Labelled {
		return nil
	}
	labelled := *c
	labelled.Labels, labelled.UncountedLines = true, false
	compile := func() (*runtime.Program, error) { return load(context.Background(), tree, src, &labelled) }
	return &labelledProgram{sync.OnceValues(compile)}
}
