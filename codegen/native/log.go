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
	// CheckKept exits unless a span holds only bytes that a function keeps as they are.
	CheckKept struct {
		isStep
		From, To codegen.Place
		Keeps    byteset.Set
	}
)

// CanLog reports whether an operation is a call whose result the next one moves to the output.
func CanLog(op, next core.Op) bool {
	return op.Kind == core.Apply && next == core.Op{Kind: core.Move, Dst: core.Out, A: op.Dst}
}

// isCall reports whether an operation is an Apply on the output, as withCheapCalls makes them.
func isCall(op *codegen.Op) bool { return op.Kind == core.Apply && op.Dst == core.Out }

// withCheapCalls returns an action without the calls that would need Go at once, as far as it can.
//
// A call whose result goes straight to the output has its argument written there. So `b0 += in[s1:p]; b0 = f0(b0);
// out += take b0` becomes `out += in[s1:p]; out = f0(out)`, and the B of the Apply says how many of the operations
// before it make the argument. Any other call is left out if checks can tell beforehand that it would change nothing.
func (p *planner) withCheapCalls(a *codegen.Action) (_ *codegen.Action, checks []CheckKept) {
	if !slices.ContainsFunc(a.Ops, func(op codegen.Op) bool { return op.Kind == core.Apply }) {
		return a, nil
	}
	cheap := *a
	cheap.Ops = nil
	for i := 0; i < len(a.Ops); i++ {
		op := a.Ops[i]
		switch {
		case i+1 < len(a.Ops) && CanLog(op.Op, a.Ops[i+1].Op):
			i++
			var argument []codegen.Op
			if op.B != core.FreshBuffer {
				argument = append(argument, a.Ops[i])
			}
			cheap.Ops, argument = divertPuts(cheap.Ops, op.Dst, argument)
			cheap.Ops, op.Dst, op.B = append(cheap.Ops, argument...), core.Out, int32(len(argument))
		case op.Kind == core.Apply && op.B == core.FreshBuffer:
			left, argument := divertPuts(slices.Clone(cheap.Ops), op.Dst, nil)
			more, ok := checksOf(argument, p.keeps(op.A))
			if !ok {
				break
			}
			checks = append(checks, more...)
			// If the result moves on at once, the argument need not pass through its buffer.
			if i+1 < len(a.Ops) && a.Ops[i+1].Kind == core.Move && a.Ops[i+1].A == op.Dst {
				i++
				for n := range argument {
					argument[n].Dst = a.Ops[i].Dst
				}
				cheap.Ops = append(left, argument...)
			}
			continue
		}
		cheap.Ops = append(cheap.Ops, op)
	}
	return &cheap, checks
}

// keeps returns the bytes that a function leaves alone, or none if the code has no vectors to test for them.
func (p *planner) keeps(function int32) byteset.Set {
	if p.target.Lane == 0 || p.program.Keeps == nil {
		return byteset.Set{}
	}
	return p.program.Keeps[function]
}

// checksOf returns a check for each span of an argument. It fails if they could never all pass.
func checksOf(argument []codegen.Op, keeps byteset.Set) (checks []CheckKept, ok bool) {
	for _, put := range argument {
		if !byteset.Of([]byte(put.Text)...).Minus(keeps).Empty() {
			return nil, false
		}
		if put.Kind == core.PutSpan {
			checks = append(checks, CheckKept{From: put.From, To: put.To, Keeps: keeps})
		}
	}
	return checks, !keeps.Empty()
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
	argument, function := Append{Dst: core.Out, Parts: p.parts(ops[:last])}, ops[last].A
	p.add(Call{Argument: argument, Function: function, Keeps: p.keeps(function), Offset: length - 1})
}
