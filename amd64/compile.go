package amd64

import (
	"errors"

	"github.com/twitchyliquid64/golang-asm/obj"
	"github.com/twitchyliquid64/golang-asm/obj/x86"

	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/config"
)

// The use of registers. SP and BP are left alone.
var (
	in       = register(x86.REG_SI)
	inEnd    = register(x86.REG_R8)
	out      = register(x86.REG_DI)
	outLimit = register(x86.REG_R9)
	data     = register(x86.REG_R10)
	frame    = register(x86.REG_R11)
	state    = register(x86.REG_BX)  // the state's index, for the exit; in the table loop, its row
	mask     = register(x86.REG_R12) // see Note [Masks] in codegen
	maskBase = register(x86.REG_R13)
	fill     = register(x86.REG_R14) // the end of the buffer that is being written

	ax, cx, dx = register(x86.REG_AX), register(x86.REG_CX), register(x86.REG_DX)
	scanEnd    = register(x86.REG_R15)
)

// ErrTooLarge reports that the code and its data would exceed the limit.
var ErrTooLarge = errors.New("the machine code is too large")

type compiler struct {
	assembler
	program *codegen.Program

	states      []stateCode
	start, exit label
	table       table
	actions     map[actionKey][]sharedAction
	buffers     int32
}

type stateCode struct {
	entry      label
	fresh      label // of a masked scan: where it classifies again
	skim       label // or nil
	row        int   // of a tabled state
	placed     bool
	freshFirst bool // the state before it falls through to fresh, not to entry
}

// Compile translates a program, to at most limit bytes.
func Compile(p *codegen.Program, set config.InstructionSet, limit int) (*Code, error) {
	c := newCompiler(p, set)
	defer c.release()
	return c.compile(limit)
}

func newCompiler(p *codegen.Program, set config.InstructionSet) *compiler {
	return &compiler{
		assembler: newAssembler(set),
		program:   p,
		states:    make([]stateCode, len(p.States)),
		actions:   map[actionKey][]sharedAction{},
	}
}

func (c *compiler) compile(limit int) (*Code, error) {
	p := c.program
	c.gate()
	c.layOutTable()
	for _, s := range p.States {
		if !s.Tabled {
			c.states[s.Index].entry = c.newLabel()
		}
		if c.masksScan(s) {
			c.states[s.Index].fresh = c.newLabel()
		}
		if s.Skim != nil {
			c.states[s.Index].skim = c.newLabel()
		}
	}
	for _, s := range p.States {
		if s.Tabled && fits(s) {
			c.fillRow(s)
		}
		if s.Skim != nil {
			c.skim(s)
		}
		c.chain(s)
		// An instruction takes about four bytes in the end, and fifty times that until then.
		if len(c.data)+4*c.count > limit {
			return nil, ErrTooLarge
		}
	}
	c.tableLoop()
	text, err := c.assemble()
	if err != nil {
		return nil, err
	}
	if len(text)+len(c.data) > limit {
		return nil, ErrTooLarge
	}
	return c.result(text), nil
}

func (c *compiler) result(text []byte) *Code {
	code := &Code{Text: text, Start: int(c.start.Pc), Data: c.data, Entries: make([]Entry, len(c.states)), Buffers: int(c.buffers)}
	for i, s := range c.program.States {
		switch {
		case !fits(s):
		case s.Skim != nil:
			code.Entries[i] = Entry{Offset: uint32(c.states[i].skim.Pc)}
		case s.Tabled:
			code.Entries[i] = Entry{uint32(c.table.entry.Pc), uint32(c.states[i].row)}
		default:
			code.Entries[i] = Entry{Offset: uint32(c.states[i].entry.Pc)}
		}
	}
	for i, s := range c.symbols {
		start, end := int(s.label.Pc), len(text)
		if i+1 < len(c.symbols) {
			end = int(c.symbols[i+1].label.Pc)
		}
		if start < end {
			code.Symbols = append(code.Symbols, Symbol{start, end - start, s.state})
		}
	}
	return code
}

func fits(s *codegen.State) bool { return s.Slots < MaxSlots }

// gate emits the way out, at offset 0 so that an empty table entry leads there, and the way in.
func (c *compiler) gate() {
	c.name(Gate)
	c.exit = c.here()
	c.op(x86.AMOVQ, state, frame.at(frameState))
	c.op(x86.AMOVQ, in, frame.at(frameIn))
	c.op(x86.AMOVQ, out, frame.at(frameOut))
	if c.vector {
		c.op(x86.AVZEROUPPER)
	}
	c.op(obj.ARET)

	c.start = c.here()
	c.op(x86.AMOVQ, ax, frame)
	c.op(x86.AMOVQ, frame.at(frameData), data)
	c.op(x86.AMOVQ, frame.at(frameState), state)
	c.op(x86.AMOVQ, frame.at(frameIn), in)
	c.op(x86.AMOVQ, frame.at(frameInEnd), inEnd)
	c.op(x86.AMOVQ, frame.at(frameOut), out)
	c.op(x86.AMOVQ, frame.at(frameOutLimit), outLimit)
	c.dropMask()
	c.op(x86.AMOVQ, frame.at(frameEntry), ax)
	c.op(obj.AJMP, ax)
}

func (c *compiler) needsCode(s *codegen.State) bool {
	return !s.Tabled && fits(s) && !c.states[s.Index].placed
}

// chain emits a state and its likely successors, each falling through to the next.
func (c *compiler) chain(s *codegen.State) {
	for c.needsCode(s) {
		c.states[s.Index].placed = true
		c.name(s.Index)
		if !c.states[s.Index].freshFirst {
			c.bind(c.states[s.Index].entry)
		}
		last := c.state(s)
		if last == nil {
			break
		}
		if s = last.To; !c.needsCode(s) {
			c.goOn(last)
			break
		}
		if c.masksScan(s) && !last.KeepsMask {
			c.states[s.Index].freshFirst = true
		} else {
			c.keepMask(last)
		}
	}
	c.flush()
}

// state emits a state up to the end of its likeliest action, which it returns, or nil if it ends in a jump.
func (c *compiler) state(s *codegen.State) *codegen.Action {
	c.op(x86.AMOVL, imm(s.Index), state)
	if s.Scan != nil && c.vector {
		return c.dispatch(s, c.scan(s))
	}
	if s.Run == nil || !takes(&s.Run.Action) {
		c.readByte()
		return c.dispatch(s, byteset.All)
	}
	c.testRun(s.Run, c.later(func() {
		c.readByte()
		if last := c.dispatch(s, byteset.All); last != nil {
			c.goOn(last)
		}
	}))
	c.act(&s.Run.Action)
	return &s.Run.Action
}

// readByte leaves the next byte in AX, or exits if there is none.
func (c *compiler) readByte() {
	c.op(x86.ACMPQ, in, inEnd)
	c.jump(x86.AJCC, c.exit)
	c.op(x86.AMOVBLZX, in.at(0), ax)
}

// goOn jumps to the state that an action leads to.
func (c *compiler) goOn(a *codegen.Action) {
	switch to := &c.states[a.To.Index]; {
	case to.skim != nil:
		c.jump(obj.AJMP, to.skim)
	case a.To.Tabled:
		c.op(x86.AMOVL, imm(to.row), state)
		c.jump(obj.AJMP, c.table.entry)
	case to.fresh != nil && !a.KeepsMask:
		c.op(x86.AMOVL, imm(a.To.Index), state)
		c.jump(obj.AJMP, to.fresh)
	default:
		c.keepMask(a)
		c.jump(obj.AJMP, to.entry)
	}
}

func (c *compiler) keepMask(a *codegen.Action) {
	switch {
	case a.To.Mask == nil || !c.vector:
	case a.KeepsMask:
		for range a.StopsPassed {
			c.op(x86.ABLSRQ, mask, mask)
		}
	default:
		c.dropMask()
	}
}

// dropMask leaves no stops, and a block that the cursor is far beyond.
func (c *compiler) dropMask() {
	c.op(x86.AXORL, mask, mask)
	c.op(x86.AXORL, maskBase, maskBase)
}
