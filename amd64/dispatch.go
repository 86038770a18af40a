package amd64

import (
	"github.com/twitchyliquid64/golang-asm/obj"
	"github.com/twitchyliquid64/golang-asm/obj/x86"

	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/internal/byteset"
)

// mostCompares is the longest chain of tests before a jump table is used.
const mostCompares = 5

// dispatch branches on the byte in AX, which is among the possible ones. It emits the likeliest edge in line,
// and returns its action, or nil if the code ends in a jump.
func (c *compiler) dispatch(s *codegen.State, possible byteset.Set) *codegen.Action {
	var edges []*codegen.Edge
	for _, e := range s.Edges {
		if !e.On.And(possible).Empty() && takes(&e.Action) {
			edges = append(edges, e)
		}
	}
	if len(edges) == 0 {
		c.jump(obj.AJMP, c.exit)
		return nil
	}
	first := edges[0]
	if rest := possible.Minus(first.On); !rest.Empty() {
		others := c.exit
		if len(edges) > 1 {
			others = c.later(func() { c.dispatchOthers(edges[1:], rest) })
		}
		c.jump(c.test(first.On.And(possible), rest).no, others)
	}
	if len(first.Ops) > 2 {
		shared, isNew := c.share(&first.Action)
		if !isNew {
			c.jump(obj.AJMP, shared)
			return nil
		}
		c.bind(shared)
	}
	c.act(&first.Action)
	return &first.Action
}

func (c *compiler) dispatchOthers(edges []*codegen.Edge, possible byteset.Set) {
	if len(edges) > mostCompares {
		c.jumpByClass(edges)
		return
	}
	last := edges[len(edges)-1]
	for _, e := range edges[:len(edges)-1] {
		rest := possible.Minus(e.On)
		c.jump(c.test(e.On.And(possible), rest).yes, c.actionCode(&e.Action))
		possible = rest
	}
	if rest := possible.Minus(last.On); !rest.Empty() {
		c.jump(c.test(last.On.And(possible), rest).no, c.exit)
	}
	if shared, isNew := c.share(&last.Action); isNew {
		c.bind(shared)
		c.act(&last.Action)
		c.goOn(&last.Action)
	} else {
		c.jump(obj.AJMP, shared)
	}
}

func (c *compiler) jumpByClass(edges []*codegen.Edge) {
	classes := c.program.Graph.Classes
	targets := c.reserve(4*len(classes.Sets), 4)
	for _, e := range edges {
		code := c.actionCode(&e.Action)
		for class := range classes.In(e.On) {
			c.addresses = append(c.addresses, address{targets + 4*class, code})
		}
	}
	c.op(x86.AMOVBLZX, c.constant(classes.Of[:]).plus(ax, 1), ax)
	c.op(x86.AMOVL, data.at(targets).plus(ax, 4), ax)
	c.jumpToOffset(ax)
}

func (c *compiler) jumpToOffset(r operand) {
	c.op(x86.AADDQ, frame.at(frameCode), r)
	c.op(obj.AJMP, r)
}

// actionKey narrows the search for an equal action.
type actionKey struct {
	to, ops, stops int
	keepsMask      bool
	text           string
}

type sharedAction struct {
	action *codegen.Action
	code   label
}

// share returns the label of the code for all actions equal to a, and whether the caller has yet to emit it.
func (c *compiler) share(a *codegen.Action) (code label, isNew bool) {
	key := actionKey{to: a.To.Index, ops: len(a.Ops), stops: a.StopsPassed, keepsMask: a.KeepsMask}
	for i := 0; i < len(a.Ops) && key.text == ""; i++ {
		key.text = a.Ops[i].Text
	}
	for _, shared := range c.actions[key] {
		if shared.action.Equals(a) {
			return shared.code, false
		}
	}
	code = c.newLabel()
	c.actions[key] = append(c.actions[key], sharedAction{a, code})
	return code, true
}

// actionCode returns the label of code that does an action and goes on.
func (c *compiler) actionCode(a *codegen.Action) label {
	code, isNew := c.share(a)
	if isNew {
		c.laterAt(code, func() {
			c.act(a)
			c.goOn(a)
		})
	}
	return code
}
