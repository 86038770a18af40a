package runtime

import (
	"errors"
	"fmt"
	"slices"

	"github.com/kxrun/kx/amd64"
	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/runtime/pages"
)

// native is machine code in executable pages, which are unmapped once nothing refers to it.
type native struct {
	program *codegen.Program
	entries []amd64.Entry
	settled []bool // by state; see settles
	code    *pages.Code
	start   int
	buffers int
	size    int

	built, flushes int64 // the graph's counts when it was read
}

func (e *engine) compile() (*native, error) {
	tuning := amd64.ForThisProcessor(e.config.Tuning)
	n := &native{built: e.graph.Built(), flushes: e.graph.Flushes()}
	n.program = codegen.Lower(e.graph, tuning)
	code, err := amd64.Compile(n.program, tuning.InstructionSet, e.codeLimit)
	if err != nil {
		return nil, err
	}
	if tuning.RefusePages {
		err = errors.ErrUnsupported
	} else {
		n.code, err = pages.Map(code.Text, code.Data)
	}
	if err != nil {
		return nil, fmt.Errorf("the system refuses executable pages: %w", err)
	}
	n.entries, n.buffers = code.Entries, code.Buffers
	n.start, n.size = code.Start, len(code.Text)+len(code.Data)
	for _, s := range n.program.States {
		n.settled = append(n.settled, settles(e.graph, s))
		s.Edges, s.Run = nil, nil
	}
	if e.config.PerfMap {
		writePerfMap(e.config.Name+":"+e.graph.Name, n.code.Text, code)
	}
	return n, nil
}

func (n *native) aim(f *amd64.Frame, entry amd64.Entry) {
	f.Code, f.Data, f.Entry, f.State = n.code.Text, n.code.Data, n.code.Text+uintptr(entry.Offset), uintptr(entry.State)
}

// runNative runs the code up to stop, or until it needs Go. It does nothing if the code cannot resume the stream.
// See Note [The contract with generated code] in package amd64.
func (s *stage) runNative(n *native, stop int) {
	state := n.program.StateOf(s.state)
	if state == nil || n.entries[state.Index].Offset == 0 {
		return
	}
	for i := state.Slots; i < len(state.Marks); i++ {
		if s.marks[i] != s.cursor+int(state.Marks[i].Offset) {
			return
		}
	}
	f, entry, in, out := &s.scratch.frame, n.entries[state.Index], pages.Address(s.in), pages.Address(s.out)
	n.aim(f, entry)
	f.In, f.InEnd = in+uintptr(s.cursor), in+uintptr(stop)
	f.Out, f.OutLimit = out+uintptr(len(s.out)), out+uintptr(cap(s.out)-(stop-s.cursor)-amd64.Slack)
	f.Slots[0] = in + uintptr(s.front())
	for i, mark := range s.marks[:state.Slots] {
		f.Slots[1+i] = in + uintptr(mark)
	}
	if n.buffers > 0 {
		s.lendBuffers(f.Buffers[:n.buffers])
	}

	pages.Call(n.code, n.start, f)

	state = n.program.States[f.State]
	s.state, s.cursor, s.out = state.Source, int(f.In-in), s.out[:f.Out-out]
	s.marks = slices.Grow(s.marks[:0], len(state.Marks))[:len(state.Marks)]
	for i, place := range state.Marks {
		if s.marks[i] = s.cursor + int(place.Offset); place.InSlot() {
			s.marks[i] = int(f.Slots[place.Slot] - in)
		}
	}
	if n.buffers > 0 {
		s.reclaimBuffers(f.Buffers[:n.buffers])
	}
	if state.Deferred {
		s.write(s.in[f.Slots[0]-in : s.front()])
	}
}

// front is codegen.State.Front at run time.
func (s *stage) front() int {
	if len(s.marks) > 0 {
		return s.marks[0]
	}
	return s.cursor
}

func (s *stage) lendBuffers(lent []amd64.Buffer) {
	s.needBuffers(len(lent))
	for i := range lent {
		// A buffer without memory has no room, but must still be safe to read.
		b, start, limit := &s.buffers[i], pages.Address(s.in), uintptr(0)
		if cap(b.memory) > 0 {
			start = pages.Address(b.memory)
			limit = start + uintptr(cap(b.memory)-amd64.Slack)
		}
		lent[i] = amd64.Buffer{Start: start + uintptr(b.head), Next: start + uintptr(len(b.memory)), Limit: limit, Number: uintptr(i)}
	}
}

// reclaimBuffers moves each buffer to where the code has swapped it, one cycle at a time.
func (s *stage) reclaimBuffers(lent []amd64.Buffer) {
	buffers := s.buffers[:len(lent)]
	for i := range lent {
		for to := i; lent[to].Number != uintptr(to); {
			from := int(lent[to].Number)
			if lent[to].Number = uintptr(to); from == i {
				break
			}
			buffers[to], buffers[from], to = buffers[from], buffers[to], from
		}
		b := &buffers[i]
		b.memory = b.memory[:b.head+int(lent[i].Next-lent[i].Start)]
	}
}
