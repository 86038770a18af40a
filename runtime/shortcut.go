package runtime

import (
	"sync"

	"github.com/kxrun/kx/amd64"
	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/runtime/pages"
	"github.com/kxrun/kx/sst"
)

// Note [The shortcut]
//
// Setting a stream up takes longer than native code takes for a short record. So a whole, short input is first tried
// with one call for each stage. That has no effect outside its own memory: if the code needs Go for anything, be it
// room, a function or an error, the attempt is dropped and a stream does the record from its start.

const (
	longestShortcut = smallWindow
	shortcutText    = 4 * longestShortcut
	shortcutBuffer  = 2 * longestShortcut
	// leastShortcutLimit is more than a shortcut can hold, so that it need not check the limit.
	leastShortcutLimit = 1 << 20
)

// shortcut is the memory for an attempt. Nothing in it is shown to a caller but the output.
type shortcut struct {
	engines []*engine
	frame   amd64.Frame
	texts   [2][]byte // each stage reads one and writes the other
	buffers []byte
	read    int64 // by all stages, in the attempts that succeeded
}

var shortcuts = sync.Pool{New: func() any {
	return &shortcut{texts: [2][]byte{make([]byte, shortcutText), make([]byte, shortcutText)}}
}}

// shortcutEngines returns the engines if they are all fit for shortcuts, or else nil.
func shortcutEngines(engines []*engine, c *config.Config) []*engine {
	for _, e := range engines {
		if e.kind != config.Native || c.Limits.Buffer < leastShortcutLimit {
			return nil
		}
		for _, op := range e.graph.Begin.Ops {
			if op.Kind != sst.PutConst || op.Dst != sst.Out {
				return nil
			}
			e.opening = append(e.opening, e.pool[op.A:op.B]...)
		}
		if len(e.opening) > longestShortcut {
			return nil
		}
	}
	return engines
}

func (l *loaded) takeShortcut() *shortcut {
	c := shortcuts.Get().(*shortcut)
	c.engines = l.shortcut
	return c
}

func (c *shortcut) release(stats *config.Stats) {
	if stats != nil {
		stats.NativeBytes.Add(c.read)
	}
	c.engines, c.read = nil, 0
	shortcuts.Put(c)
}

// appendShort is Append by the shortcut.
func (p *Program) appendShort(dst, src []byte) ([]byte, bool) {
	c := p.takeShortcut()
	out, ok := c.appendCopy(dst, c.texts[1][:copy(c.texts[1], src)])
	if stats := p.config.Stats; stats != nil {
		stats.OutputBytes.Add(int64(len(out) - len(dst)))
	}
	c.release(p.config.Stats)
	return out, ok
}

// appendCopy appends the output for a whole input, which must be on the heap. If it fails, it returns dst.
func (c *shortcut) appendCopy(dst, text []byte) ([]byte, bool) {
	out, ok := c.run(c.texts[(len(c.engines)-1)&1][:0], text)
	return append(dst, out...), ok
}

// appendInPlace is appendCopy for a dst on the heap, whose spare capacity may be filled with text of any origin.
func (c *shortcut) appendInPlace(dst, text []byte) ([]byte, bool) {
	if cap(dst)-len(dst) < shortcutText {
		return c.appendCopy(dst, text)
	}
	return c.run(dst, text)
}

func (c *shortcut) run(dst, text []byte) ([]byte, bool) {
	read := 0
	for i, e := range c.engines {
		output := dst
		if i+1 < len(c.engines) {
			output = c.texts[i&1][:0]
		}
		if read += len(text); len(text) > longestShortcut || cap(text)-len(text) < amd64.Slack {
			return dst, false
		}
		if text = c.runStage(e, text, output); text == nil {
			return dst, false
		}
	}
	c.read += int64(read)
	return text, true
}

// runStage returns nil if it fails. See Note [The contract with generated code] in package amd64.
func (c *shortcut) runStage(e *engine, text, output []byte) []byte {
	n := e.native.Load()
	entry := n.entries[0]
	if entry.Offset == 0 {
		return nil
	}
	if len(e.opening) > 0 {
		output = append(output, e.opening...)
	}
	f, in, out := &c.frame, pages.Address(text), pages.Address(output)
	n.aim(f, entry)
	f.In, f.InEnd, f.Slots[0] = in, in+uintptr(len(text)), in
	f.Out, f.OutLimit = out+uintptr(len(output)), out+uintptr(cap(output)-len(text)-amd64.Slack)
	if n.buffers > 0 {
		c.lendBuffers(f.Buffers[:n.buffers])
	}

	pages.Call(n.code, n.start, f)

	if f.In != in+uintptr(len(text)) {
		return nil
	}
	if output = output[:f.Out-out]; n.settled[f.State] {
		return output
	}
	return c.finish(e, n, text, output)
}

// settles reports whether the input can end in a state with nothing left to write.
func settles(g *sst.Graph, s *codegen.State) bool {
	if s.Deferred || s.Source.Marks > 0 {
		return false
	}
	end := g.End(s.Source)
	return end != sst.Reject && len(end.Ops) == 0
}

// finish appends what the end of the input decides, or returns nil.
func (c *shortcut) finish(e *engine, n *native, text, output []byte) []byte {
	f, state := &c.frame, n.program.States[c.frame.State]
	end := e.graph.End(state.Source)
	if end == sst.Reject {
		return nil
	}
	if state.Deferred {
		output = appendWithin(output, text[c.offset(text, codegen.EchoStart):c.offset(text, state.Front())])
	}
	for i := 0; i < len(end.Ops) && output != nil; i++ {
		switch op := &end.Ops[i]; {
		case op.Dst != sst.Out:
			return nil
		case op.Kind == sst.PutConst:
			output = appendWithin(output, e.pool[op.A:op.B])
		case op.Kind == sst.PutSpan:
			output = appendWithin(output, text[c.offset(text, state.Place(op.A)):c.offset(text, state.Place(op.B))])
		case int(op.A) < n.buffers:
			b, base := &f.Buffers[op.A], pages.Address(c.buffers)
			if output = appendWithin(output, c.buffers[b.Start-base:b.Next-base]); op.Kind == sst.Move {
				b.Next = b.Start
			}
		}
	}
	return output
}

func (c *shortcut) offset(text []byte, p codegen.Place) int {
	if p.InSlot() {
		return int(c.frame.Slots[p.Slot] - pages.Address(text))
	}
	return len(text) + int(p.Offset)
}

func (c *shortcut) lendBuffers(lent []amd64.Buffer) {
	if size := len(lent) * shortcutBuffer; len(c.buffers) < size {
		c.buffers = make([]byte, size)
	}
	for i := range lent {
		start := pages.Address(c.buffers[i*shortcutBuffer:])
		lent[i] = amd64.Buffer{Start: start, Next: start, Limit: start + shortcutBuffer - amd64.Slack}
	}
}

// appendWithin returns nil if the text does not fit.
func appendWithin(to, text []byte) []byte {
	if len(text) > cap(to)-len(to) {
		return nil
	}
	return append(to, text...)
}
