// Package amd64 turns a plan for native code into instructions. It is a part of the compiler, not an API for users.
//
// The code is called with the address of a native.Frame in AX.
package amd64

import (
	"errors"
	"slices"

	"github.com/twitchyliquid64/golang-asm/obj"
	"github.com/twitchyliquid64/golang-asm/obj/x86"

	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/codegen/native"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/core"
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
	maskBase = register(x86.REG_R13) // where the mask's block starts; also the anchor
	fill     = register(x86.REG_R14) // the end of the buffer that is being written

	ax, cx, dx = register(x86.REG_AX), register(x86.REG_CX), register(x86.REG_DX) // AX holds the current byte
	scanEnd    = register(x86.REG_R15)
)

// ErrTooLarge reports that the code and its data would exceed the limit.
var ErrTooLarge = errors.New("the machine code is too large")

type compiler struct {
	assembler
	plan   *native.Plan
	labels []label // for those of the plan
	start  label
	exits  map[stateExit]label
}

// Compile translates a program, to at most limit bytes.
func Compile(p *codegen.Program, set config.InstructionSet, limit int) (*native.Code, error) {
	c := newCompiler(p, set)
	defer c.release()
	return c.compile(limit)
}

func newCompiler(p *codegen.Program, set config.InstructionSet) *compiler {
	c := &compiler{assembler: newAssembler(set), exits: map[stateExit]label{}}
	c.padsJumps = p.Root != nil && mayBeSkylake() // traces are compiled in the background, for much input
	target := native.Target{Widest: 8, Emits: func(kind core.OpKind) bool { return emitters[kind] != nil }}
	switch {
	case c.wide:
		target.Widest, target.Lane = blockSize, blockSize
	case c.vector:
		target.Widest, target.Lane = vectorSize, laneSize
	}
	if !slices.ContainsFunc(p.States, func(s *codegen.State) bool { return s.Skim != nil }) {
		c.free = spareVectors()
	}
	c.plan = native.New(p, target)
	c.data, c.labels = c.plan.Data, make([]label, c.plan.Labels)
	return c
}

func (c *compiler) compile(limit int) (*native.Code, error) {
	c.waysOut()
	for _, step := range c.plan.Steps {
		c.emit(step)
		// An instruction takes about four bytes in the end, and fifty times that until then.
		if len(c.data)+4*c.count > limit {
			return nil, ErrTooLarge
		}
	}
	c.wayIn()
	text, err := c.assemble()
	if err != nil {
		return nil, err
	}
	if len(text)+len(c.data) > limit {
		return nil, ErrTooLarge
	}
	code := &native.Code{Text: text, Start: int(c.start.Pc), Data: c.data}
	for _, s := range c.symbols {
		code.Symbols = append(code.Symbols, native.Symbol{Offset: int(s.label.Pc), State: s.state})
	}
	c.plan.Link(code, func(l native.Label) int { return int(c.labels[l].Pc) })
	return code, nil
}

// stateExit is a way out that sets the state first.
type stateExit struct {
	state int
	exit  native.Label
}

func (c *compiler) label(l native.Label) label {
	if key := (stateExit{c.entered, l}); l < native.Exit(native.Reasons) && key.state != isSet {
		if c.exits[key] == nil {
			c.exits[key] = c.later(func() {
				c.op(x86.AMOVL, imm(key.state), state)
				c.jump(obj.AJMP, c.labels[l])
			})
		}
		return c.exits[key]
	}
	if c.labels[l] == nil {
		c.labels[l] = c.newLabel()
	}
	return c.labels[l]
}

func (c *compiler) exit(why native.Reason) label { return c.label(native.Exit(why)) }

// waysOut emits the exits, the first of them at offset 0.
func (c *compiler) waysOut() {
	c.name(native.Gate)
	for why := range native.Reasons {
		c.bind(c.exit(why))
		c.op(x86.AMOVQ, imm(int(why)), frame.at(native.FrameReason))
		c.op(x86.AMOVQ, state, frame.at(native.FrameState))
		c.op(x86.AMOVQ, in, frame.at(native.FrameIn))
		c.op(x86.AMOVQ, out, frame.at(native.FrameOut))
		if c.vector {
			c.op(x86.AVZEROUPPER)
		}
		c.op(obj.ARET)
	}
}

// wayIn comes last, when the resident vectors are known.
func (c *compiler) wayIn() {
	c.name(native.Gate)
	c.start = c.here()
	c.op(x86.AMOVQ, ax, frame)
	c.op(x86.AMOVQ, frame.at(native.FrameData), data)
	c.op(x86.AMOVQ, frame.at(native.FrameState), state)
	c.op(x86.AMOVQ, frame.at(native.FrameIn), in)
	c.op(x86.AMOVQ, frame.at(native.FrameInEnd), inEnd)
	c.op(x86.AMOVQ, frame.at(native.FrameOut), out)
	c.op(x86.AMOVQ, frame.at(native.FrameOutLimit), outLimit)
	c.dropMask()
	c.loadResidents()
	c.op(x86.AMOVQ, frame.at(native.FrameEntry), ax)
	c.op(obj.AJMP, ax)
}

// emit emits a step. What an emitter puts off until later follows the next jump.
func (c *compiler) emit(step native.Step) {
	switch s := step.(type) {
	case native.Name:
		if c.symbols[len(c.symbols)-1].state != s.State {
			c.name(s.State)
		}
	case native.Bind:
		c.entered = isSet
		c.bind(c.label(s.Label))
	case native.Jump:
		c.jump(obj.AJMP, c.label(s.To))
		c.flush()
	case native.Enter:
		c.entered = s.State
	case native.SetState:
		c.entered = isSet
		c.op(x86.AMOVL, imm(s.State), state)
	case native.ReadByte:
		c.readByte()
	case native.LoadByte:
		c.op(x86.AMOVBLZX, in.at(0), ax)
	case native.Branch:
		test := c.test(s.Yes, s.No)
		if s.Unless {
			test = test.not()
		}
		c.jump(test.yes, c.label(s.To))
	case native.Switch:
		c.op(x86.AMOVBLZX, c.constant(s.Classes[:]).plus(ax, 1), ax)
		c.op(x86.AMOVL, data.at(s.Targets).plus(ax, 4), ax)
		c.jumpToOffset(ax)
	case native.TableLoop:
		c.tableLoop(s)
	case native.TestRun:
		c.testRun(s.Run, c.label(s.Miss))
	case native.Cycle:
		c.goRound(s)
	case native.TakeFork:
		c.takeFork(s)
	case native.Count:
		c.passCount(s.Count)
	case native.Scan:
		c.scanner(s.Scan).scan(s.DropsMask)
	case native.MaskedScan:
		c.scanner(s.Scan).masked(s)
	case native.PassStops:
		for range s.Stops {
			c.op(x86.ABLSRQ, mask, mask)
		}
	case native.SetAnchor:
		c.op(x86.AMOVQ, in, maskBase)
	case native.FindNextLine:
		c.findNextLine(s.Shift)
	case native.DropMask:
		c.dropMask()
	case native.Skim:
		c.skim(s.Skim)
	case native.CheckRoom:
		c.checkRoom(s)
	case native.Append:
		c.append(s)
	case native.CheckLog:
		c.checkLog(s)
	case native.CheckKept:
		c.checkKept(s)
	case native.Call:
		c.call(s)
	case native.Operate:
		emitters[s.Op.Kind](c, s.Op, out)
	case native.Advance:
		c.advance(s)
	default:
		c.fail("the step %T has no emitter", step)
	}
}

// readByte leaves the next byte in AX, or exits if there is none.
func (c *compiler) readByte() {
	c.needByte()
	c.op(x86.AMOVBLZX, in.at(0), ax)
}

func (c *compiler) needByte() {
	c.op(x86.ACMPQ, in, inEnd)
	c.jump(x86.AJCC, c.exit(native.EndOfInput))
}

func (c *compiler) jumpToOffset(r operand) {
	c.op(x86.AADDQ, frame.at(native.FrameCode), r)
	c.op(obj.AJMP, r)
}

// dropMask leaves no stops, and a block that the cursor is far beyond.
func (c *compiler) dropMask() {
	c.op(x86.AXORL, mask, mask)
	c.op(x86.AXORL, maskBase, maskBase)
}
