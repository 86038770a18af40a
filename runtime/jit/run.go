package jit

import (
	"github.com/kxrun/kx/amd64"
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
	f, in := frames.Get().(*Frame), pages.Address(s.In)
	defer frames.Put(f)
	f.Slots[0] = in + uintptr(front(s))
	for i, mark := range s.Marks[:state.Slots] {
		f.Slots[1+i] = in + uintptr(mark)
	}
	c.call(f, s, c.entries[state.Index], stop)
	return c.leave(f, s)
}

// RunWhole takes a stream from the first state over all of In, and on through the end of the input.
// It reports false if that needs Go for anything but writing. The host has then noticed nothing.
func (c *Code) RunWhole(f *Frame, s *core.Stage) bool {
	if c.entries[0].Offset == 0 {
		return false
	}
	f.Slots[0] = pages.Address(s.In)
	c.call(f, s, c.entries[0], len(s.In))
	if s.Cursor < len(s.In) {
		return false
	}
	if c.settled[f.State] {
		return true
	}
	end := c.program.Graph.End(c.leave(f, s))
	if end == sst.Reject || s.Busy() {
		return false
	}
	for i := range end.Ops {
		if core.Definitions[end.Ops[i].Kind].Observable {
			return false
		}
	}
	return s.Apply(&end.Update, 0)
}

// Buffers returns how many of a stream's buffers the code uses.
func (c *Code) Buffers() int { return c.buffers }

// call moves the cursor and the output. See Note [The contract with generated code] in package amd64.
func (c *Code) call(f *Frame, s *core.Stage, entry amd64.Entry, stop int) {
	in, out := pages.Address(s.In), pages.Address(s.Out)
	f.Code, f.Data, f.Entry, f.State = c.pages.Text, c.pages.Data, c.pages.Text+uintptr(entry.Offset), uintptr(entry.State)
	f.In, f.InEnd = in+uintptr(s.Cursor), in+uintptr(stop)
	f.Out, f.OutLimit = out+uintptr(len(s.Out)), out+uintptr(cap(s.Out)-(stop-s.Cursor)-core.Slack)
	if c.buffers > 0 {
		lendBuffers(s, f.Buffers[:c.buffers])
	}
	pages.Call(c.pages, c.start, f)
	s.Cursor, s.Out = int(f.In-in), s.Out[:f.Out-out]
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
	if state.Deferred {
		s.Write(s.In[f.Slots[0]-in : front(s)])
	}
	return state.Source
}

// front is codegen.State.Front at run time.
func front(s *core.Stage) int {
	if len(s.Marks) > 0 {
		return s.Marks[0]
	}
	return s.Cursor
}

func lendBuffers(s *core.Stage, lent []amd64.Buffer) {
	s.NeedBuffers(len(lent))
	for i := range lent {
		// A buffer without memory has no room, but must still be safe to read.
		b, start, limit := &s.Buffers[i], pages.Address(s.In), uintptr(0)
		if cap(b.Memory) > 0 {
			start = pages.Address(b.Memory)
			limit = start + uintptr(cap(b.Memory)-core.Slack)
		}
		lent[i] = amd64.Buffer{Start: start + uintptr(b.Head), Next: start + uintptr(len(b.Memory)), Limit: limit, Number: uintptr(i)}
	}
}

// reclaimBuffers moves each buffer to where the code has swapped it, one cycle at a time.
func reclaimBuffers(buffers []core.Buffer, lent []amd64.Buffer) {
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
