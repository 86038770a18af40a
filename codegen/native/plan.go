// Package native plans the machine code for a lowered program: all that does not depend on the processor.
// A back end such as package amd64 turns each step of the plan into instructions.
// It is a part of the compiler, not an API for users.
//
// For `main := (/a/ | ~/b/)*`, without vectors, the plan of the one state reads:
//
//	entry: Enter 0; ReadByte; Branch to others unless a; Append in[p:p+1]; Advance 1; Jump entry
//	others: SetState 0; Branch to the exit unless b; Advance 1; Jump entry
package native

import (
	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/core"
)

// Target says what a back end can do.
type Target struct {
	Widest int // the bytes that one instruction copies
	Lane   int // the bytes of input that one shuffle picks from, or 0 if there are no vectors, and so no scans
	Emits  func(core.OpKind) bool
}

// Plan is machine code, but for the choice of instructions.
type Plan struct {
	Steps     []Step
	Labels    int
	Data      []byte    // rows and jump tables; the back end may append its own constants
	Addresses []Address // still to be filled in
	Entries   []Resume  // by state
	Buffers   int       // how many of the frame's the code uses
}

// Address is the place in the data of 4 bytes that hold a label's offset in the code.
type Address struct {
	At    int
	Label Label
}

// Resume says where the code resumes in a state, and with which current state. It is zero if the code cannot.
type Resume struct {
	Label Label
	State int
}

type planner struct {
	Plan
	target  Target
	program *codegen.Program

	states  []stateCode
	table   TableLoop // its Entry is 0 if no state is tabled
	actions map[actionKey][]sharedAction
	inTrace bool     // the traces are being planned, which are kept together
	named   int      // the last Name
	pending []func() // the unlikely paths, which are planned when a likely path ends
}

// stateCode holds a state's labels, which are 0 where it has none.
type stateCode struct {
	entry      Label
	fresh      Label // of a masked scan: where it classifies again
	skim       Label
	row        int // of a tabled state
	placed     bool
	freshFirst bool // the state before it falls through to fresh, not to entry
}

// New plans the code for a program.
func New(program *codegen.Program, target Target) *Plan {
	p := &planner{
		Plan:   Plan{Labels: int(Reasons), Entries: make([]Resume, len(program.States))},
		target: target, program: program,
		states: make([]stateCode, len(program.States)), actions: map[actionKey][]sharedAction{},
	}
	p.layOutTable()
	for _, s := range program.States {
		p.makeLabels(s)
	}
	if program.Root != nil && fits(program.Root) {
		p.inTrace = true
		p.chain(program.Root)
		p.inTrace = false
	}
	for _, s := range program.States {
		if s.Tabled && fits(s) {
			p.fillRow(s)
		}
		if s.Skim != nil {
			p.skim(s)
		}
		p.chain(s)
	}
	if p.table.Entry != 0 {
		p.name(Table)
		p.add(p.table)
	}
	return &p.Plan
}

func fits(s *codegen.State) bool { return s.Slots < MaxSlots }

func (p *planner) makeLabels(s *codegen.State) {
	code, resume := &p.states[s.Index], &p.Entries[s.Index]
	switch {
	case !fits(s):
	case s.Skim != nil:
		code.skim = p.newLabel()
		resume.Label = code.skim
	case s.Tabled:
		*resume = Resume{p.table.Entry, code.row}
	default:
		code.entry = p.newLabel()
		resume.Label = code.entry
		if s.ScansByMask() && !s.StartsMask() {
			code.fresh = p.newLabel()
		}
	}
}

func (p *planner) newLabel() Label {
	p.Labels++
	return Label(p.Labels - 1)
}

func (p *planner) add(steps ...Step) { p.Steps = append(p.Steps, steps...) }

func (p *planner) name(state int) {
	p.named = state
	p.add(Name{State: state})
}

// reserve returns the offset of n new zero bytes of data.
func (p *planner) reserve(n, alignment int) int {
	offset := (len(p.Data) + alignment - 1) &^ (alignment - 1)
	p.Data = append(p.Data, make([]byte, offset+n-len(p.Data))...)
	return offset
}

// later plans steps at a label, out of the likely path's way, and returns the label. They must end in a jump.
func (p *planner) later(l Label, plan func()) Label {
	owner := p.named
	p.pending = append(p.pending, func() {
		p.name(owner)
		p.add(Bind{Label: l})
		plan()
	})
	return l
}

func (p *planner) flush() {
	for i := 0; i < len(p.pending); i++ {
		p.pending[i]()
	}
	p.pending = p.pending[:0]
}

func (p *planner) needsCode(s *codegen.State) bool {
	return !s.Tabled && fits(s) && !p.states[s.Index].placed
}

// chain plans a state and its likely successors, each falling through to the next.
func (p *planner) chain(s *codegen.State) {
	p.fallThrough(s)
	p.flush()
}

func (p *planner) fallThrough(s *codegen.State) {
	for p.needsCode(s) {
		p.states[s.Index].placed = true
		last := p.state(s)
		if last == nil {
			break
		}
		s = last.To
		switch next := &p.states[s.Index]; {
		case !p.needsCode(s) || s.Original == nil && p.inTrace:
			p.goOn(last)
			return
		case next.fresh != 0 && !last.KeepsMask:
			next.freshFirst = true
		default:
			p.keepMask(last)
		}
	}
}

// state plans a state up to the end of its likeliest action, which it returns, or nil if it ends in a jump.
func (p *planner) state(s *codegen.State) *codegen.Action {
	code := &p.states[s.Index]
	p.name(s.Index)
	if !code.freshFirst {
		p.add(Bind{Label: code.entry})
	}
	if s.NextLine != nil {
		p.add(FindNextLine{Shift: *s.NextLine})
	}
	p.add(Enter{State: s.Index})
	read, possible := p.passInBulk(s)
	byEdges := func() *codegen.Action {
		p.add(read)
		return p.dispatch(s, possible)
	}
	miss := func() Label {
		if len(s.Edges) == 0 {
			return p.otherwise(s)
		}
		return p.later(p.newLabel(), func() {
			p.add(Enter{State: s.Index})
			if last := byEdges(); last != nil {
				p.goOn(last)
			}
		})
	}
	switch cycle, isCycle := p.cycle(s); {
	case isCycle:
		p.add(cycle)
	case s.Run != nil && p.takes(&s.Run.Action):
		p.add(TestRun{Run: s.Run, Miss: miss()})
		p.act(&s.Run.Action)
		return &s.Run.Action
	case s.Fork != nil && fits(s.Fork.To):
		p.add(p.fork(s.Fork, miss()))
		return &s.Fork.Action
	}
	return byEdges()
}

// passInBulk plans a state's scan or count. It returns the step that reads the next byte, and what that can be.
func (p *planner) passInBulk(s *codegen.State) (read Step, possible byteset.Set) {
	if s.Anchors && s.Mask == nil {
		p.add(SetAnchor{})
	}
	switch code := &p.states[s.Index]; {
	case s.StartsMask():
		p.add(MaskedScan{Scan: s.Scan, Entry: p.newLabel(), Fresh: p.newLabel(), FreshFirst: true})
		return LoadByte{}, s.Scan.Stops()
	case code.fresh != 0:
		p.add(MaskedScan{Scan: s.Scan, Entry: code.entry, Fresh: code.fresh, FreshFirst: code.freshFirst})
		return LoadByte{}, s.Scan.Stops()
	case s.Scan != nil && p.target.Lane > 0 && s.Scan.Dst < MaxBuffers:
		p.useBuffer(s.Scan.Dst)
		p.add(Scan{Scan: s.Scan, DropsMask: s.DropsMask()})
		if s.Scan.Detour != nil {
			return LoadByte{}, byteset.All
		}
		return LoadByte{}, s.Scan.Stops()
	case s.Count != nil:
		p.add(Count{Count: s.Count})
	}
	return ReadByte{}, byteset.All
}

// skim plans a tabled state's skim, which goes on to its row.
func (p *planner) skim(s *codegen.State) {
	code := &p.states[s.Index]
	p.name(s.Index)
	p.add(Bind{Label: code.skim}, Skim{Skim: s.Skim}, SetState{State: code.row}, Jump{To: p.table.Entry})
}

// goOn jumps to the state that an action leads to.
func (p *planner) goOn(a *codegen.Action) {
	switch to := &p.states[a.To.Index]; {
	case a.To.Original != nil && p.needsCode(a.To) && (to.fresh == 0 || a.KeepsMask):
		p.keepMask(a)
		p.fallThrough(a.To)
	case to.skim != 0:
		p.add(Jump{To: to.skim})
	case a.To.Tabled:
		p.add(SetState{State: to.row}, Jump{To: p.table.Entry})
	case to.fresh != 0 && !a.KeepsMask:
		p.add(Jump{To: to.fresh})
	default:
		p.keepMask(a)
		p.add(Jump{To: to.entry})
	}
}

func (p *planner) keepMask(a *codegen.Action) {
	switch {
	case a.To.Mask == nil || a.To.StartsMask():
	case a.KeepsMask:
		p.add(PassStops{Stops: a.StopsPassed})
	default:
		p.add(DropMask{})
	}
}
