package core

import (
	"fmt"
	"strings"
)

// Out is the destination that stands for the stage's output. Other destinations are buffers.
const Out = -1

// Pos is a position in the input: the number of a mark, or Cursor plus a distance.
type Pos = int32

// Cursor is the position of the next byte to read.
const Cursor Pos = 1 << 30

// Op is one operation on the output or on a buffer.
type Op struct {
	Kind  OpKind
	Entry uint8 // of a tape; see Note [Tapes]
	Dst   int32
	A, B  int32
}

// Update is what a step does at run time: first the operations, then the assignment of marks.
type Update struct {
	Ops []Op
	// Marks holds the position of each mark of the next state. They are assigned in order.
	Marks   []Pos
	Buffers int32 // the operations use only buffers below this number
}

// OpKind says what an operation does.
type OpKind uint8

// The operations. A new one needs a line here and in Definitions, a case in Stage.Apply or Stage.evaluate, and an
// entry among the emitters of each back end. A test beside each of those fails until it has one.
const (
	PutConst OpKind = iota // append a constant to Dst
	PutSpan                // append a span of the input
	Copy                   // append buffer A
	Move                   // append buffer A, and empty it
	Clear                  // empty Dst
	Swap                   // exchange Dst and buffer A
	Apply                  // replace Dst's text by what function A makes of it; B may be FreshBuffer
	Record                 // append an entry to the tape in Dst; see Note [Tapes]
	Play                   // carry out and empty the tape in buffer A, with B captures open
	Note                   // put the place of an empty span on the stack of notes; see Note [Labels]
	Report                 // take two notes, and tell the host that label A matched between them

	OpKinds // how many there are
)

// FreshBuffer says of an Apply that all its argument comes from the puts just before it.
const FreshBuffer = 1

// Definitions holds what the compiler needs to know of each operation. Its passes ask this table, not the kind.
var Definitions = [OpKinds]Definition{
	PutConst: {Format: "{dst} += {operands}", Operands: Constant, Appends: true},
	PutSpan:  {Format: "{dst} += {operands}", Operands: InputSpan, Appends: true},
	Copy:     {Format: "{dst} += b{a}", Operands: OtherBuffer, Appends: true},
	Move:     {Format: "{dst} += take b{a}", Operands: OtherBuffer, Appends: true},
	Clear:    {Format: "clear {dst}"},
	Swap:     {Format: "swap {dst} b{a}", Operands: OtherBuffer},
	Apply:    {Format: "{dst} = f{a}({dst})", Observable: true},
	Record:   {Format: "record on {dst}"},
	Play:     {Format: "play b{a}", Operands: OtherBuffer, Observable: true},
	Note:     {Format: "note {operands}", Operands: InputSpan, Observable: true},
	Report:   {Format: "report {a}", Observable: true},
}

// Definition describes a kind of operation.
type Definition struct {
	Format     string // how listings show it
	Operands   Operands
	Appends    bool // it adds its operand to Dst, which may be Out
	Observable bool // the host may notice it, so it must not be done on trial
}

// Operands says what an operation's A and B are.
type Operands uint8

// The kinds of operands.
const (
	Numbers     Operands = iota // the compiler passes them on as they are
	Constant                    // the text Pool[A:B]
	InputSpan                   // the input from Pos A to Pos B
	OtherBuffer                 // A is a buffer
)

// Describe writes an operation as listings show it, given the words for its constant or its span.
func Describe(op Op, operands string) string {
	dst := "out"
	if op.Dst != Out {
		dst = fmt.Sprint("b", op.Dst)
	}
	return strings.NewReplacer("{dst}", dst, "{operands}", operands, "{a}", fmt.Sprint(op.A)).Replace(Definitions[op.Kind].Format)
}
