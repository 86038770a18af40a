package runtime

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/runtime/lines"
	"github.com/kxrun/kx/runtime/parallel"
)

// leastSharedBuffer is the smallest limit on held bytes under which a stream is split. Whoever sets a smaller one
// does not expect megabytes of pieces, and the place at which it is met would depend on where they are cut.
const leastSharedBuffer = 4 << 20

// OneCoreReason returns what keeps every stream of the program on one core although more were asked for, or "".
func (p *Program) OneCoreReason() string {
	if p.config.Workers <= 1 {
		return ""
	}
	for _, name := range p.called {
		if p.config.Funcs[name] != nil {
			return fmt.Sprintf("the host's function %s must be called in order, on decided text only", name)
		}
	}
	// The order in which several stages report depends on where the input is cut.
	if len(p.labelled) > 1 && p.config.Lines == "" {
		return "several stages report labels"
	}
	if p.config.Lines != "" && slices.ContainsFunc(p.labelled, func(stage int) bool { return stage > 0 }) {
		return "a later stage reports labels in line mode"
	}
	if p.config.Limits.Buffer < leastSharedBuffer {
		return "the buffer limit is below 4 MiB"
	}
	s := p.acquireSplit()
	defer p.releaseSplit(s)
	if s.Stages == nil {
		return "this engine cannot hand a state over to another stream"
	}
	return ""
}

func (p *Program) transformOnCores(ctx context.Context, r io.Reader, w io.Writer) error {
	out := meter{config: p.config}
	err := parallel.Job{
		Workers: p.config.Workers, PieceSize: cmp.Or(p.config.Tuning.PieceSize, parallel.DefaultPieceSize),
		Presets: p.presets, Acquire: p.acquireSplit, Release: p.releaseSplit, Input: r, Listener: p.listener,
		Write: func(text []byte) error {
			text, overLimit := out.pass(text)
			_, err := core.Deliver(w, text)
			return cmp.Or(err, overLimit)
		},
	}.Run(ctx)
	return fault.Public(err)
}

func (p *Program) acquireSplit() *parallel.Stream {
	if s, ok := p.splitStreams.Get().(*parallel.Stream); ok {
		return s
	}
	stages := p.open()
	s := &parallel.Stream{Stream: core.Chain(stages)}
	if p.config.Lines != "" {
		s = p.inLines(s.Stream)
		stages = []core.Stream{s.Stream}
	}
	for _, stream := range stages {
		stage, ok := stream.(parallel.Stage)
		if !ok {
			return &parallel.Stream{Stream: s.Stream}
		}
		s.Stages = append(s.Stages, stage)
	}
	return s
}

// inLines counts rejected lines apart, since those of a piece after a failure must not be counted at all.
func (p *Program) inLines(record core.Stream) *parallel.Stream {
	own := *p.config
	own.Stats = new(config.Stats)
	return &parallel.Stream{Stream: lines.New(record, p.shortcut, &own), TakeTally: func() func() {
		rejected := own.Stats.RejectedLines.Swap(0)
		if rejected == 0 || p.config.Stats == nil {
			return nil
		}
		return func() { p.config.Stats.RejectedLines.Add(rejected) }
	}}
}

func (p *Program) releaseSplit(s *parallel.Stream) {
	s.Reset(nil)
	core.Listen(s.Stream, nil)
	s.Park(false)
	p.splitStreams.Put(s)
}
