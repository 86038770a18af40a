package anfa

import (
	"slices"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/sst/chartrie"
	"github.com/kxrun/kx/sst/syntax"
)

// Build returns the automaton of a regex, with at most maxStates states.
// Its error is a *fault.CompileError or a *fault.LimitError.
func Build(regex *syntax.Program, maxStates int) (*NFA, error) {
	root := regex.Rules[0].Body
	if n := misplacedAssertion(root, true, true); n != nil {
		return nil, &fault.CompileError{Problems: []fault.Problem{regex.Problem(int(n.Pos), int(n.End),
			"a regex to parse by cannot look around", "the whole input must match; only a leading ^ and a trailing $ are allowed")}}
	}
	const mostStates = 1 << 29 // an edge fits in 32 bits
	b := &builder{
		NFA:  &NFA{states: []state{beginState: {kind: begin}, acceptState: {kind: accept}}},
		room: min(maxStates, mostStates), setIndex: map[byteset.Set]int32{}, tries: map[*syntax.Class][]chartrie.Trie{},
	}
	first := b.node(root, acceptState)
	if b.full() {
		return nil, regex.Exceeded(fault.MaxTransducer, maxStates, int(b.origin))
	}
	b.states[beginState].next[0] = first
	b.linkBack()
	b.markLive()
	return b.NFA, nil
}

// misplacedAssertion finds an assertion other than an anchor that holds anyway, as the whole input must match.
func misplacedAssertion(n *syntax.Node, first, last bool) *syntax.Node {
	switch n.Op {
	case syntax.Behind, syntax.Ahead:
		if n.Negate && n.Sub[0].Op == syntax.Bytes && (first && n.Op == syntax.Behind || last && n.Op == syntax.Ahead) {
			return nil
		}
		return n
	case syntax.LineEnd:
		if last {
			return nil
		}
		return n
	case syntax.Boundary:
		return n
	case syntax.Repeat:
		first, last = false, false
	}
	for i, sub := range n.Sub {
		inSeq := n.Op == syntax.Seq
		if found := misplacedAssertion(sub, first && (!inSeq || i == 0), last && (!inSeq || i == len(n.Sub)-1)); found != nil {
			return found
		}
	}
	return nil
}

type builder struct {
	*NFA
	room     int
	origin   int32
	setIndex map[byteset.Set]int32
	tries    map[*syntax.Class][]chartrie.Trie
}

func (b *builder) full() bool { return len(b.states) > b.room }

// node returns the entry of states that match n and go on to next. Only a join is ever given a second edge.
func (b *builder) node(n *syntax.Node, next int32) int32 {
	if b.full() {
		return next
	}
	b.origin = n.Pos
	switch n.Op {
	case syntax.Literal:
		for i := len(n.Text) - 1; i >= 0 && !b.full(); i-- {
			next = b.read(byteset.Of(n.Text[i]), next)
		}
	case syntax.Bytes:
		return b.read(n.Class.Set, next)
	case syntax.Chars:
		tries, ok := b.tries[n.Class]
		if !ok {
			tries = chartrie.ByLength(n.Class.Ranges)
			b.tries[n.Class] = tries
		}
		if len(tries) == 0 {
			return b.read(byteset.Set{}, next)
		}
		return b.oneOf(choice, len(tries), next, func(i int, next int32) int32 { return b.trie(tries[i], next) })
	case syntax.Seq, syntax.Group, syntax.Mute:
		for _, sub := range slices.Backward(n.Sub) {
			next = b.node(sub, next)
		}
	case syntax.Alt:
		return b.oneOf(choice, len(n.Sub), next, func(i int, next int32) int32 { return b.node(n.Sub[i], next) })
	case syntax.Repeat:
		return b.repeat(n, next)
	default:
		b.room-- // it takes no state, but nested repetitions of it must still end
	}
	return next
}

// oneOf nests n alternatives to the right.
func (b *builder) oneOf(k kind, n int, next int32, alternative func(i int, next int32) int32) int32 {
	lefts := make([]int32, n-1)
	for i := range lefts {
		next = b.join(next)
		lefts[i] = alternative(i, next)
	}
	entry := alternative(n-1, next)
	for _, left := range slices.Backward(lefts) {
		entry = b.add(state{kind: k, next: [2]int32{left, entry}})
	}
	return entry
}

func (b *builder) repeat(n *syntax.Node, next int32) int32 {
	again := func(round, stop int32) int32 {
		if n.Lazy {
			round, stop = stop, round
		}
		return b.add(state{kind: choice, next: [2]int32{round, stop}})
	}
	if n.Max == syntax.Unbounded {
		loop := b.join(next)
		head := again(b.node(n.Sub[0], loop), next)
		b.states[loop].next[0], next = head, loop
	}
	var stops []int32
	for i := n.Min; i < n.Max && !b.full(); i++ {
		next = b.join(next)
		stops = append(stops, next)
	}
	for _, stop := range slices.Backward(stops) {
		next = again(b.node(n.Sub[0], next), stop)
	}
	if n.Max == 0 {
		b.room--
	}
	for i := int32(0); i < n.Min && !b.full(); i++ {
		next = b.node(n.Sub[0], next)
	}
	return next
}

func (b *builder) trie(trie chartrie.Trie, next int32) int32 {
	if len(trie) == 0 {
		return next
	}
	return b.oneOf(split, len(trie), next, func(i int, next int32) int32 {
		return b.read(trie[i].Set, b.trie(trie[i].Rest, next))
	})
}

func (b *builder) read(set byteset.Set, next int32) int32 {
	i, ok := b.setIndex[set]
	if !ok {
		i = int32(len(b.sets))
		b.setIndex[set], b.sets = i, append(b.sets, set)
	}
	return b.add(state{kind: read, arg: i, next: [2]int32{next}})
}

func (b *builder) join(next int32) int32 {
	b.joins++
	return b.add(state{kind: join, arg: int32(b.joins - 1), next: [2]int32{next}})
}

func (b *builder) add(s state) int32 {
	s.origin = b.origin
	b.states = append(b.states, s)
	return int32(len(b.states) - 1)
}

func (s *state) edgesOut() int {
	switch s.kind {
	case accept:
		return 0
	case choice, split:
		return 2
	}
	return 1
}

func (s *state) edgesIn() []edge {
	switch s.kind {
	case begin:
		return nil
	case join:
		return s.from[:]
	}
	return s.from[:1]
}

func (a *NFA) linkBack() {
	count := make([]uint8, len(a.states))
	for id := range a.states {
		s := &a.states[id]
		for branch, to := range s.next[:s.edgesOut()] {
			a.states[to].from[count[to]] = edgeOf(int32(id), branch)
			count[to]++
		}
	}
}

func (a *NFA) markLive() {
	for todo := []int32{acceptState}; len(todo) > 0; {
		s := &a.states[todo[len(todo)-1]]
		todo = todo[:len(todo)-1]
		if s.live || s.kind == read && a.sets[s.arg].Empty() {
			continue
		}
		s.live = true
		for _, e := range s.edgesIn() {
			todo = append(todo, e.source())
		}
	}
}
