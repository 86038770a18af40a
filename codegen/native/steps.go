package native

import (
	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/internal/byteset"
)

// Label names a place among the steps. The first labels are the ways out of the code, one for each Reason.
type Label int32

// Exit returns the label at which the code returns for a reason.
func Exit(why Reason) Label { return Label(why) }

// Step is a few instructions' worth of work. A back end has an emitter for each type of step.
type Step interface{ step() }

type isStep struct{}

func (isStep) step() {}

// The steps that direct the flow. The current state and the current byte each live in a register.
type (
	// Name starts the code of a state, or of Gate or Table, for listings and profiles.
	Name struct {
		isStep
		State int
	}
	// Bind puts a label here.
	Bind struct {
		isStep
		Label Label
	}
	// Jump goes to a label.
	Jump struct {
		isStep
		To Label
	}
	// Enter is SetState for the steps up to the next Bind or Jump, but only their exits set it. That spares the likely path.
	Enter struct {
		isStep
		State int
	}
	// SetState sets the current state: its index, or before a jump to the table loop, its row.
	SetState struct {
		isStep
		State int
	}
	// ReadByte makes the byte at the cursor the current one, or exits at the end of the input.
	ReadByte struct{ isStep }
	// LoadByte is ReadByte where there is known to be one.
	LoadByte struct{ isStep }
	// Branch jumps if the current byte is in Yes, or with Unless, if it is in No. It is in one of them.
	Branch struct {
		isStep
		Yes, No byteset.Set
		Unless  bool
		To      Label
	}
	// Switch jumps by the class of the current byte. The data holds a 4-byte offset in the code for each class.
	Switch struct {
		isStep
		Classes *[256]byte
		Targets int
	}
	// TableLoop steps all tabled states; see Note [Rows].
	TableLoop struct {
		isStep
		Entry   Label
		Columns int
	}
)

// The steps that take many bytes at once.
type (
	// TestRun jumps to Miss unless the input holds the whole of a run.
	TestRun struct {
		isStep
		Run  *codegen.Run
		Miss Label
	}
	// Cycle takes a run that leads back to its state for as long as the input holds it and its buffers have room.
	// It appends at most a block to each, as a scan does.
	Cycle struct {
		isStep
		Run     *codegen.Run
		Appends []Append
	}
	// TakeFork does all of the way that the input holds, and otherwise jumps to Miss. For each first byte, the data has
	// the way's length in one byte, or 0, and the offset of its record in four.
	TakeFork struct {
		isStep
		Lengths, Records int
		Length           int32 // of the longest way
		Size             int   // of the longest output
		Words            bool  // some way has Ranges of words
		Miss             Label
	}
	// Count moves the cursor as a codegen.Count says.
	Count struct {
		isStep
		Count *codegen.Count
	}
	// Scan moves the cursor to the scan's next stop, or exits at the end of the input.
	Scan struct {
		isStep
		Scan      *codegen.Scan
		DropsMask bool // if it passes any byte; only a rare scan does
	}
	// MaskedScan is a Scan that takes its stops from the mask; see Note [Masks] in codegen. It binds Fresh, where it
	// classifies again. With FreshFirst the code before it falls through to that, and it binds the state's Entry too.
	MaskedScan struct {
		isStep
		Scan         *codegen.Scan
		Entry, Fresh Label
		FreshFirst   bool
	}
	// PassStops takes so many stops out of the mask.
	PassStops struct {
		isStep
		Stops int
	}
	// SetAnchor notes the cursor for later scans; see Note [Anchors] in codegen. No mask is in use.
	SetAnchor struct{ isStep }
	// FindNextLine looks for a newline in the block that starts Shift bytes on; see Note [The next line] in codegen.
	// It keeps the place where the current state is kept.
	FindNextLine struct {
		isStep
		Shift int
	}
	// DropMask empties the mask.
	DropMask struct{ isStep }
	// Skim moves the cursor as a codegen.Skim says.
	Skim struct {
		isStep
		Skim *codegen.Skim
	}
)

// The steps of an action.
type (
	// CheckRoom exits unless a destination can grow by the size.
	// If Charged, a growth above MostBufferGrowth exits too, and any other is taken off the output's room.
	CheckRoom struct {
		isStep
		Dst     int32
		Size    codegen.Size
		Charged bool
	}
	// Append appends parts to a destination.
	Append struct {
		isStep
		Dst   int32
		Parts []Part
	}
	// Operate does an operation that does not append.
	Operate struct {
		isStep
		Op *codegen.Op
	}
	// Advance stores places in slots, in order, and then moves the cursor.
	Advance struct {
		isStep
		Stores []codegen.Store
		Length int32
	}
)
