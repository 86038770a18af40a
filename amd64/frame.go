// Package amd64 translates a lowered program to machine code. It is a stage of the compiler, not an API for users.
//
// Note [The contract with generated code]
//
// The code is called with the address of a Frame in AX. It uses no stack and calls nothing. It takes whole
// transitions until the input ends or it meets one that it cannot take: a missing one, one that needs Go, or one
// for which there is no room. It then returns with nothing of that transition done, and the caller takes it.
//
// Loads and stores are wide. The caller must own Slack bytes past InEnd and past each buffer's Limit,
// and past OutLimit as many bytes as there is input, plus Slack.
package amd64

import (
	"fmt"

	"github.com/kxrun/kx/internal/core"
)

// What a frame has room for. States that need more are left to the interpreter.
const (
	MaxSlots   = 96
	MaxBuffers = 24
)

// Slack is how far the code may reach past the end of what it was given.
const Slack = core.Slack

// Frame is the memory through which the code and its caller talk. All fields but State and Number are addresses.
type Frame struct {
	Code, Data    uintptr // of the pages, and of Code.Data
	Entry         uintptr
	State         uintptr // on entry, Entry.State; on return, the index of the state
	In, InEnd     uintptr
	Out, OutLimit uintptr
	Slots         [MaxSlots]uintptr
	Buffers       [MaxBuffers]Buffer
}

// Buffer is the text from Start to Next, which may grow up to Limit. The code can exchange whole Buffers.
type Buffer struct {
	Start, Next, Limit uintptr
	Number             uintptr // for the caller, to see where each has gone
}

// The offsets in a Frame and a Buffer.
const (
	frameCode = 8 * iota
	frameData
	frameEntry
	frameState
	frameIn
	frameInEnd
	frameOut
	frameOutLimit
	frameSlots
	frameBuffers = frameSlots + 8*MaxSlots
)

const (
	bufferStart = 8 * iota
	bufferNext
	bufferLimit
	_
	bufferSize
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
