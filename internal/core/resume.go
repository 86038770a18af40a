package core

import "slices"

// Position is how far a stream has come in its input. All three count from 0.
type Position struct{ Offset, Lines, Column int64 }

// Plus returns the position after a further stretch of input, which was counted from its own start.
func (p Position) Plus(stretch Position) Position {
	if stretch.Lines == 0 {
		stretch.Column += p.Column
	}
	return Position{p.Offset + stretch.Offset, p.Lines + stretch.Lines, stretch.Column}
}

// Position returns where the cursor is. If lines are not counted, only its Offset has a meaning.
func (w *Window) Position() Position {
	if !w.Uncounted {
		w.countTo(w.Cursor)
	}
	return Position{w.Offset(), w.count.lines, w.Offset() - w.count.lineStart}
}

// Restart puts the cursor of a rewound window at a position, and makes past the input just before it.
func (w *Window) Restart(at Position, past string) {
	if len(w.In) < len(past)+Slack {
		w.resize(Held{}, len(past), len(past), false)
	}
	w.Extend(copy(w.In[w.End:], past))
	w.Cursor, w.base = w.End, at.Offset-int64(w.End)
	lineStart := at.Offset - at.Column
	w.count = lineCount{counted: w.End, lines: at.Lines, lineStart: lineStart, floor: at.Offset, floorLineStart: lineStart}
}

// SwapOutput gives the stage other memory for the output of its next round, and returns what it had.
// The memory must have the capacity LargeOutput, and be swapped back before any call but Next.
func (s *Stage) SwapOutput(memory []byte) []byte {
	s.Out, memory = memory, s.Out
	return memory
}

// Memory is a copy of all that a hungry stage holds, but for its machine's state. It refers to no position.
type Memory struct {
	past    string // the input that is needed
	marks   []int  // indexes in past
	buffers []string
}

// Equal reports whether stages in the same state would do the same with either memory.
func (m *Memory) Equal(other *Memory) bool {
	return m.past == other.past && slices.Equal(m.marks, other.marks) && slices.Equal(m.buffers, other.buffers)
}

// Save copies the memory of a hungry stage whose state needs that input and so many buffers.
// It reports false for more than most bytes.
func (s *Stage) Save(needed func() Held, buffers, most int) (Memory, bool) {
	if !s.begun {
		return Memory{}, false
	}
	s.NeedBuffers(buffers)
	held := needed()
	size := s.Retained(held)
	for i := range s.Buffers[:buffers] {
		size += len(s.Buffers[i].Text())
	}
	if size > most {
		return Memory{}, false
	}
	var m Memory
	var past []byte
	for mark := range held.Marks {
		m.marks, past = append(m.marks, len(past)), append(past, s.kept(held, mark)...)
	}
	m.past = string(past)
	for i := range s.Buffers[:buffers] {
		m.buffers = append(m.buffers, string(s.Buffers[i].Text()))
	}
	return m, true
}

// Load gives a stage that was just reset the memory of another, and a position. The caller sets the machine's state.
func (s *Stage) Load(m *Memory, at Position) {
	s.begun = true
	s.NeedBuffers(len(m.buffers))
	for i, text := range m.buffers {
		if b := &s.Buffers[i]; text != "" && s.reserve(b, 0, len(text)) {
			b.Memory = append(b.Memory, text...)
		}
	}
	s.Restart(at, m.past)
	s.Marks = s.MarksWithRoom(len(m.marks))
	for i, mark := range m.marks {
		s.Marks[i] = s.Cursor - len(m.past) + mark
	}
}
