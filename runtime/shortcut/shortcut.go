// Package shortcut transforms a whole, short input without a stream.
//
// Setting a stream up takes longer than native code takes for a record such as a line of a log. So the record is first
// tried with one call for each stage. That has no effect outside its own memory: if the code needs Go for anything,
// be it room, a missing state or a rejection, the attempt is dropped and a stream does the record from its start.
// The host's functions and labels wait in the log, until the last stage has matched and nothing can be dropped any more.
package shortcut

import (
	"slices"
	"sync"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/internal/funcs"
	"github.com/kxrun/kx/runtime/jit"
	"github.com/kxrun/kx/runtime/search"
	"github.com/kxrun/kx/runtime/tier"
)

const (
	// Longest is the longest input that is tried.
	Longest  = core.SmallWindow
	textSize = 4 * Longest
	// mostHeld is more than an attempt holds, so that under a higher limit it need not be counted.
	mostHeld = 1 << 20
)

// Path is the shortcut through the stages of a program. It is safe for concurrent use.
type Path struct {
	stages []stage
	stats  *config.Stats
	config *config.Config
	loop   *lineLoop // or nil
}

type stage struct {
	*tier.Engine
	opening   []byte // what is written before any input
	callsHost bool

	// A search that finds nothing writes its opening, its input and this closing.
	closing  string
	searches bool
}

// New returns nil unless all the engines are fit for a shortcut.
func New(engines []*tier.Engine, c *config.Config) *Path {
	if c.Labels && len(engines) > 1 {
		return nil // a later stage has to count what it reads for every line
	}
	p := &Path{stats: c.Stats, config: c}
	for _, e := range engines {
		var opening []byte
		for _, op := range e.Graph.Begin.Ops {
			if op.Kind != core.PutConst || op.Dst != core.Out {
				return nil
			}
			opening = append(opening, e.Spec.Pool[op.A:op.B]...)
		}
		if e.Kind != config.Native || c.Limits.Buffer < mostHeld || len(opening) > Longest {
			return nil
		}
		callsHost := slices.ContainsFunc(e.Spec.FuncNames, func(name string) bool { return funcs.Find(name, c) == nil })
		s := stage{Engine: e, opening: opening, callsHost: callsHost}
		if e.Search != nil {
			s.closing, s.searches = e.Search.Unchanged()
		}
		p.stages = append(p.stages, s)
	}
	return p
}

// Append appends the output for src to dst, and tells the listener, which may be nil, of its matches.
// If the attempt is dropped, it returns dst. The error is that of a function.
func (p *Path) Append(dst, src []byte, listener func(core.Match)) (_ []byte, ok bool, err error) {
	if len(src) > Longest {
		return dst, false, nil
	}
	t := p.Take(listener)
	out, ok := t.appendCopy(dst, t.texts[1][:copy(t.texts[1], src)])
	if p.stats != nil {
		p.stats.OutputBytes.Add(int64(len(out) - len(dst)))
	}
	return out, ok, t.Release()
}

// Trial is the memory for attempts. Nothing in it is shown to a caller but the output.
type Trial struct {
	path   *Path
	frame  jit.Frame
	search search.Scratch
	memory core.Stage
	texts  [2][]byte // each stage reads one and writes the other
	read   int64     // by all stages, in the attempts that succeeded
}

var trials = sync.Pool{New: func() any {
	return &Trial{
		texts:  [2][]byte{make([]byte, textSize), make([]byte, textSize)},
		memory: core.Stage{Budget: new(core.Budget)},
	}
}}

// Take lends the memory for attempts, until its Release.
func (p *Path) Take(listener func(core.Match)) *Trial {
	t := trials.Get().(*Trial)
	t.path, t.memory.Budget.Limit = p, p.config.Limits.Buffer
	if p.config.Labels {
		t.memory.KleenexListen(listener)
	}
	// Line mode knows the line and the column.
	t.memory.Uncounted = p.config.Lines != "" && len(p.stages) == 1
	return t
}

// Failed reports whether a function has failed in the last attempt, which was not dropped. No other may follow.
func (t *Trial) Failed() bool { return t.memory.Err != nil }

// Release gives the memory back, and returns the error of an attempt that has failed.
func (t *Trial) Release() (err error) {
	if t.Failed() {
		err = fault.FromStream(t.memory.Err, t.memory.Budget.Limit)
		t.memory.Reset(nil)
	}
	if t.path.config.Labels {
		t.memory.KleenexListen(nil)
	}
	if stats := t.path.stats; stats != nil {
		stats.NativeBytes.Add(t.read)
	}
	t.path, t.read = nil, 0
	trials.Put(t)
	return err
}

// appendCopy appends the output for a whole input, which must be on the heap. If it fails, it returns dst.
func (t *Trial) appendCopy(dst, text []byte) ([]byte, bool) {
	out, ok := t.run(t.texts[(len(t.path.stages)-1)&1][:0], text)
	return append(dst, out...), ok
}

// AppendInPlace is Append for slices on the heap. It may fill dst's spare capacity with text of any origin.
func (t *Trial) AppendInPlace(dst, text []byte) ([]byte, bool) {
	if cap(dst)-len(dst) < textSize {
		return t.appendCopy(dst, text)
	}
	return t.run(dst, text)
}

func (t *Trial) run(dst, text []byte) ([]byte, bool) {
	stages, read := t.path.stages, 0
	for i := range stages {
		if len(text) > Longest || cap(text)-len(text) < core.Slack {
			return dst, false
		}
		s, out := &stages[i], dst
		if i+1 < len(stages) {
			out = t.texts[i&1][:0]
		}
		t.frame.Unseen = s.callsHost && i+1 < len(stages)
		if len(s.opening) > 0 {
			out = append(out, s.opening...)
		}
		out, ok := t.runStage(s, text, out)
		if !ok || t.Failed() && i+1 < len(stages) {
			t.memory.Reset(nil)
			return dst, false
		}
		text, read = out, read+len(text)
	}
	t.read += int64(read)
	return text, true
}

func (t *Trial) runStage(s *stage, text, out []byte) ([]byte, bool) {
	if s.searches && s.StartsSearching() {
		fits := len(text)+len(s.closing) <= cap(out)-len(out)
		if fits && s.Search.FindsNothing(&t.search, text) {
			return append(append(out, text...), s.closing...), true
		}
		if !s.Complete {
			return out, false
		}
	}
	return s.Code().RunWhole(&t.frame, &t.memory, &s.Spec, text, out)
}
