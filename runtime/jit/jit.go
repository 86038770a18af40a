// Package jit compiles the states of an SST to machine code, and runs streams through it.
package jit

import (
	"errors"
	"fmt"
	"sync"

	"github.com/kxrun/kx/amd64"
	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/codegen/native"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/internal/funcs"
	"github.com/kxrun/kx/runtime/pages"
	"github.com/kxrun/kx/sst"
)

// Code is the machine code for the states that a graph held when it was compiled. It is safe for concurrent use.
type Code struct {
	Size           int // in bytes, with its tables
	InstructionSet config.InstructionSet
	Built, Flushes int64 // the graph's counts when it was read
	Trainable      bool  // a sample of the input could make it faster

	program *codegen.Program
	pages   *pages.Code
	start   int
	entries []native.Entry
	settled []bool // by state; see settles
	buffers int
}

// Frame is the memory that the code needs during a call.
type Frame struct {
	native.Frame
	// Unseen makes RunWhole fail rather than do anything that the host could notice.
	Unseen bool
	replay core.Replay
}

// A frame is too large for every waiting stream to keep one.
var frames sync.Pool

// takeFrame lends a frame. One that has a log goes back by itself, at the end of the replay.
func takeFrame() *Frame {
	f, used := frames.Get().(*Frame)
	if !used {
		f = new(Frame)
		f.replay.Done = func() { frames.Put(f) }
	}
	return f
}

// Compile returns the code for a graph, in at most limit bytes. The graph may go on growing meanwhile.
// The sample may be nil.
func Compile(g *sst.Graph, sample codegen.Sample, c *config.Config, limit int) (*Code, error) {
	tuning := amd64.ForThisProcessor(c.Tuning)
	n := &Code{Built: g.Built(), Flushes: g.Flushes(), InstructionSet: tuning.InstructionSet}
	n.program = codegen.LowerFor(sample, g, tuning)
	n.Trainable = tuning.Has(config.Traces) && !n.program.States[0].Tabled
	n.program.Keeps = funcs.Keeps(g.Funcs, c)
	code, err := amd64.Compile(n.program, tuning.InstructionSet, limit)
	switch {
	case errors.Is(err, amd64.ErrTooLarge):
		return nil, &fault.LimitError{Limit: fault.MaxCode, Max: int64(c.Limits.Code), File: c.Name}
	case err != nil:
		return nil, err
	case tuning.RefusePages:
		err = errors.ErrUnsupported
	default:
		n.pages, err = pages.Map(code.Text, code.Data)
	}
	if err != nil {
		return nil, fmt.Errorf("the system refuses executable pages: %w", err)
	}
	n.start, n.entries, n.buffers, n.Size = code.Start, code.Entries, code.Buffers, len(code.Text)+len(code.Data)
	for _, s := range n.program.States {
		n.settled = append(n.settled, settles(g, s))
		s.Edges, s.Run, s.Fork = nil, nil, nil
	}
	if c.PerfMap {
		var symbols []pages.Symbol
		for _, s := range code.Symbols {
			symbols = append(symbols, pages.Symbol{Offset: s.Offset, Size: s.Size, Name: s.String()})
		}
		n.pages.NameForPerf(c.Name+":"+g.Name, symbols)
	}
	return n, nil
}

// settles reports whether the input can end in a state with nothing left to write.
func settles(g *sst.Graph, s *codegen.State) bool {
	if s.Deferred || s.Source.Marks > 0 {
		return false
	}
	end := g.End(s.Source)
	return end != sst.Reject && len(end.Ops) == 0
}
