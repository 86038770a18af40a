// Package support is what generated files have beyond package core: their tables, a stepper for those, and the type of
// their variable. Package gosrc copies the declarations that a program needs, so the rules of package core hold here.
// Exported names are those that the printed program refers to.
package support

import (
	"strconv"
	"strings"
	"sync"

	"github.com/kxrun/kx/internal/core"
)

// The sizes that the printed code relies on to prove its indexes in range.
const (
	ViewSize   = 2 * core.ReadSize // the input that it can see at once
	OutputSize = 4 * core.ReadSize // core.LargeOutput has room beyond it for the constants of one action
	OutputFull = OutputSize / 2    // it starts no action beyond this; a scan may still add a round of input
	CodedSlots = 32                // the slots that it can use
)

// The input, the output of a round, and the slots, as the printed code sees them.
type (
	View   = [ViewSize + core.Slack - 1]byte
	Output = [core.LargeOutput]byte
	Slots  = [CodedSlots]int
)

// The slots with a fixed job. A state's marks follow.
const (
	SpareSlot = 0 // takes the store of a step that has none
	EchoSlot  = 1 // where the input starts that is decided output, but not yet written
)

// The actions with a fixed number.
const (
	RejectAction = 0
	BeginAction  = 1
)

const (
	// AtCursor stands for core.Cursor in the text of an action, to keep it short.
	AtCursor = -200
	stepFuel = 64
)

// Tables is one stage of a program: a streaming string transducer.
type Tables struct {
	Rule      string
	Classes   string // of each byte
	Texts     string
	Registers []string
	Presets   []string // the registers whose first values are buffers 0, 1 and so on
	Funcs     []string
	Labels    []string
	Slots     int
	Buffers   int

	// Actions holds lines of numbers: the next state; how many stores there are; the slot and the position of each;
	// and the fields of each operation.
	Actions []string
	// States holds lines of numbers: whether Code has the state; whether it defers its echo; how far behind the
	// cursor it looks; its action at the end of the input; its action for each class; and for each of its marks,
	// whether the input from there to the next is needed.
	States []string
	// Code does as the tables do, but faster. It stops before any step that it cannot take whole.
	Code func(slots *Slots, buffers []core.Buffer, in *View, out *Output, state int, p, end, o uint) (int, uint, uint)

	once    sync.Once
	pool    []byte
	classes [256]byte
	width   int // of a row of steps
	actions []action
	states  []state
	steps   []step
}

type action struct {
	to     int
	update core.Update
	stores []int32
}

type state struct {
	coded, deferred bool
	behind          int
	end             int
	needed          []bool // for the marks of stepper.Held
}

// step is an entry of the table: the next row and a place to store, or the complement of an action's number.
type step struct {
	next   int32
	slot   uint8
	offset int8
}

func numbers(line string) (list []int32) {
	for _, field := range strings.Fields(line) {
		n, _ := strconv.Atoi(field)
		if n < core.Out {
			n += int(core.Cursor) - AtCursor
		}
		list = append(list, int32(n))
	}
	return list
}

// decode is put off until the first stream, so that a program that is never run costs nothing.
func (t *Tables) decode() {
	t.pool = append([]byte(t.Texts), make([]byte, core.ShortCopy)...)
	copy(t.classes[:], t.Classes)
	for _, class := range t.classes {
		t.width = max(t.width, int(class)+1)
	}
	for _, line := range t.Actions {
		t.actions = append(t.actions, decodeAction(numbers(line)))
	}
	var rows []int32
	for _, line := range t.States {
		f := numbers(line)
		needed := []bool{false}
		for _, flag := range f[4+t.width:] {
			needed = append(needed, flag == 1)
		}
		t.states = append(t.states, state{f[0] == 1, f[1] == 1, int(f[2]), int(f[3]), append(needed, true)})
		rows = append(rows, f[4:4+t.width]...)
	}
	t.steps = make([]step, len(rows))
	for i, number := range rows {
		t.steps[i] = t.stepFor(number)
	}
}

func decodeAction(list []int32) action {
	a := action{to: int(list[0]), stores: list[2 : 2+2*list[1]]}
	u := &a.update
	for store := a.stores; len(store) > 0; store = store[2:] {
		for int32(len(u.Marks)) < store[0] {
			u.Marks = append(u.Marks, int32(len(u.Marks)))
		}
		u.Marks = append(u.Marks, store[1])
	}
	for f := list[2+len(a.stores):]; len(f) > 0; f = f[5:] {
		u.Ops = append(u.Ops, core.Op{Kind: core.OpKind(f[0]), Entry: uint8(f[1]), Dst: f[2], A: f[3], B: f[4]})
	}
	return a
}

func (t *Tables) stepFor(number int32) step {
	a := &t.actions[number]
	switch next := int32(a.to * t.width); {
	case number == RejectAction || t.states[a.to].coded || len(a.update.Ops) > 0:
	case len(a.stores) == 0:
		return step{next, SpareSlot, 0}
	case len(a.stores) == 2 && a.stores[0] < CodedSlots && a.stores[1] >= core.Cursor/2:
		return step{next, uint8(a.stores[0]), int8(a.stores[1] - core.Cursor)}
	}
	return step{next: ^number}
}
