package support

import (
	"io"
	"sync"
	"sync/atomic"
)

// fuelPerRound bounds the work between two returns from Next. A unit is about the cost of copying a byte.
const (
	fuelPerRound = 4 << 20
	stepFuel     = 64
)

// stream is one run of a program. Its driver calls Next until that is hungry, then Space and Fill, and so on.
type stream = interface {
	Next() (out []byte, hungry bool, err error)
	Space(want int) []byte
	Fill(n int, end bool)
	Reset(presets map[string]string)
	Park(idle bool)
}

// function appends its result for src to dst.
type function = func(dst, src []byte) ([]byte, error)

// budget is what the stages of a stream share.
type budget struct {
	limit, held int
	read        *atomic.Int64 // or nil
}

// Stage is the stream of one machine.
type Stage struct {
	Slots   []uint // places in the window
	Buffers []Buffer

	machine *Machine
	number  int // from 1, or 0 without a pipeline
	funcs   []function
	budget  *budget
	held    int
	presets map[string]string

	state    int
	begun    bool
	ending   bool // there will be no more input
	finished bool // the action for the end of the input has begun
	err      error

	in          []byte // the window: the unread input, and the earlier input that spans point to
	small       []byte
	cursor, end int
	dirty       int   // the bytes of the window from here on have never held input
	base        int64 // the offset in the stream of in[cursor], less cursor
	counted     int   // lines are counted up to here
	lines       int64
	lineStart   int64

	out     *Output
	written int
	fuel    int
	result  []byte // of a function

	// When the output is full in the middle of an action, the rest waits here.
	unwritten []byte
	stalled   bool
	undone    []operation
	length    int
}

var outputs = sync.Pool{New: func() any { return new(Output) }}

func (s *Stage) Next() (out []byte, hungry bool, err error) {
	if s.out == nil {
		s.out = outputs.Get().(*Output)
	}
	s.written, s.fuel = 0, fuelPerRound
	if s.resume() {
		s.advance()
	}
	if out = s.out[:s.written:s.written]; s.busy() {
		return out, false, nil
	}
	return out, s.err == nil && s.cursor == s.end && !s.ending, s.err
}

// busy reports whether the output was full before all that is decided had been written.
func (s *Stage) busy() bool { return s.stalled || len(s.unwritten) > 0 }

// resume finishes what was begun, and reports whether the stream can go on.
func (s *Stage) resume() bool {
	if len(s.unwritten) > 0 && !s.write(s.unwritten) || s.err != nil {
		return false
	}
	if s.begun {
		return !s.stalled || s.apply(s.undone, s.length)
	}
	s.begun = true
	for i, name := range s.machine.Presets {
		b, value := &s.Buffers[i], s.presets[name]
		if !s.reserve(b, 0, len(value)) {
			return false
		}
		b.End += copy(b.Memory[b.End:], value)
	}
	return s.apply(s.machine.actions[BeginAction].ops, 0)
}

func (s *Stage) advance() {
	if s.finished {
		s.err = io.EOF
		return
	}
	if len(s.in) < len(Block{}) && s.cursor < s.end {
		s.widen()
	}
	m, start, rejected := s.machine, s.cursor, false
	// Reading a quarter of the limit at a time keeps the limit true to within that.
	stop := start + min(s.end-start, min(readSize, s.budget.limit/4+1))
	for s.cursor < stop && s.written < OutputFull && s.fuel > 0 {
		if m.states[s.state].coded {
			s.runCode(stop)
		}
		number, ok := s.walk(stop)
		if rejected = ok && number == RejectAction; rejected || !ok {
			break
		}
		a := &m.actions[number]
		if s.state, s.fuel = a.to, s.fuel-stepFuel; !s.apply(a.ops, 1) {
			break
		}
	}
	if s.budget.read != nil {
		s.budget.read.Add(int64(s.cursor - start))
	}
	switch {
	case s.err != nil || s.busy() || !s.writeEcho():
	case rejected:
		s.reject()
	case s.cursor == s.end && s.ending:
		s.finish()
	default:
		s.checkHeld(0)
	}
}

// runCode shows the printed code the block of the window around the cursor.
func (s *Stage) runCode(stop int) {
	base := max(stop-(BlockSize-1), 0) // the window has a block from here: its last bytes are never input
	s.shiftSlots(-base)
	next, p, o := s.machine.Code(s, (*Block)(s.in[base:]), s.out, s.state, uint(s.cursor-base), uint(stop-base), uint(s.written))
	s.shiftSlots(base)
	s.state, s.cursor, s.written = next, base+int(p), int(o)
}

// shiftSlots wraps a place before the block around to a large number, which the printed code leaves to the tables.
func (s *Stage) shiftSlots(by int) {
	if by != 0 {
		for i := range s.Slots[:CodedSlots] {
			s.Slots[i] += uint(by)
		}
	}
}

// walk steps the table up to stop, or to a step that needs an action. It has no branch that depends on other steps.
func (s *Stage) walk(stop int) (number int, ok bool) {
	m := s.machine
	in, table, slots := s.in[:stop], m.table, (*[CodedSlots]uint)(s.Slots)
	row, p := uint(s.state*m.width), uint(s.cursor)
	for ; p < uint(len(in)); p++ {
		entry := &table[row+uint(m.classes[in[p]])]
		if entry.next < 0 {
			number, ok = int(^entry.next), true
			break
		}
		slots[entry.slot%CodedSlots] = p + uint(entry.offset)
		row = uint(entry.next)
	}
	if int(p) != s.cursor {
		s.state, s.cursor = int(uint32(row)/uint32(m.width)), int(p)
	}
	return number, ok
}

// front returns the first place that a span of the state can start at.
func (s *Stage) front() int {
	if now := &s.machine.states[s.state]; len(now.needed) == 0 {
		return s.cursor - now.behind
	}
	return int(s.Slots[EchoSlot+1])
}

// writeEcho writes the echo that the state has deferred, and reports whether all of it fitted.
func (s *Stage) writeEcho() bool {
	if !s.machine.states[s.state].deferred {
		return true
	}
	text := s.in[s.Slots[EchoSlot]:s.front()]
	s.Slots[EchoSlot] = uint(s.front())
	return s.write(text)
}

func (s *Stage) finish() {
	if end := s.machine.states[s.state].end; end == RejectAction {
		s.reject()
	} else if s.finished = true; s.apply(s.machine.actions[end].ops, 0) {
		s.err = io.EOF
	}
}

func (s *Stage) reject() {
	s.countLines()
	m := s.machine
	err := &RejectError{
		Offset: s.offset(), Line: s.lines + 1, Column: s.offset() - s.lineStart + 1,
		AtEnd: s.cursor == s.end, Expected: m.expected(s.state), CanEnd: m.states[s.state].end != RejectAction,
	}
	if !err.AtEnd {
		err.Found = s.in[s.cursor]
	}
	if s.number > 0 {
		err.Stage, err.Rule = s.number, m.Rule
	}
	s.err = err
}

// checkHeld ends the stream unless it may hold so many more bytes.
func (s *Stage) checkHeld(more int) bool {
	others := s.budget.held - s.held
	s.held = 0
	for i := range s.Buffers {
		s.held += len(s.Buffers[i].text())
	}
	// Within an action, the slots are not yet the state's. The input is counted again when it is done.
	if more == 0 {
		s.held += s.retained()
	}
	if s.budget.held = others + s.held; more > s.budget.limit-s.budget.held {
		s.err = &LimitError{Max: int64(s.budget.limit), Offset: s.offset()}
	}
	return s.err == nil
}

func (s *Stage) Fill(n int, end bool) {
	s.end, s.ending = s.end+n, end
	s.dirty = max(s.dirty, s.end)
}

func (s *Stage) Reset(presets map[string]string) {
	s.resetWindow()
	for i := range s.Buffers {
		s.Buffers[i].empty()
	}
	s.budget.held -= s.held
	s.presets, s.begun, s.ending, s.finished, s.err = presets, false, false, false, nil
	s.state, s.unwritten, s.stalled, s.held = 0, nil, false, 0
}

func (s *Stage) Park(idle bool) {
	keep := readSize
	if idle {
		keep = smallWindow / 4
		if s.out != nil {
			outputs.Put(s.out)
			s.out = nil
		}
	}
	if len(s.in) > len(Block{}) || idle && len(s.in) > smallWindow {
		s.makeSpace(1, idle)
	}
	for i := range s.Buffers {
		s.Buffers[i].trim(keep)
	}
	if cap(s.result) > keep {
		s.result = nil
	}
}
