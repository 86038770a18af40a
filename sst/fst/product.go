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
// only where it still matters. Most such copies are never made: in `/\b\w{32}/*`, the next \b depends on the last
// byte alone, so the 32 reads are all given the same past.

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
	first    []int32          // by state, its first vertex, or zero
	others   map[vertex]int32 // those that are not the first of their states
	guesses  []bool           // by vertex: it is a guess before its state, not the state itself
	edges    []int32          // to vertices, or to none
	ends     []int32          // where each vertex's edges end

	needsPast  []bool         // by state
	onCycle    map[ID][]int32 // the look-aheads that share a cycle without reads with a state
	setClasses [][]int32      // by set; nil until asked for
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
	n := len(b.states)
	room := n + n/8
	p := &product{
		builder: b, contexts: newContexts(d, b.looks), setClasses: make([][]int32, len(b.sets)),
		vertices: make([]vertex, 1, room), first: make([]int32, n), others: map[vertex]int32{},
		guesses: make([]bool, 0, room), edges: make([]int32, 0, 2*room), ends: make([]int32, 1, room),
	}
	p.findCycles()
	p.findNeedsPast()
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
	}
	if b.err == nil {
		b.stripSkips()
	}
}

// findCycles looks only at the states that a look-ahead reaches without reading.
func (p *product) findCycles() {
	var near []ID
	numbers := map[ID]int32{}
	add := func(id ID) {
		if _, ok := numbers[id]; !ok && p.states[id].Kind != Read {
			numbers[id], near = int32(len(near)), append(near, id)
		}
	}
	for id, s := range p.states {
		if s.Kind == assertion && p.conditions[s.Arg].ahead != none {
			add(ID(id))
		}
	}
	aheads := len(near)
	var ways [][]int32
	for i := 0; i < len(near) && p.poll(1); i++ {
		ways = append(ways, nil)
		p.states[near[i]].successors(func(to ID) {
			add(to)
			if p.states[to].Kind != Read {
				ways[i] = append(ways[i], numbers[to])
			}
		})
	}
	if p.err != nil {
		return
	}
	cycle := graph.ComponentsOf(ways)
	looks, listed := map[int32][]int32{}, map[[2]int32]bool{}
	for i, id := range near[:aheads] {
		c, look := cycle[i], p.conditions[p.states[id].Arg].ahead
		if len(ways[i]) > 0 && c == cycle[ways[i][0]] && !listed[[2]int32{c, look}] {
			listed[[2]int32{c, look}], looks[c] = true, append(looks[c], look)
		}
	}
	p.onCycle = map[ID][]int32{}
	for i, id := range near {
		if looks[cycle[i]] != nil {
			p.onCycle[id] = looks[cycle[i]]
		}
	}
}

// findNeedsPast marks the states from which a way comes to a look-behind before a read has made all pasts the same.
func (p *product) findNeedsPast() {
	var asking []ID
	for id, s := range p.states {
		if s.Kind != assertion {
			continue
		}
		if c := p.conditions[s.Arg]; c.behind != none || p.slots[c.ahead] != none {
			asking = append(asking, ID(id))
		}
	}
	resets := p.resets()
	p.needsPast = Reverse(p.states).Reaching(asking, func(s State) bool { return s.Kind != Read || !p.sets[s.Arg].Minus(resets).Empty() })
}

// number gives Accept the number zero.
func (p *product) number(at vertex) int32 {
	if at.debt == none || at.state == acceptID && !p.paidAtEnd(at.debt) {
		return none
	}
	if at.state == acceptID {
		return 0
	}
	if !p.needsPast[at.state] {
		at.past = 0
	}
	v := int32(len(p.vertices))
	switch first := p.first[at.state]; {
	case first == 0:
		p.first[at.state] = v
	case p.vertices[first] == at:
		return first
	default:
		if known, ok := p.others[at]; ok {
			return known
		}
		p.others[at] = v
	}
	p.vertices = append(p.vertices, at)
	p.work += effortPerState / 2
	return v
}

// explore adds the edges of the next vertex.
func (p *product) explore(at vertex) {
	edge := func(state ID, past, debt int32) {
		p.edges = append(p.edges, p.number(vertex{state, past, debt}))
		p.work++
	}
	looks := p.onCycle[at.state]
	open := slices.IndexFunc(looks, func(look int32) bool { return !p.decides(at.debt, p.startAhead(at.past, look)) })
	switch s := p.states[at.state]; {
	case open >= 0:
		start := p.startAhead(at.past, looks[open])
		edge(at.state, at.past, p.promise(at.debt, start, true))
		edge(at.state, at.past, p.promise(at.debt, start, false))
	case s.Kind == Read && at.debt == 0 && !p.needsPast[s.Next]:
		if classes := p.classesOf(s.Arg); len(classes) > 0 {
			to := p.number(vertex{state: s.Next})
			for range classes {
				p.edges = append(p.edges, to)
			}
			p.work += len(classes)
		}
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
	classes := p.setClasses[set]
	if classes == nil {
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
			last := int32(none)
			for _, to := range p.edgesOf(v) {
				if to != none && to != last {
					visit(v, to)
				}
				last = to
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

// emit makes the states of one member of each group the builder's. It leaves skips, but no way to a dead state.
func (p *product) emit(group, members []int32, start int32) {
	old, origins := p.states, p.origins
	room := len(members) + len(members)/8 + 8
	p.states, p.origins = append(make([]State, 0, room), old[:deadID+1]...), append(make([]int32, 0, room), origins[:deadID+1]...)
	for _, v := range members[1:] {
		p.add(State{Kind: dead}, origins[p.vertices[v].state])
		if p.err != nil {
			return
		}
	}
	idOf := func(v int32) ID {
		switch v {
		case none:
			return deadID
		case 0:
			return acceptID
		}
		return deadID + ID(group[v])
	}
	reads := &readIndex{latest: make([]ID, len(p.states)), earlier: make([]ID, len(p.states), room)}
	for i := 1; i < len(members) && p.poll(1); i++ {
		v := members[i]
		s, edges := old[p.vertices[v].state], p.edgesOf(v)
		if len(edges) == 0 || slices.Max(edges) == none {
			continue
		}
		switch forks := p.guesses[v] || s.Kind == Choice; {
		case forks && edges[0] != none && edges[1] != none:
			s = choice(idOf(edges[0]), idOf(edges[1]))
		case forks || s.Kind == assertion:
			s = State{Kind: skip, Next: idOf(slices.Max(edges))}
		case s.Kind == Read:
			s = p.splitRead(s, idOf(v), edges, idOf, reads)
		default:
			s.Next = idOf(edges[0])
		}
		p.states[idOf(v)] = s
	}
	p.start = idOf(start)
	if p.states[p.start].Kind == dead {
		p.start = deadID
	}
}

// readIndex links the reads that lead to the same state. Zero ends a list.
type readIndex struct {
	latest  []ID // by the state that they lead to
	earlier []ID // by read
}

// farthestEqual keeps the search for equal reads linear.
const farthestEqual = 256

func (r *readIndex) find(states []State, read State) (ID, bool) {
	id := r.latest[read.Next]
	for steps := 0; id != 0 && steps < farthestEqual; steps++ {
		if states[id] == read {
			return id, true
		}
		id = r.earlier[id]
	}
	return 0, false
}

func (r *readIndex) add(id, next ID) {
	for int(id) >= len(r.earlier) {
		r.earlier = append(r.earlier, 0)
	}
	r.earlier[id], r.latest[next] = r.latest[next], id
}

// splitRead returns what state id becomes: a read for each state that the read s
// can lead to. Equal reads are one state, so that a path tree holds one leaf for them.
func (p *product) splitRead(s State, id ID, edges []int32, idOf func(int32) ID, reads *readIndex) State {
	parts := append(make([]State, 0, 4), State{Kind: Read, Echo: s.Echo, Next: idOf(edges[0]), Arg: s.Arg})
	if slices.Min(edges) != slices.Max(edges) {
		parts = p.appendParts(parts[:0], s, edges, idOf)
	}
	ways := make([]ID, 0, 4)
	for _, read := range parts {
		way, ok := reads.find(p.states, read)
		if !ok && len(parts) == 1 {
			reads.add(id, read.Next)
			return read
		}
		if !ok {
			way = p.add(read, p.origins[id])
			reads.add(way, read.Next)
		}
		p.shareOrigin(way, p.origins[id])
		ways = append(ways, way)
	}
	return State{Kind: skip, Next: p.either(ways, p.origins[id])}
}

func (p *product) appendParts(parts []State, s State, edges []int32, idOf func(int32) ID) []State {
	sets := make([]byteset.Set, 0, 4)
	for i, class := range p.classesOf(s.Arg) {
		if edges[i] == none {
			continue
		}
		next := idOf(edges[i])
		at := slices.IndexFunc(parts, func(part State) bool { return part.Next == next })
		if at < 0 {
			at, parts, sets = len(parts), append(parts, State{Kind: Read, Echo: s.Echo, Next: next}), append(sets, byteset.Set{})
		}
		sets[at] = sets[at].Or(p.dfa.classes.Sets[class].And(p.sets[s.Arg]))
	}
	for i, set := range sets {
		parts[i].Arg = p.setID(set)
	}
	return parts
}

// refine is graph.Refine within the budget for look-around.
func (b *builder) refine(group []int32, edges func(v int32) []int32) (members []int32) {
	return graph.Refine(group, edges, func(edges int) bool { return b.spend(1+edges/16, b.looks[0].regex.Pos) })
}
