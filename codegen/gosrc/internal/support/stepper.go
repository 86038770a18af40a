package support

import (
	"sync/atomic"

	"github.com/kxrun/kx/internal/core"
)

// stepper is the core.Machine of one stream. It steps the tables, and the printed code where there is some.
type stepper struct {
	stage  *core.Stage
	tables *Tables
	state  int
	slots  []int         // the stage's marks; see SpareSlot
	read   *atomic.Int64 // or nil
}

func (m *stepper) update(action int) *core.Update {
	m.stage.Marks = m.slots
	return &m.tables.actions[action].update
}

func (m *stepper) Begin() *core.Update {
	m.state, m.slots[EchoSlot] = 0, 0
	m.stage.NeedBuffers(m.tables.Buffers)
	return m.update(BeginAction)
}

func (m *stepper) Advance(stop int) {
	s, t := m.stage, m.tables
	if len(s.In) < core.LargeWindow && s.Cursor < stop {
		s.Widen()
	}
	start, rejected := s.Cursor, false
	for s.Cursor < stop && len(s.Out) < OutputFull && s.CanGoOn() {
		if t.states[m.state].coded {
			m.runCode(stop)
		}
		action, ok := m.walk(stop)
		rejected = ok && action == RejectAction
		if rejected || !ok {
			break
		}
		m.state, s.Fuel = t.actions[action].to, s.Fuel-stepFuel
		s.Apply(m.update(action), 1)
	}
	if m.read != nil {
		m.read.Add(int64(s.Cursor - start))
	}
	if s.Err == nil && !s.Busy() && m.writeEcho() && rejected {
		s.Reject()
	}
}

// runCode shows the printed code the view of the window around the cursor.
func (m *stepper) runCode(stop int) {
	s := m.stage
	base := max(stop-(ViewSize-1), 0) // the window has a view from here: its last bytes are never input
	m.shiftSlots(-base)
	in, out := (*View)(s.In[base:]), (*Output)(s.Out[:core.LargeOutput])
	next, p, o := m.tables.Code((*Slots)(m.slots), s.Buffers, in, out, m.state, uint(s.Cursor-base), uint(stop-base), uint(len(s.Out)))
	m.shiftSlots(base)
	m.state, s.Cursor, s.Out = next, base+int(p), s.Out[:o]
}

// shiftSlots makes a place before the view negative. The printed code sees a large number, and leaves it to the tables.
func (m *stepper) shiftSlots(by int) {
	if by != 0 {
		for i := range m.slots[:CodedSlots] {
			m.slots[i] += by
		}
	}
}

// walk steps the table up to stop, or to a step that needs an action. It has no branch that depends on other steps.
func (m *stepper) walk(stop int) (action int, ok bool) {
	s, t := m.stage, m.tables
	in, steps, slots := s.In[:stop], t.steps, (*Slots)(m.slots)
	row, p := uint(m.state*t.width), uint(s.Cursor)
	for ; p < uint(len(in)); p++ {
		entry := &steps[row+uint(t.classes[in[p]])]
		if entry.next < 0 {
			action, ok = int(^entry.next), true
			break
		}
		slots[entry.slot%CodedSlots] = int(p) + int(entry.offset)
		row = uint(entry.next)
	}
	if int(p) != s.Cursor {
		m.state, s.Cursor = int(uint32(row)/uint32(t.width)), int(p)
	}
	return action, ok
}

// writeEcho writes the echo that the state has deferred, and reports whether all of it fitted.
func (m *stepper) writeEcho() bool {
	if !m.tables.states[m.state].deferred {
		return true
	}
	from, front := m.slots[EchoSlot], m.Held().Marks[1]
	m.slots[EchoSlot] = front
	return m.stage.Write(m.stage.In[from:front])
}

// Held gives the window the start of the echo, the state's slots, and the furthest that it looks behind the cursor.
func (m *stepper) Held() core.Held {
	now := &m.tables.states[m.state]
	marks := m.slots[EchoSlot : EchoSlot+len(now.needed)]
	marks[len(marks)-1] = m.stage.Cursor - now.behind
	if !now.deferred {
		marks[0] = marks[1]
	}
	return core.Held{Marks: marks, Needed: now.needed}
}

func (m *stepper) Finish() *core.Update {
	if end := m.tables.states[m.state].end; end != RejectAction {
		return m.update(end)
	}
	return nil
}

func (m *stepper) Expects() (next []byte, canEnd bool) {
	t := m.tables
	for b, class := range t.classes {
		if t.steps[m.state*t.width+int(class)].next != ^RejectAction {
			next = append(next, byte(b))
		}
	}
	return next, t.states[m.state].end != RejectAction
}
