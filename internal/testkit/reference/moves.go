package reference

import (
	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/funcs"
	"github.com/kxrun/kx/sst/syntax"
)

// point is a place in a term, with all that is left to do after it. Equal points
// are one pointer, and the end of the program is nil.
type point struct {
	node *syntax.Node
	step int  // the parts of the node that are done
	char rune // in a class of characters, the least one that starts with the bytes read
	mute bool
	then *point

	// A point without a node is one move, which its owner's meaning is made of.
	owner  *point
	action action
	set    byteset.Set
	text   string
	levels int // how many approximate matches, from the outermost, have yet to add their edits to a read
}

// state is a point, with the errors that may yet be made there.
type state struct {
	stateKey
	id    int32
	moves []move
}

type stateKey struct {
	point *point
	left  allowance
}

type action uint8

const (
	pass       action = iota
	read              // a byte of set
	echo              // read it and write it
	test              // the point's assertion
	write             // text
	recall            // write the register named text
	open              // a capture
	store             // close it into the register named text
	call              // close it into the function named text
	enterLabel        // a label starts
	enterFail         // a $fail starts, and its message is captured
	leaveFail
	leaveLabel // the label named text ends
)

type move struct {
	action action
	set    byteset.Set
	text   string
	to     *state
}

func (m *Matcher) at(p point) *point {
	if m.points[p] == nil {
		m.points[p] = &p
	}
	return m.points[p]
}

func (m *Matcher) state(p *point, left allowance) *state {
	key := stateKey{p, left}
	if m.states[key] == nil {
		m.states[key] = &state{stateKey: key, id: int32(len(m.states))}
	}
	return m.states[key]
}

// moves returns the ways on from a state, the preferred one first.
func (m *Matcher) moves(s *state) []move {
	switch p := s.point; {
	case s.moves != nil || p == nil:
	case p.node != nil:
		s.moves = m.movesOfTerm(p, s.left)
	case p.levels > 0:
		s.moves = m.edits(p, s.left)
	default:
		s.moves = []move{{p.action, p.set, p.text, m.state(p.then, s.left)}}
	}
	return s.moves
}

func (m *Matcher) movesOfTerm(p *point, left allowance) []move {
	n := p.node
	enter := func(sub *syntax.Node, then *point) *point {
		return m.at(point{node: sub, mute: p.mute || n.Op == syntax.Mute, then: then})
	}
	step := func(i int) *point { return m.at(point{node: n, step: i, mute: p.mute, then: p.then}) }
	// after is the point that follows this step, of so many.
	after := func(steps int) *point {
		if p.step+1 == steps {
			return p.then
		}
		return step(p.step + 1)
	}
	goTo := func(points ...*point) []move {
		moves := []move{}
		for _, to := range points {
			moves = append(moves, move{to: m.state(to, left)})
		}
		return moves
	}
	do := func(a action, then *point) []move {
		if p.mute {
			return goTo(then)
		}
		return []move{{action: a, text: n.Text, to: m.state(then, left)}}
	}
	reading := func(set byteset.Set, then *point) *point {
		r := point{owner: p, action: echo, set: set, then: then, levels: left.depth()}
		if p.mute {
			r.action = read
		}
		return m.at(r)
	}

	switch n.Op {
	case syntax.Literal:
		return goTo(reading(byteset.Of(n.Text[p.step]), after(len(n.Text))))
	case syntax.Bytes:
		return goTo(reading(n.Class.Set, p.then))
	case syntax.Chars:
		var ways []*point
		for _, g := range nextBytes(n.Class.Ranges, p.char, p.step) {
			then := p.then
			if g.rest > 0 {
				then = m.at(point{node: n, step: g.rest, char: g.char, mute: p.mute, then: p.then})
			}
			ways = append(ways, reading(g.set, then))
		}
		return goTo(ways...)
	case syntax.Text:
		return do(write, p.then)
	case syntax.Write:
		return do(recall, p.then)
	case syntax.Ref:
		return goTo(enter(n.Rule.Body, p.then))
	case syntax.Mute, syntax.Group:
		return goTo(enter(n.Sub[0], p.then))
	case syntax.Seq:
		return goTo(enter(n.Sub[p.step], after(len(n.Sub))))
	case syntax.Alt:
		var ways []*point
		for _, sub := range n.Sub {
			ways = append(ways, enter(sub, p.then))
		}
		return goTo(ways...)
	case syntax.Repeat:
		switch least := int(n.Min); {
		case n.Max == 0:
			return goTo(p.then)
		case n.Max == syntax.Unbounded && p.step > least:
			return goTo(step(least))
		case p.step < least:
			return goTo(enter(n.Sub[0], after(int(n.Max))))
		case n.Lazy:
			return goTo(p.then, enter(n.Sub[0], after(int(n.Max))))
		}
		return goTo(enter(n.Sub[0], after(int(n.Max))), p.then)
	case syntax.Capture, syntax.Call:
		if n.Op == syntax.Call && funcs.IsFail(n.Text, m.config) {
			return m.movesOfFail(p, left)
		}
		if p.step == 0 {
			return do(open, enter(n.Sub[0], step(1)))
		} else if n.Op == syntax.Call {
			return do(call, p.then)
		}
		return do(store, p.then)
	case syntax.Label:
		if p.step == 0 {
			return []move{{action: enterLabel, to: m.state(enter(n.Sub[0], step(1)), left)}}
		}
		return []move{{action: leaveLabel, text: n.Text, to: m.state(p.then, left)}}
	case syntax.Approx:
		if p.step > 0 {
			return m.leaveApprox(p, left)
		}
		var moves []move
		for errors := range n.Max + 1 {
			moves = append(moves, move{to: m.state(enter(n.Sub[0], step(1)), left.push(errors))})
		}
		return moves
	case syntax.Ahead, syntax.Behind, syntax.Boundary, syntax.LineEnd:
		return []move{{action: test, to: m.state(p.then, left)}}
	}
	return goTo(p.then)
}

// movesOfFail ignores muting: $fail counts under ~, and so does its message.
func (m *Matcher) movesOfFail(p *point, left allowance) []move {
	if p.step > 0 {
		return []move{{action: leaveFail, to: m.state(p.then, left)}}
	}
	end := m.at(point{node: p.node, step: 1, then: p.then})
	return []move{{action: enterFail, to: m.state(m.at(point{node: p.node.Sub[0], then: end}), left)}}
}
