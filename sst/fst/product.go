package fst

import (
	"slices"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/graph"
)

// Note [Look-around]
//
// Take `/a(?=b)[bc]/` on "ac". After the a, the way carries the promise that a b comes next. The copy of [bc] for that
// context reads only b, so the c is rejected, and nothing had to look ahead at run time.
//
// Each state is copied for each context that it is reached in. A look-behind is
// then known, and a look-ahead becomes a promise that later reads must keep.
//
// A promise changes the context without reading. On a cycle that reads nothing,
// a way could thus come back to a point in another copy, and count where it must
// not (Note [Points]). So before such a cycle the product guesses the outcome of
// each look-ahead on it. The input agrees with just one guess, and the context
// stays the same all round the cycle.
//
// Copies of one state that act alike are merged again, so a context costs states
// only where it still matters.

// vertex is a state in a context.
type vertex struct {
	state      ID
	past, debt int32
}

// product is the graph of vertices. A read has an edge for each byte class that its set meets.
type product struct {
	*builder
	*contexts
	vertices []vertex
	numbers  map[vertex]int32
	guesses  []bool  // by vertex: it is a guess before its state, not the state itself
	edges    []int32 // to vertices, or to none
	ends     []int32 // where each vertex's edges end

	cycle      []int32           // by state, its component in the graph without reads
	onCycle    map[int32][]int32 // by component, the look-aheads on its cycles
	setClasses map[int32][]int32
}

func (p *product) edgesOf(v int32) []int32 { return p.edges[p.ends[v]:p.ends[v+1]] }

// resolveAsserts replaces the transducer with one that has no assertion.
func (b *builder) resolveAsserts() {
	if !b.hasAsserts || b.err != nil {
		return
	}
	d := b.newDFA()
	if b.err != nil {
		return
	}
	p := &product{
		builder: b, contexts: newContexts(d, b.looks),
		numbers: map[vertex]int32{}, ends: []int32{0}, setClasses: map[int32][]int32{},
	}
	p.findCycles()
	p.number(vertex{state: acceptID})
	start := p.number(vertex{state: b.start})
	for v := 0; v < len(p.vertices) && b.err == nil; v++ {
		p.explore(p.vertices[v])
	}
	if b.err != nil {
		return
	}
	group := p.trimmedGroups()
	if members := b.refine(group, p.edgesOf); b.err == nil {
		p.emit(group, members, start)
		b.trim()
	}
}

func (p *product) findCycles() {
	p.cycle = graph.Components(len(p.states), func(v, i int32) int32 {
		switch s := p.states[v]; {
		case i == 0 && s.Kind != Read && s.Kind != Accept && s.Kind != dead:
			return int32(s.Next)
		case i == 1 && s.Kind == Choice:
			return s.Arg
		}
		return none
	})
	p.onCycle = map[int32][]int32{}
	listed := map[[2]int32]bool{}
	for id, s := range p.states {
		if c := p.cycle[id]; s.Kind == assertion && c == p.cycle[s.Next] {
			if look := p.conditions[s.Arg].ahead; look != none && !listed[[2]int32{c, look}] {
				listed[[2]int32{c, look}] = true
				p.onCycle[c] = append(p.onCycle[c], look)
			}
		}
	}
}

func (p *product) number(at vertex) int32 {
	if at.debt == none {
		return none
	}
	if at.state == acceptID {
		if !p.paidAtEnd(at.debt) {
			return none
		}
		at = vertex{state: acceptID}
	}
	v, ok := p.numbers[at]
	if !ok {
		v = int32(len(p.vertices))
		p.vertices, p.numbers[at] = append(p.vertices, at), v
		p.work += effortPerState / 2
	}
	return v
}

// explore adds the edges of the next vertex.
func (p *product) explore(at vertex) {
	edge := func(state ID, past, debt int32) {
		p.edges = append(p.edges, p.number(vertex{state, past, debt}))
		p.work++
	}
	looks := p.onCycle[p.cycle[at.state]]
	open := slices.IndexFunc(looks, func(look int32) bool { return !p.decides(at.debt, p.startAhead(at.past, look)) })
	switch s := p.states[at.state]; {
	case open >= 0:
		start := p.startAhead(at.past, looks[open])
		edge(at.state, at.past, p.promise(at.debt, start, true))
		edge(at.state, at.past, p.promise(at.debt, start, false))
	case s.Kind == Read:
		for _, class := range p.classesOf(s.Arg) {
			edge(s.Next, p.nextPast(at.past, class), p.nextDebt(at.debt, class))
		}
	case s.Kind == assertion:
		c, debt := p.conditions[s.Arg], at.debt
		holds := c.negate != (c.behind != none && p.matchesBehind(at.past, c.behind))
		if c.ahead != none {
			debt = p.promise(debt, p.startAhead(at.past, c.ahead), !holds)
		} else if !holds {
			debt = none
		}
		edge(s.Next, at.past, debt)
	default:
		s.successors(func(to ID) { edge(to, at.past, at.debt) })
	}
	p.guesses, p.ends = append(p.guesses, open >= 0), append(p.ends, int32(len(p.edges)))
	p.spend(p.work, p.origins[at.state])
	p.work = 0
}

func (p *product) classesOf(set int32) []int32 {
	classes, ok := p.setClasses[set]
	if !ok {
		for class, members := range p.dfa.classes.Sets {
			if !members.And(p.sets[set]).Empty() {
				classes = append(classes, int32(class))
			}
		}
		p.setClasses[set] = classes
	}
	return classes
}

// trimmedGroups cuts the edges to vertices that cannot reach Accept, as those
// would keep alike copies apart. It returns a group for each state's copies.
func (p *product) trimmedGroups() []int32 {
	live := graph.Reaching(len(p.vertices), 0, func(visit func(from, to int32)) {
		for v := range int32(len(p.vertices)) {
			for _, to := range p.edgesOf(v) {
				if to != none {
					visit(v, to)
				}
			}
		}
	})
	for i, to := range p.edges {
		if to != none && !live[to] {
			p.edges[i] = none
		}
	}
	group := make([]int32, len(p.vertices))
	for v, at := range p.vertices {
		group[v] = int32(at.state)*2 + bit(p.guesses[v])
	}
	return group
}

// emit makes the states of one member of each group the builder's.
func (p *product) emit(group, members []int32, start int32) {
	old, origins := p.states, p.origins
	p.states, p.origins = slices.Clone(old[:deadID+1]), slices.Clone(origins[:deadID+1])
	ids := []ID{acceptID}
	for _, v := range members[1:] {
		ids = append(ids, p.add(State{Kind: dead}, origins[p.vertices[v].state]))
		if p.err != nil {
			return
		}
	}
	idOf := func(v int32) ID {
		if v == none {
			return deadID
		}
		return ids[group[v]]
	}
	p.start = idOf(start)
	reads := map[State]ID{}
	for i := 1; i < len(members) && p.err == nil; i++ {
		v := members[i]
		s, edges := old[p.vertices[v].state], p.edgesOf(v)
		switch {
		case len(edges) == 0:
			continue
		case p.guesses[v] || s.Kind == Choice:
			s = choice(idOf(edges[0]), idOf(edges[1]))
		case s.Kind == Read:
			s = p.splitRead(s, ids[i], edges, idOf, reads)
		case s.Kind == assertion:
			s = State{Kind: skip, Next: idOf(edges[0])}
		default:
			s.Next = idOf(edges[0])
		}
		p.states[ids[i]] = s
	}
}

// splitRead returns what state id becomes: a read for each state that the read s
// can lead to. Equal reads are one state, so that a path tree holds one leaf for them.
func (p *product) splitRead(s State, id ID, edges []int32, idOf func(int32) ID, reads map[State]ID) State {
	var ways []ID
	var sets []byteset.Set
	for i, class := range p.classesOf(s.Arg) {
		if edges[i] == none {
			continue
		}
		at := slices.Index(ways, idOf(edges[i]))
		if at < 0 {
			at, ways, sets = len(ways), append(ways, idOf(edges[i])), append(sets, byteset.Set{})
		}
		sets[at] = sets[at].Or(p.dfa.classes.Sets[class].And(p.sets[s.Arg]))
	}
	if len(ways) == 0 {
		return State{Kind: dead}
	}
	for i, next := range ways {
		read := State{Kind: Read, Echo: s.Echo, Next: next, Arg: p.setID(sets[i])}
		if _, ok := reads[read]; !ok {
			if len(ways) == 1 {
				reads[read] = id
				return read
			}
			reads[read] = p.add(read, p.origins[id])
		}
		ways[i] = reads[read]
		p.shareOrigin(ways[i], p.origins[id])
	}
	return State{Kind: skip, Next: p.either(ways, p.origins[id])}
}

// refine is graph.Refine within the budget for look-around.
func (b *builder) refine(group []int32, edges func(v int32) []int32) (members []int32) {
	return graph.Refine(group, edges, func(edges int) bool { return b.spend(1+edges/16, b.looks[0].regex.Pos) })
}
