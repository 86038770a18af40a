package core

import (
	"io"
	"slices"
	"sync"
)

// FuelPerRound bounds the work between two returns from Next. A unit is about the cost of copying a byte.
const (
	FuelPerRound = 4 << 20
	StepFuel     = 512
)

// Func appends its result for src to dst.
type Func = func(dst, src []byte) ([]byte, error)

// Spec is what a stage's operations refer to. Streams share it.
type Spec struct {
	Rule      string
	Number    int    // in a pipeline, from 1; 0 without one
	Pool      []byte // the constants, and then ShortCopy bytes of padding
	Registers int
	Presets   []string // the registers whose first values are buffers 0, 1 and so on
	FuncNames []string
	Funcs     []Func
	Labels    []string
}

// Budget is the memory that the stages of one stream share.
type Budget struct {
	Limit int
	held  int
}

// Machine knows which state a stage is in, and takes its transitions.
type Machine interface {
	// Begin enters the first state, and returns the update that leads there.
	Begin() *Update
	// Advance takes transitions until the cursor is at stop, or the stage cannot go on.
	Advance(stop int)
	// Finish returns the update for the end of the input, or nil if the input cannot end here.
	Finish() *Update
	// Expects returns the bytes that can come next, and whether the input can end.
	Expects() (next []byte, canEnd bool)
	// Held returns the earlier input that the state needs. It is not called within an update.
	Held() Held
}

// Stage is the Stream of one transducer: all its memory, but for the state, which its Machine has.
type Stage struct {
	Window
	Machine Machine
	Spec    *Spec
	Budget  *Budget

	Marks   []int // indexes in the window
	Buffers []Buffer
	Out     []byte // of this round
	Fuel    int    // left for this round
	Err     error

	presets  map[string]string
	begun    bool
	ending   bool // there will be no more input
	finished bool // the update for the end of the input has begun

	// When the output is full in the middle of an update, the rest waits here.
	unwritten []byte
	stalled   *Update
	opsDone   int
	length    int
	pending   interface{ Run() bool } // or a Replay does

	// See Note [Labels].
	notes    []Spot
	listener func(Match)
	earlier  int64 // in line mode, what a later stage of a pipeline has read for the lines before

	result []byte // of a function
	held   int    // this stage's part of the budget
}

// The memory for the output of a round has one of two sizes.
const (
	smallOutput = 4 * SmallWindow
	LargeOutput = 4*ReadSize + 2048
)

var (
	smallOutputs = sync.Pool{New: func() any { return new([smallOutput]byte) }}
	largeOutputs = sync.Pool{New: func() any { return new([LargeOutput]byte) }}
)

func (s *Stage) takeOutput() {
	large := s.Wide || s.End-s.Cursor > SmallWindow || len(s.unwritten) > 0
	switch {
	case large && cap(s.Out) < LargeOutput:
		s.dropOutput()
		s.Out = largeOutputs.Get().(*[LargeOutput]byte)[:]
	case s.Out == nil:
		s.Out = smallOutputs.Get().(*[smallOutput]byte)[:]
	}
}

func (s *Stage) dropOutput() {
	switch out := s.Out[:cap(s.Out)]; len(out) {
	case smallOutput:
		smallOutputs.Put((*[smallOutput]byte)(out))
	case LargeOutput:
		largeOutputs.Put((*[LargeOutput]byte)(out))
	}
	s.Out = nil
}

// Next is that of Stream.
func (s *Stage) Next() (out []byte, hungry bool, err error) {
	s.takeOutput()
	return s.Round()
}

// Round is Next with whatever memory Out has.
func (s *Stage) Round() (out []byte, hungry bool, err error) {
	s.Out, s.Fuel = s.Out[:0], FuelPerRound
	if s.Err == nil && s.resume() {
		s.advance()
	}
	if s.Busy() {
		return slices.Clip(s.Out), false, nil
	}
	return slices.Clip(s.Out), s.Err == nil && s.Cursor == s.End && !s.ending, s.Err
}

// Busy reports whether the output was full before all that is decided had been written.
func (s *Stage) Busy() bool { return s.stalled != nil || len(s.unwritten) > 0 || s.pending != nil }

// CanGoOn reports whether the round may take another transition. If so, the output is less than half full.
func (s *Stage) CanGoOn() bool {
	return s.Err == nil && !s.Busy() && s.Fuel > 0 && len(s.Out) < cap(s.Out)/2
}

// resume finishes what was begun, and reports whether it could.
func (s *Stage) resume() bool {
	if !s.begun {
		s.begun = true
		first := s.Machine.Begin()
		s.NeedBuffers(len(s.Spec.Presets))
		for i, name := range s.Spec.Presets {
			if b, value := &s.Buffers[i], s.presets[name]; s.reserve(b, 0, len(value)) {
				b.Memory = append(b.Memory, value...)
			}
		}
		return s.Err == nil && s.Apply(first, 0)
	}
	return s.CatchUp()
}

// CatchUp goes on with what a full output has held up, and reports whether it got to the end.
func (s *Stage) CatchUp() bool {
	if len(s.unwritten) > 0 && !s.Write(s.unwritten) || s.pending != nil && !s.pending.Run() {
		return false
	}
	return s.stalled == nil || s.Apply(s.stalled, s.length)
}

func (s *Stage) advance() {
	if s.finished {
		s.Err = io.EOF
		return
	}
	// Reading a quarter of the limit at a time keeps the limit true to within that.
	most := min(min(ReadSize, cap(s.Out)/4), s.Budget.Limit/4+1)
	s.Machine.Advance(s.Cursor + min(s.End-s.Cursor, most))
	switch {
	case s.Err != nil || s.Busy():
	case s.Cursor == s.End && s.ending:
		s.finish()
	default:
		s.checkHeld(0)
	}
}

func (s *Stage) finish() {
	last := s.Machine.Finish()
	if last == nil {
		s.Reject()
		return
	}
	s.finished = true
	if s.Apply(last, 0) {
		s.Err = io.EOF
	}
}

// Reject ends the stream, as no match can continue at the cursor.
func (s *Stage) Reject() {
	err := s.rejectAt(s.SpotAt(s.Cursor))
	err.AtEnd = s.Cursor == s.End
	err.Expected, err.CanEnd = s.Machine.Expects()
	if !err.AtEnd {
		err.Found, err.Char = s.In[s.Cursor], CharAt(s.In[:s.End], s.Cursor)
	}
}

func (s *Stage) rejectAt(at Spot) *RejectError {
	err := &RejectError{Offset: at.Offset, Line: at.Line, Column: at.Column}
	if s.Spec.Number > 0 {
		err.Stage, err.Rule = s.Spec.Number, s.Spec.Rule
	}
	s.Err = err
	return err
}

func (s *Stage) heldInput() Held {
	if !s.begun {
		return Held{}
	}
	return s.Machine.Held()
}

// checkHeld ends the stream unless it may hold so many more bytes.
func (s *Stage) checkHeld(more int) bool {
	others := s.Budget.held - s.held
	s.held = 0
	for i := range s.Buffers {
		s.held += len(s.Buffers[i].Text())
	}
	// Within an update, the marks are not yet the state's. The input is counted again when it is done.
	if more == 0 {
		s.held += s.Retained(s.heldInput())
	}
	s.Budget.held = others + s.held
	if more > s.Budget.Limit-s.Budget.held {
		s.Err = &LimitError{Max: int64(s.Budget.Limit), Offset: s.Offset()}
	}
	return s.Err == nil
}

// Space is that of Stream.
func (s *Stage) Space(want int) []byte { return s.MakeSpace(s.heldInput(), want, s.Budget.Limit) }

// Fill is that of Stream.
func (s *Stage) Fill(n int, end bool) {
	s.Extend(n)
	s.ending = end
}

// Reset is that of Stream.
func (s *Stage) Reset(presets map[string]string) {
	if s.listener != nil && Ended(s.Err) && s.Spec.Number > 1 {
		s.earlier += s.Offset()
	}
	s.Rewind()
	s.notes, s.pending = s.notes[:0], nil
	for i := range s.Buffers {
		s.Buffers[i].Empty()
	}
	s.Budget.held -= s.held
	s.presets, s.begun, s.ending, s.finished, s.Err = presets, false, false, false, nil
	s.Marks, s.unwritten, s.stalled, s.opsDone, s.held = s.Marks[:0], nil, nil, 0, 0
}

// Park is that of Stream.
func (s *Stage) Park(idle bool) {
	keep := ReadSize
	if idle {
		keep = SmallWindow / 4
	}
	if idle || cap(s.Out) > smallOutput && !s.Wide {
		s.dropOutput()
	}
	if len(s.In) > LargeWindow || len(s.In) > SmallWindow && (idle || !s.Wide) {
		s.Shrink(s.heldInput(), s.Budget.Limit)
	}
	for i := range s.Buffers {
		s.Buffers[i].trim(keep)
	}
	if cap(s.result) > keep {
		s.result = nil
	}
}
