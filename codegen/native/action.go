package native

import (
	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/internal/core"
)

// Larger actions are left to Go, which keeps the code small and its time per byte bounded.
const (
	mostVariableOps = 48
	mostTerms       = 2 * mostVariableOps
	mostFixedBytes  = 1024
	// MostBufferGrowth is the most that an action copies to a buffer. Go moves more without copying it.
	MostBufferGrowth = 4096
	// freeGrowth is how much a buffer may grow for each byte of input without a charge.
	freeGrowth = 64
)

// takes reports whether the code can do an action.
func (p *planner) takes(a *codegen.Action) bool {
	a, _ = p.withCheapCalls(a)
	written, variable := 0, 0
	for i := range a.Ops {
		op := &a.Ops[i]
		if !p.target.Emits(op.Kind) && !isCall(op) || lastBuffer(op) >= MaxBuffers {
			return false
		}
		n, fixed := op.Size()
		written += n
		if !fixed {
			variable++
		}
	}
	if variable > mostVariableOps || written > mostFixedBytes || !fits(a.To) {
		return false
	}
	if variable == 0 {
		return true
	}
	_, bounded := a.Growths(MostBufferGrowth, mostTerms)
	return bounded
}

// lastBuffer returns the highest number of a buffer that an operation uses, or core.Out.
func lastBuffer(op *codegen.Op) int32 {
	if core.Definitions[op.Kind].Operands == core.OtherBuffer {
		return max(op.Dst, op.A)
	}
	return op.Dst
}

func (p *planner) useBuffer(n int32) { p.Buffers = max(p.Buffers, int(n)+1) }

// act plans an action, up to the move of the cursor.
func (p *planner) act(a *codegen.Action) {
	a, checks := p.withCheapCalls(a)
	for _, check := range checks {
		p.add(check)
	}
	if len(a.Ops) > 0 {
		p.checkRoom(a)
	}
	planned := 0
	for i := range a.Ops {
		op := &a.Ops[i]
		p.useBuffer(lastBuffer(op))
		if isCall(op) {
			start := i - int(op.B)
			p.operate(a.Ops[planned:start])
			p.call(a.Ops[start:i+1], a.Length)
			planned = i + 1
		}
	}
	p.operate(a.Ops[planned:])
	p.add(Advance{Stores: a.Stores, Length: a.Length})
}

func (p *planner) operate(ops []codegen.Op) {
	for len(ops) > 0 {
		n := 0
		for n < len(ops) && ops[n].Dst == ops[0].Dst && core.Definitions[ops[n].Kind].Appends {
			n++
		}
		if n > 0 {
			p.add(Append{Dst: ops[0].Dst, Parts: p.parts(ops[:n])})
		} else {
			p.add(Operate{Op: &ops[0]})
		}
		ops = ops[max(n, 1):]
	}
}

// checkRoom exits unless all that an action appends will fit.
func (p *planner) checkRoom(a *codegen.Action) {
	logged := 0
	for i := range a.Ops {
		if core.Definitions[a.Ops[i].Kind].Observable {
			logged++
		}
	}
	if logged > 0 {
		p.add(CheckLog{Entries: logged})
	}
	growths, _ := a.Growths(MostBufferGrowth, mostTerms)
	anyCharged := false
	for _, g := range growths[1:] {
		// Copies between buffers are charged to the output's room, so that the code returns in bounded time.
		charged := g.Terms() > 0 || g.Fixed > freeGrowth*int(a.Length)
		if charged || g.Fixed > 0 {
			p.add(CheckRoom{Dst: g.Dst, Size: g.Size, Charged: charged})
		}
		anyCharged = anyCharged || charged
	}
	// The output has room for a byte for each byte of input, beyond its limit.
	if out := growths[0]; anyCharged || out.Terms() > 0 || out.Fixed > int(a.Length) {
		p.add(CheckRoom{Dst: core.Out, Size: out.Size})
	}
}

// MostCycleBuffers is how many buffers a Cycle can write.
const MostCycleBuffers = 3

// cycle returns the step for a state whose run leads back to it, and only writes templates to a few buffers.
func (p *planner) cycle(s *codegen.State) (step Cycle, ok bool) {
	run := s.Run
	if run == nil || run.To != s || s.Scan != nil || s.Mask != nil || !p.takes(&run.Action) {
		return Cycle{}, false
	}
	for ops := run.Ops; len(ops) > 0; {
		n := codegen.FixedPrefix(ops)
		if n == 0 || ops[0].Dst == core.Out || len(cellsOf(ops[:n])) > codegen.Block {
			return Cycle{}, false
		}
		p.useBuffer(ops[0].Dst)
		step.Appends, ops = append(step.Appends, Append{Dst: ops[0].Dst, Parts: p.parts(ops[:n])}), ops[n:]
	}
	step.Run = run
	return step, len(step.Appends) > 0 && len(step.Appends) <= MostCycleBuffers
}
