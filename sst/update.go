package sst

// Out is the destination that stands for the stage's output. Other destinations are buffers.
const Out = -1

// OpKind says what an operation does.
type OpKind uint8

// The operations. Only the first four can have Out as their destination.
const (
	PutConst OpKind = iota // append Pool[A:B] to Dst
	PutSpan                // append the input from Pos A to Pos B
	Copy                   // append buffer A
	Move                   // append buffer A, and empty it
	Clear                  // empty Dst
	Swap                   // exchange Dst and buffer A
	Apply                  // replace Dst's text by what function A makes of it
	Record                 // append to the tape in Dst an entry of ItemKind Entry; see Note [Tapes]
	Play                   // carry out and empty the tape in buffer A, with B captures open; see Note [Tapes]
)

// Note [Tapes]
//
// Register actions cannot run until they are decided. An edge that gathers too many is spilled to a tape: a buffer
// of entries, each an action with the A and B of its item, or (for Entry Buffer) the text moved out of buffer A.
// Tapes join as text does. Play works on a block of buffers: register r is Dst+r, the text for the stage's output
// follows the last register, and the open captures follow that, the outermost first.

// Op is one operation on the output or on a buffer.
type Op struct {
	Kind  OpKind
	Entry uint8
	Dst   int32
	A, B  int32
}

// Update is what a step does at run time: first the operations, then the assignment of marks.
type Update struct {
	Ops []Op
	// Marks holds the place of each mark of the next state. Marks[i] >= i, so they can be assigned in order.
	Marks   []Pos
	Buffers int32 // the operations use only buffers below this number
}
