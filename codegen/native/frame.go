package native

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/kxrun/kx/internal/core"
)

// Note [The contract with generated code]
//
// The code is called with the address of a Frame. It uses no stack and calls nothing. It takes whole transitions
// until it has a Reason to stop. It then returns with nothing of the next transition done, and the caller takes it.
//
// Loads and stores are wide. The caller must own core.Slack bytes past InEnd and past each buffer's Limit,
// and past OutLimit as many bytes as there is input, plus core.Slack.

// Reason says why the code has returned.
type Reason uintptr

// The reasons. The exit for the first is at offset 0, so that an empty entry of a table leads there.
const (
	NeedsGo    Reason = iota // the next transition rejects, is not compiled, or has an operation without an emitter
	NoRoom                   // the output, a buffer or the log is too full for it
	EndOfInput               // the cursor is at InEnd

	Reasons // how many there are
)

// What a frame has room for. States that need more are left to the interpreter.
const (
	MaxSlots   = 96
	MaxBuffers = 24
)

// Frame is the memory through which the code and its caller talk. All fields but State, Reason, Logged and Number are addresses.
type Frame struct {
	Code, Data    uintptr // of the pages, and of Code.Data
	Entry         uintptr
	State         uintptr // on entry, Entry.State; on return, the index of the state
	Reason        Reason
	In, InEnd     uintptr
	Out, OutLimit uintptr
	Slots         [MaxSlots]uintptr
	Buffers       [MaxBuffers]Buffer
	Logged        uintptr // bytes of Log
	Log           [LogSize]core.LogEntry
}

// Buffer is the text from Start to Next, which may grow up to Limit. The code can exchange whole Buffers.
type Buffer struct {
	Start, Next, Limit uintptr
	Number             uintptr // for the caller, to see where each has gone
}

// The offsets in a Frame.
const (
	FrameCode = 8 * iota
	FrameData
	FrameEntry
	FrameState
	FrameReason
	FrameIn
	FrameInEnd
	FrameOut
	FrameOutLimit
	frameSlots
)

// FrameSlot returns the offset of a slot in a Frame.
func FrameSlot(n int32) int { return frameSlots + 8*int(n) }

// FrameBuffer returns the offset of a buffer in a Frame.
func FrameBuffer(n int32) int { return FrameSlot(MaxSlots) + BufferSize*int(n) }

// The offsets in a Buffer.
const (
	BufferStart = 8 * iota
	BufferNext
	BufferLimit
	_
	BufferSize
)

// Code is a translated program.
type Code struct {
	Text  []byte // position-independent
	Start int    // the offset to call
	// Data holds the tables and the program's texts, which so stay out of executable pages.
	Data    []byte
	Entries []Entry  // by state
	Symbols []Symbol // in order of address
	Buffers int      // how many of the frame's the code uses
}

// Link completes code whose Text, Start and Data are set, and whose Symbols have their offsets.
func (p *Plan) Link(code *Code, offsetOf func(Label) int) {
	for _, address := range p.Addresses {
		binary.LittleEndian.PutUint32(code.Data[address.At:], uint32(offsetOf(address.Label)))
	}
	for _, resume := range p.Entries {
		code.Entries = append(code.Entries, Entry{uint32(offsetOf(resume.Label)), uint32(resume.State)})
	}
	end := len(code.Text)
	for i := range slices.Backward(code.Symbols) {
		s := &code.Symbols[i]
		s.Size, end = end-s.Offset, s.Offset
	}
	code.Symbols = slices.DeleteFunc(code.Symbols, func(s Symbol) bool { return s.Size == 0 })
	code.Buffers = p.Buffers
}

// Entry says how to resume in a state. Offset is 0 if the code cannot.
type Entry struct{ Offset, State uint32 }

// Symbol names a piece of the code.
type Symbol struct {
	Offset, Size int
	State        int // or one of the constants below
}

// The symbols that are not states.
const (
	Gate  = -1 // entry and exit
	Table = -2 // the loop that steps tabled states, and their edges
)

func (s Symbol) String() string {
	switch s.State {
	case Gate:
		return "gate"
	case Table:
		return "table"
	}
	return fmt.Sprintf("state %d", s.State)
}
