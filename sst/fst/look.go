package fst

import (
	"slices"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/graph"
	"github.com/kxrun/kx/sst/syntax"
)

// Note [Anchors in look-around]
//
// An anchor lets a look see the other side of its place: (?=^a) needs the byte before, and (?<=a\b) the byte
// after. Such a look is two-sided. It is a regex for the whole input with a marker # at the place, here
// .*#^a.* and .*a\b#.*, whose anchors are resolved like those of a program. Its automaton follows the input
// from the start, as a look-behind does. At the place it reads the marker, and goes on as a look-ahead.

// look is a regex that is tested on one side of a place in the input.
type look struct {
	regex    *syntax.Node
	behind   bool
	orEnd    bool // the end of the input matches too
	twoSided bool // it holds anchors; see Note [Anchors in look-around]
}

func isAssertion(n *syntax.Node) bool {
	return n.Op == syntax.Ahead || n.Op == syntax.Behind || n.Op == syntax.Boundary || n.Op == syntax.LineEnd
}

// twoSidedLook returns the look for a look-around that holds anchors. The marker is a text.
func twoSidedLook(n *syntax.Node) (look, bool) {
	if n.Op == syntax.LineEnd || !slices.ContainsFunc(slices.Collect(n.Sub[0].All()), isAssertion) {
		return look{}, false
	}
	anyByte := &syntax.Node{Op: syntax.Bytes, Pos: n.Pos, Class: &syntax.Class{Set: byteset.All}}
	anything := &syntax.Node{Op: syntax.Repeat, Pos: n.Pos, Max: syntax.Unbounded, Sub: []*syntax.Node{anyByte}}
	marker := &syntax.Node{Op: syntax.Text, Pos: n.Pos, Text: "#"}
	parts := []*syntax.Node{anything, marker, n.Sub[0], anything}
	if n.Op == syntax.Behind {
		parts[1], parts[2] = parts[2], parts[1]
	}
	return look{regex: &syntax.Node{Op: syntax.Seq, Pos: n.Pos, Sub: parts}, twoSided: true}, true
}

// none stands for a missing look, node or state.
const none = -1

// condition holds if an odd number of its looks match, or with negate an even number.
type condition struct {
	behind, ahead int32 // indexes in looks, or none
	negate        bool
}

// conditionID gives equal assertions one number.
func (b *builder) conditionID(n *syntax.Node) int32 {
	if id, ok := b.conditionIDs[n]; ok {
		return id
	}
	if b.conditionIDs == nil {
		b.conditionIDs, b.lookIDs, b.conditionByValue = map[*syntax.Node]int32{}, graph.Numbering{}, map[condition]int32{}
	}
	c := condition{behind: none, ahead: none, negate: n.Negate}
	switch l, twoSided := twoSidedLook(n); {
	case twoSided:
		c.ahead = b.lookID(l)
	case n.Op == syntax.Behind:
		c.behind = b.lookID(look{regex: n.Sub[0], behind: true})
	case n.Op == syntax.Ahead:
		c.ahead = b.lookID(look{regex: n.Sub[0]})
	case n.Op == syntax.Boundary:
		c.behind, c.ahead = b.lookID(look{regex: n.Sub[0], behind: true}), b.lookID(look{regex: n.Sub[0]})
	default:
		c.ahead = b.lookID(look{orEnd: true, regex: &syntax.Node{Op: syntax.Alt, Pos: n.Pos, Sub: []*syntax.Node{
			{Op: syntax.Literal, Text: "\n"}, {Op: syntax.Literal, Text: "\r\n"},
		}}})
	}
	id, ok := b.conditionByValue[c]
	if !ok {
		id = int32(len(b.conditions))
		b.conditions, b.conditionByValue[c] = append(b.conditions, c), id
	}
	b.conditionIDs[n] = id
	return id
}

func (b *builder) lookID(l look) int32 {
	key := graph.AppendKey(nil, bit(l.behind), bit(l.orEnd))
	for n := range l.regex.All() {
		key = append(graph.AppendKey(key, int32(n.Op), bit(n.Negate), n.Min, n.Max, int32(len(n.Sub)), int32(len(n.Text))), n.Text...)
		switch n.Op {
		case syntax.Bytes:
			key = graph.AppendKey(key, b.setID(n.Class.Set))
		case syntax.Chars:
			key = graph.AppendKey(key, b.classID(n))
		}
	}
	id := b.lookIDs.Of(key)
	if int(id) == len(b.looks) {
		b.looks = append(b.looks, l)
	}
	return id
}

func bit(set bool) int32 {
	if set {
		return 1
	}
	return 0
}

// dfa is one minimal deterministic automaton for all looks, with a start for each.
//
// A look-behind runs from the start of the input, and matches wherever its state
// accepts. A look-ahead runs from its place, and matches if it ends the input in
// a state that accepts: once it has seen enough, it stays in never or always.
type dfa struct {
	classes *byteset.Classes
	next    []int32 // by state, then class; a last column is for the marker of a two-sided look
	accepts []bool
	starts  []int32 // by look
}

const (
	never int32 = iota
	always
)

func (d *dfa) row(state int32) []int32 {
	width := len(d.classes.Sets) + 1
	return d.next[int(state)*width:][:width]
}

func (b *builder) newDFA() *dfa {
	machines := make([]*builder, len(b.looks))
	var sets []byteset.Set
	seen := map[int32]bool{}
	for i, l := range b.looks {
		m := b.newBuilder(int(l.regex.Pos), 0)
		if b.sizeOf(l.regex).states() > b.room {
			b.exceed(l.regex.Pos)
		}
		m.expandAll(l.regex, scope{mute: !l.twoSided})
		m.expandClasses()
		m.trim()
		m.resolveAsserts()
		if !b.spend(len(m.states)*effortPerState/2, l.regex.Pos) {
			return nil
		}
		for _, s := range m.states {
			if s.Kind == Read && !seen[s.Arg] {
				seen[s.Arg] = true
				sets = append(sets, b.sets[s.Arg])
			}
		}
		machines[i] = m
	}
	d := &dfa{classes: byteset.Partition(sets), accepts: []bool{never: false, always: true}}
	width := len(d.classes.Sets)
	d.next = slices.Concat(make([]int32, width+1), slices.Repeat([]int32{always}, width), []int32{never})
	for i, m := range machines {
		d.starts = append(d.starts, int32(len(d.accepts)))
		m.determinise(d, b.looks[i])
	}
	if b.err == nil {
		b.minimise(d)
	}
	return d
}

// determinise adds a look's states to d. Each stands for the states that a byte has just led to.
func (b *builder) determinise(d *dfa, l look) {
	kernels := [][]ID{{b.start}}
	first, numbers := int32(len(d.accepts)), map[string]int32{}
	if !l.behind {
		numbers[""] = never
	}
	reached := make([]int, len(b.states)) // by which kernel, from 1
	var stack, reads, marked, targets []ID
	var key []byte
	work := 0
	// addEdge leads the next edge to the state for a kernel.
	addEdge := func(kernel []ID) {
		slices.Sort(kernel)
		kernel, key = slices.Compact(kernel), key[:0]
		for _, id := range kernel {
			key = graph.AppendKey(key, int32(id))
		}
		number, ok := numbers[string(key)]
		if !ok {
			number = first + int32(len(kernels))
			kernels, numbers[string(key)] = append(kernels, slices.Clone(kernel)), number
			work += effortPerList
		}
		d.next = append(d.next, number)
		work += len(kernel) + len(reads)/16
	}
	for i := 0; i < len(kernels); i++ {
		visit := func(id ID) {
			if reached[id] != i+1 {
				reached[id] = i + 1
				stack = append(stack, id)
			}
		}
		for _, id := range kernels[i] {
			visit(id)
		}
		kernels[i] = nil
		if l.behind {
			visit(b.start)
		}
		for work, reads, marked = 0, reads[:0], marked[:0]; len(stack) > 0; work++ {
			id := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			switch s := b.states[id]; s.Kind {
			case Read:
				reads = append(reads, id)
			case Text:
				marked = append(marked, s.Next)
			default:
				s.successors(visit)
			}
		}
		matched := reached[acceptID] == i+1
		d.accepts = append(d.accepts, matched || l.orEnd && i == 0)
		for _, class := range d.classes.Sets {
			if matched && !l.behind && !l.twoSided {
				d.next = append(d.next, always)
				continue
			}
			member := class.Min()
			targets = targets[:0]
			for _, id := range reads {
				if s := b.states[id]; b.sets[s.Arg].Has(member) {
					targets = append(targets, s.Next)
				}
			}
			addEdge(targets)
		}
		if l.twoSided {
			addEdge(marked)
		} else {
			d.next = append(d.next, never)
		}
		if !b.spend(work+len(d.classes.Sets), l.regex.Pos) {
			return
		}
	}
}

func (b *builder) minimise(d *dfa) {
	group := make([]int32, len(d.accepts))
	for state, accepts := range d.accepts {
		group[state] = bit(accepts)
	}
	// Groups are numbered by their first members, so never and always keep their numbers.
	members := b.refine(group, d.row)
	var next []int32
	var accepts []bool
	for _, state := range members {
		accepts = append(accepts, d.accepts[state])
		for _, to := range d.row(state) {
			next = append(next, group[to])
		}
	}
	for i, state := range d.starts {
		d.starts[i] = group[state]
	}
	d.next, d.accepts = next, accepts
}
