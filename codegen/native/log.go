package native

import (
	"slices"

	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/core"
)

// LogSize is how many operations the code can put off before it has to return; see Note [The log] in package core.
const LogSize = 256

// The offsets in a core.LogEntry.
const (
	LogOp = 8 * iota // Kind, then A
	LogAt
	LogFrom
	LogTo
	LogEntrySize
)

// The offsets in a Frame of Logged and Log.
var (
	FrameLogged = FrameBuffer(MaxBuffers)
	FrameLog    = FrameLogged + 8
)

// The steps that put operations off.
type (
	// CheckLog exits unless the log has room for so many entries.
	CheckLog struct {
		isStep
		Entries int
	}
	// Call appends an argument to the output, and logs the call, unless the function keeps all its bytes as they are.
	Call struct {
		isStep
		Argument Append
		Function int32
		Keeps    byteset.Set // empty if there is to be no such test
		Offset   int32       // of the cursor at the time, if the action is a run
	}
)

// CanLog reports whether an operation is a call whose result the next one moves to the output. Go does other calls at once.
func CanLog(op, next core.Op) bool {
	return op.Kind == core.Apply && next == core.Op{Kind: core.Move, Dst: core.Out, A: op.Dst}
}

// isCall reports whether an operation is an Apply on the output, as writeArgumentsInPlace makes them.
func isCall(op *codegen.Op) bool { return op.Kind == core.Apply && op.Dst == core.Out }

// writeArgumentsInPlace returns an action in which each call whose result goes straight to the output has its argument
// written there. So `b0 += in[s1:p]; b0 = f0(b0); out += take b0` becomes `out += in[s1:p]; out = f0(out)`, and the B of
// the Apply says how many of the operations before it make the argument.
func writeArgumentsInPlace(a *codegen.Action) *codegen.Action {
	if !slices.ContainsFunc(a.Ops, func(op codegen.Op) bool { return op.Kind == core.Apply }) {
		return a
	}
	inPlace := *a
	inPlace.Ops = nil
	for i := 0; i < len(a.Ops); i++ {
		op := a.Ops[i]
		if i+1 < len(a.Ops) && CanLog(op.Op, a.Ops[i+1].Op) {
			i++
			var argument []codegen.Op
			if op.B != core.FreshBuffer {
				argument = append(argument, a.Ops[i])
			}
			inPlace.Ops, argument = divertPuts(inPlace.Ops, op.Dst, argument)
			inPlace.Ops, op.Dst, op.B = append(inPlace.Ops, argument...), core.Out, int32(len(argument))
		}
		inPlace.Ops = append(inPlace.Ops, op)
	}
	return &inPlace
}

// divertPuts takes those to a buffer out of the puts that the operations end with, and adds them to an argument.
func divertPuts(ops []codegen.Op, buffer int32, argument []codegen.Op) (left, _ []codegen.Op) {
	start := len(ops)
	for start > 0 && ops[start-1].IsPut() {
		start--
	}
	left = ops[:start]
	for _, op := range ops[start:] {
		if op.Dst == buffer {
			op.Dst = core.Out
			argument = append(argument, op)
		} else {
			left = append(left, op)
		}
	}
	return left, argument
}

// call plans the last of the operations, which is a call, with its argument.
func (p *planner) call(ops []codegen.Op, length int32) {
	last := len(ops) - 1
	step := Call{Argument: Append{Dst: core.Out, Parts: p.parts(ops[:last])}, Function: ops[last].A, Offset: length - 1}
	if p.target.Lane > 0 && p.program.Keeps != nil {
		step.Keeps = p.program.Keeps[step.Function]
	}
	p.add(step)
}
