// Package support is the fixed part of every generated file. Package gosrc copies the declarations that a program
// needs, and gives their names a prefix. Exported names are those that the printed program refers to.
//
// The code must import only the standard library, compile as Go 1.22, and embed no type, as that would rename a field.
package support

import (
	"strconv"
	"strings"
	"sync"
)

// The sizes that the printed code relies on to prove its indexes in range.
const (
	BlockSize  = 128 << 10 // the input that it can see at once
	OutputSize = 256 << 10
	OutputFull = 128 << 10 // it starts no action beyond this; a scan may still add a round of input
	Slack      = 2048      // after each, for wide loads and stores, and for the constants of one action
	CodedSlots = 32        // the slots that it can use
)

// Block is the input, as the printed code sees it.
type Block = [BlockSize + Slack]byte

// Output is the output of a round.
type Output = [OutputSize + Slack]byte

// The slots with a fixed job. A state's marks follow.
const (
	CursorSlot = 0 // set before each action that is interpreted
	EchoSlot   = 1 // where the input starts that is decided output, but not yet written
)

// The kinds of operation. Each has a destination (a buffer, or -1 for the output) and four numbers, a to d.
const (
	PutText  = iota // texts[a:b]
	PutSpan         // the input from slot a plus b to slot c plus d
	PutCopy         // buffer a
	PutMove         // buffer a, which is emptied
	Clear           // empty the destination
	Swap            // exchange it with buffer a
	Apply           // replace its text by what function a makes of it
	Record          // append an entry of kind c, with a and b, to the tape in it
	Play            // carry out the tape in buffer a with b captures open, on the buffers from the destination on
	SetSlot         // the destination is a slot, and gets slot a plus b
	opFields = 6
)

// The actions with a fixed number.
const (
	RejectAction = 0
	BeginAction  = 1
)

// Machine is one stage of a program: a streaming string transducer.
type Machine struct {
	Rule      string
	Classes   string // of each byte
	Texts     string
	Registers []string
	Presets   []string // the registers whose first values are buffers 0, 1 and so on
	Funcs     []string
	Slots     int
	Buffers   int

	// Actions holds lines of numbers: the next state, then the fields of each operation.
	Actions []string
	// States holds lines of numbers: whether Code has the state; whether it defers its echo; how far behind the
	// cursor it looks; its action at the end of the input; its action for each class; and for each of its marks,
	// whether the input from there to the next is needed.
	States []string
	// Code does as the tables do, but faster. It stops before any step that it cannot take whole.
	Code func(s *Stage, in *Block, out *Output, state int, p, end, o uint) (int, uint, uint)

	once    sync.Once
	texts   []byte
	classes [256]byte
	width   int // of a row of the table
	actions []action
	states  []state
	table   []step
}

type operation struct{ kind, dst, a, b, c, d int }

type action struct {
	to  int
	ops []operation
}

type state struct {
	coded, deferred bool
	behind          int
	end             int
	needed          []int
}

// step is an entry of the table: the next row and a place to store, or the complement of an action's number.
type step struct {
	next   int32
	slot   uint8
	offset int8
}

func numbers(line string) []int {
	fields := strings.Fields(line)
	list := make([]int, len(fields))
	for i, field := range fields {
		list[i], _ = strconv.Atoi(field)
	}
	return list
}

// decode is put off until the first stream, so that a program that is never run costs nothing.
func (m *Machine) decode() {
	m.texts = []byte(m.Texts)
	copy(m.classes[:], m.Classes)
	for _, class := range m.classes {
		m.width = max(m.width, int(class)+1)
	}
	for _, line := range m.Actions {
		list := numbers(line)
		a := action{to: list[0]}
		for f := list[1:]; len(f) > 0; f = f[opFields:] {
			a.ops = append(a.ops, operation{f[0], f[1], f[2], f[3], f[4], f[5]})
		}
		m.actions = append(m.actions, a)
	}
	rows := make([][]int, len(m.States))
	for i, line := range m.States {
		f := numbers(line)
		m.states = append(m.states, state{f[0] == 1, f[1] == 1, f[2], f[3], append([]int(nil), f[4+m.width:]...)})
		rows[i] = f[4 : 4+m.width]
	}
	m.table = make([]step, 0, len(rows)*m.width)
	for _, row := range rows {
		for _, number := range row {
			m.table = append(m.table, m.stepFor(number))
		}
	}
}

func (m *Machine) stepFor(number int) step {
	if a := m.actions[number]; number != RejectAction && !m.states[a.to].coded && len(a.ops) <= 1 {
		next := int32(a.to * m.width)
		if len(a.ops) == 0 {
			return step{next, CursorSlot, 0}
		}
		if op := a.ops[0]; op.kind == SetSlot && op.dst < CodedSlots && op.a == CursorSlot && op.b == int(int8(op.b)) {
			return step{next, uint8(op.dst), int8(op.b)}
		}
	}
	return step{next: ^int32(number)}
}

// expected returns the bytes that a state has a step for.
func (m *Machine) expected(from int) []byte {
	var list []byte
	for b, class := range m.classes {
		if m.table[from*m.width+int(class)].next != ^RejectAction {
			list = append(list, byte(b))
		}
	}
	return list
}
