package shortcut

import (
	"context"
	"sync/atomic"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/runtime/tier"
	"github.com/kxrun/kx/sst/fst"
)

// Note [Many lines at once]
//
// Finding the end of a line and calling native code for it take about as long as transforming 150 bytes. So in line
// mode a program is compiled a second time, as fst.EachLine, and that code takes many lines in one call. It is an
// attempt like any other: if one of the lines is rejected, the output is dropped and they are run one by one.
// So are most lines with a carriage return.

// linesPerState is how many lines are run one by one, for each state, before the second compilation is worth its time.
const linesPerState = 256

type lineLoop struct {
	source  *fst.Transducer
	waiting atomic.Int64 // lines until it is compiled
	engine  atomic.Pointer[tier.Engine]
}

// LoopOverLines lets the path take many lines at once, if it has one stage that does more than to chop a line, and
// nobody could tell that some lines were run twice. The source is that of the last stage.
func (p *Path) LoopOverLines(source *fst.Transducer) {
	s := p.stages[len(p.stages)-1]
	if len(p.stages) > 1 && !p.config.ChopsLines || !s.Complete || s.callsHost || p.config.Labels {
		return
	}
	p.loop = &lineLoop{source: source}
	if p.config.Tuning.Eager {
		p.compileLoop()
	} else {
		p.loop.waiting.Store(linesPerState * int64(len(s.Graph.States())))
	}
}

// CountLines notes that so many more lines have been run.
func (p *Path) CountLines(n int64) {
	if p.loop == nil || p.loop.waiting.Load() <= 0 {
		return
	}
	left := p.loop.waiting.Add(-n)
	if left <= 0 && left+n > 0 {
		go p.compileLoop()
	}
}

// compileLoop may fail, and lines are then run one by one for good.
func (p *Path) compileLoop() {
	t := fst.EachLine(p.loop.source, p.config.ChopsLines)
	if t == nil {
		return
	}
	c := *p.config
	c.Engine = config.Native
	for _, s := range p.stages {
		c.Limits.Code -= s.Code().Size
	}
	e, err := tier.New(context.Background(), t, &c, 0, 1)
	if err == nil && e.Complete && len(e.Graph.Begin.Ops) == 0 {
		p.loop.engine.Store(e)
	}
}

// TakesLines reports whether AppendLines may be called.
func (t *Trial) TakesLines() bool { return t.path.loop != nil && t.path.loop.engine.Load() != nil }

// AppendLines is AppendInPlace for each line of a text that ends in a newline. It does all of them or none.
func (t *Trial) AppendLines(dst, text []byte) ([]byte, bool) {
	if min(cap(text), cap(dst)-len(dst))-len(text) < core.Slack {
		return dst, false
	}
	e := t.path.loop.engine.Load()
	e.Observe(e.Graph.Begin.To, text)
	t.frame.Unseen = false
	out, ok := e.Code().RunWhole(&t.frame, &t.memory, &e.Spec, text, dst)
	if !ok || t.Failed() {
		t.memory.Reset(nil)
		return dst, false
	}
	t.read += int64(len(t.path.stages) * len(text))
	return out, true
}
