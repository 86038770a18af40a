package jit

import (
	"slices"

	"github.com/kxrun/kx/codegen/native"
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/runtime/pages"
	"github.com/kxrun/kx/sst"
)

// Run takes a stream from a state up to stop, or until it needs Go, and returns the state there.
// It does nothing if the code cannot resume the stream.
func (c *Code) Run(s *core.Stage, from *sst.State, stop int) *sst.State {
	state := c.program.StateOf(from)
	if state == nil || c.entries[state.Index].Offset == 0 {
		return from
	}
	for i := state.Slots; i < len(state.Marks); i++ {
		if s.Marks[i] != s.Cursor+int(state.Marks[i].Offset) {
			return from
		}
	}
	f, in := takeFrame(), pages.Address(s.In)
	f.Slots[0] = in + uintptr(front(s))
	for i, mark := range s.Marks[:state.Slots] {
		f.Slots[1+i] = in + uintptr(mark)
	}
	lendBuffers(s, f.Buffers[:c.buffers])
	c.aim(f, c.entries[state.Index], s.In[s.Cursor:stop], s.Out)
	pages.Call(c.pages, c.start, &f.Frame)
	s.Cursor, s.Out = int(f.In-in), s.Out[:f.Out-pages.Address(s.Out)]
	if f.Logged == 0 {
		defer frames.Put(f)
	}
	return c.leave(f, s)
}

// RunWhole appends to out the output for a whole input, both of which must be on the heap. It reports false if that
// needs a stream, and the host has then noticed nothing. It uses the stage's memory. If a function fails, the stage has
// the error, and must be reset.
func (c *Code) RunWhole(f *Frame, s *core.Stage, spec *core.Spec, text, out []byte) ([]byte, bool) {
	if c.entries[0].Offset == 0 {
		return nil, false
	}
	if c.buffers > 0 {
		lendEmptyBuffers(s, f.Buffers[:c.buffers])
	}
	f.Slots[0] = pages.Address(text)
	c.aim(f, c.entries[0], text, out)
	pages.Call(c.pages, c.start, &f.Frame)
	out = out[:f.Out-pages.Address(out)]
	if f.Reason != native.EndOfInput || c.settled[f.State] && f.Logged == 0 {
		return out, f.Reason == native.EndOfInput
	}
	s.Rewind()
	s.Spec, s.In, s.Cursor, s.Out = spec, text, len(text), out
	for i := c.buffers; i < len(s.Buffers); i++ {
		s.Buffers[i].Empty()
	}
	ok := c.finish(f, s)
	out = s.Out
	s.Spec, s.In, s.Out = nil, nil, nil
	return out, ok
}

// finish replays the log, and writes what the end of the input decides. Once it has begun, there is no way back.
func (c *Code) finish(f *Frame, s *core.Stage) bool {
	if c.settled[f.State] && !f.Unseen {
		f.replayLog(s, nil)
		catchUp(s)
		return true
	}
	end := c.program.Graph.End(c.program.States[f.State].Source)
	observable := func(op core.Op) bool { return core.Definitions[op.Kind].Observable }
	if end == sst.Reject || f.Unseen && (f.Logged > 0 || slices.ContainsFunc(end.Ops, observable)) {
		return false
	}
	c.leave(f, s)
	catchUp(s)
	if s.Err == nil && len(end.Ops) > 0 {
		s.Apply(&end.Update, 0)
		catchUp(s)
	}
	return true
}

// catchUp grows the output until all that is decided fits.
func catchUp(s *core.Stage) {
	for s.Busy() {
		s.Out = slices.Grow(s.Out, len(s.Out)+1)
		s.CatchUp()
	}
}

// aim gives the code its input, and the spare capacity of out. See Note [The contract with generated code] in package native.
func (c *Code) aim(f *Frame, entry native.Entry, input, out []byte) {
	f.Code, f.Data, f.Entry, f.State = c.pages.Text, c.pages.Data, c.pages.Text+uintptr(entry.Offset), uintptr(entry.State)
	f.Logged = 0
	f.In, f.InEnd = pages.Address(input), pages.Address(input)+uintptr(len(input))
	f.Out, f.OutLimit = pages.Address(out)+uintptr(len(out)), pages.Address(out)+uintptr(cap(out)-len(input)-core.Slack)
}

// leave gives the stream the rest of what the frame holds, and returns its state.
func (c *Code) leave(f *Frame, s *core.Stage) *sst.State {
	state, in := c.program.States[f.State], pages.Address(s.In)
	s.Marks = s.MarksWithRoom(len(state.Marks))
	for i, place := range state.Marks {
		if place.InSlot() {
			s.Marks[i] = int(f.Slots[place.Slot] - in)
		} else {
			s.Marks[i] = s.Cursor + int(place.Offset)
		}
	}
	if c.buffers > 0 {
		reclaimBuffers(s.Buffers, f.Buffers[:c.buffers])
	}
	var echo []byte
	if state.Deferred {
		echo = s.In[f.Slots[0]-in : front(s)]
	}
	if f.Logged > 0 {
		f.replayLog(s, echo)
	} else if len(echo) > 0 {
		s.Write(echo)
	}
	return state.Source
}

// replayLog carries out the log, and then writes last.
func (f *Frame) replayLog(s *core.Stage, last []byte) {
	r := &f.replay
	r.Stage, r.Entries, r.Last = s, f.Log[:f.Logged/native.LogEntrySize], last
	r.In, r.Out = pages.Address(s.In), pages.Address(s.Out)
	r.Run()
}

// front is codegen.State.Front at run time.
func front(s *core.Stage) int {
	if len(s.Marks) > 0 {
		return s.Marks[0]
	}
	return s.Cursor
}

// lendEmptyBuffers gives the buffers room first, as the code cannot grow them.
func lendEmptyBuffers(s *core.Stage, lent []native.Buffer) {
	const size = 2 * core.SmallWindow
	s.NeedBuffers(len(lent))
	for i := range lent {
		b := &s.Buffers[i]
		if cap(b.Memory) < size {
			b.Memory = make([]byte, size)
		}
		b.Empty()
	}
	lendBuffers(s, lent)
}

func lendBuffers(s *core.Stage, lent []native.Buffer) {
	s.NeedBuffers(len(lent))
	for i := range lent {
		// A buffer without memory has no room, but must still be safe to read.
		b, start, limit := &s.Buffers[i], pages.Address(s.In), uintptr(0)
		if cap(b.Memory) > 0 {
			start = pages.Address(b.Memory)
			limit = start + uintptr(cap(b.Memory)-core.Slack)
		}
		lent[i] = native.Buffer{Start: start + uintptr(b.Head), Next: start + uintptr(len(b.Memory)), Limit: limit, Number: uintptr(i)}
	}
}

// reclaimBuffers moves each buffer to where the code has swapped it, one cycle at a time.
func reclaimBuffers(buffers []core.Buffer, lent []native.Buffer) {
	for i := range lent {
		for to := i; lent[to].Number != uintptr(to); {
			from := int(lent[to].Number)
			lent[to].Number = uintptr(to)
			if from == i {
				break
			}
			buffers[to], buffers[from], to = buffers[from], buffers[to], from
		}
		b := &buffers[i]
		b.Memory = b.Memory[:b.Head+int(lent[i].Next-lent[i].Start)]
	}
}
