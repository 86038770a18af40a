package native

import (
	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/internal/byteset"
)

// mostCompares is the longest chain of tests before a jump table is used.
const mostCompares = 5

// dispatch branches on the current byte, which is among the possible ones. It plans the likeliest edge in line,
// and returns its action, or nil if the code ends in a jump.
func (p *planner) dispatch(s *codegen.State, possible byteset.Set) *codegen.Action {
	var edges []*codegen.Edge
	for _, e := range s.Edges {
		if !e.On.And(possible).Empty() && p.takes(&e.Action) {
			edges = append(edges, e)
		}
	}
	otherwise := p.otherwise(s)
	if len(edges) == 0 {
		p.add(Jump{To: otherwise})
		return nil
	}
	// A count has mostly passed its bytes, and a scan with a detour too.
	if s.Count != nil && edges[0].On == s.Count.Over || s.Scan != nil && s.Scan.Detour != nil && edges[0].On == s.Scan.Over {
		edges = append(edges[1:], edges[0])
	}
	first := edges[0]
	if rest := possible.Minus(first.On); !rest.Empty() {
		others := otherwise
		if len(edges) > 1 {
			others = p.later(p.newLabel(), func() {
				p.add(SetState{State: s.Index})
				p.dispatchOthers(edges[1:], rest, otherwise)
			})
		}
		p.add(Branch{Yes: first.On.And(possible), No: rest, Unless: true, To: others})
	}
	if len(first.Ops) > 2 && first.To.Original == nil {
		p.add(SetState{State: s.Index})
		shared, isNew := p.share(&first.Action)
		if !isNew {
			p.add(Jump{To: shared})
			return nil
		}
		p.add(Bind{Label: shared})
	}
	p.act(&first.Action)
	return &first.Action
}

// otherwise returns where a state goes with a byte that it has no edge for.
func (p *planner) otherwise(s *codegen.State) Label {
	if s.Original == nil {
		return Exit(NeedsGo)
	}
	if fresh := p.states[s.Original.Index].fresh; fresh != 0 {
		return fresh
	}
	if s.Original.Mask == nil {
		return p.states[s.Original.Index].entry
	}
	return p.later(p.newLabel(), func() { p.goOn(&codegen.Action{To: s.Original}) })
}

func (p *planner) dispatchOthers(edges []*codegen.Edge, possible byteset.Set, otherwise Label) {
	if len(edges) > mostCompares {
		p.jumpByClass(edges, otherwise)
		return
	}
	last := edges[len(edges)-1]
	for _, e := range edges[:len(edges)-1] {
		rest := possible.Minus(e.On)
		p.add(Branch{Yes: e.On.And(possible), No: rest, To: p.actionCode(&e.Action)})
		possible = rest
	}
	if rest := possible.Minus(last.On); !rest.Empty() {
		p.add(Branch{Yes: last.On.And(possible), No: rest, Unless: true, To: otherwise})
	}
	shared, isNew := p.share(&last.Action)
	if isNew {
		p.add(Bind{Label: shared})
		p.act(&last.Action)
		p.goOn(&last.Action)
	} else {
		p.add(Jump{To: shared})
	}
}

func (p *planner) jumpByClass(edges []*codegen.Edge, otherwise Label) {
	classes := p.program.Graph.Classes
	targets := p.reserve(4*len(classes.Sets), 4)
	for class := 0; class < len(classes.Sets) && otherwise != Exit(NeedsGo); class++ {
		p.Addresses = append(p.Addresses, Address{targets + 4*class, otherwise}) // until an edge takes its place
	}
	for _, e := range edges {
		code := p.actionCode(&e.Action)
		for class := range classes.In(e.On) {
			p.Addresses = append(p.Addresses, Address{targets + 4*class, code})
		}
	}
	p.add(Switch{Classes: &classes.Of, Targets: targets})
}

// actionKey narrows the search for an equal action.
type actionKey struct {
	to, ops, stops int
	keepsMask      bool
	text           string
}

type sharedAction struct {
	action *codegen.Action
	code   Label
}

// share returns the label of the code for all actions equal to a, and whether the caller has yet to plan it.
func (p *planner) share(a *codegen.Action) (code Label, isNew bool) {
	key := actionKey{to: a.To.Index, ops: len(a.Ops), stops: a.StopsPassed, keepsMask: a.KeepsMask}
	for i := 0; i < len(a.Ops) && key.text == ""; i++ {
		key.text = a.Ops[i].Text
	}
	for _, shared := range p.actions[key] {
		if shared.action.Equals(a) {
			return shared.code, false
		}
	}
	code = p.newLabel()
	p.actions[key] = append(p.actions[key], sharedAction{a, code})
	return code, true
}

// actionCode returns the label of code that does an action and goes on.
func (p *planner) actionCode(a *codegen.Action) Label {
	code, isNew := p.share(a)
	if isNew {
		p.later(code, func() {
			p.act(a)
			p.goOn(a)
		})
	}
	return code
}
