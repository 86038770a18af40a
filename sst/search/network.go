// Package search plans how to find the matches of a search without running its SST.
// It is a part of the compiler, not an API for users.
//
// Note [Searches]
//
// Take this stage, and the input "to bob@example.org now":
//
//	main := (~/[a-z.]{1,64}@[a-z]{1,64}\.org/ "[email]" | /./)*
//
// Every letter can start a match, so the SST would carry up to 64 ways at once. But every match passes the point
// before ".org". Such a point is a cut, and what can be read from it is its cue.
//
//  1. A prefilter looks for the cues of all cuts at once. It finds ".org", which makes a candidate.
//  2. An automaton reads forwards from the candidate, and reaches the end of the alternative.
//  3. Another reads backwards from the candidate, and reaches the alternative's gate before each of "b", "o" and "b".
//  4. The runtime copies "to ", and finds the winning way from the first "b". See Note [Backtracking].
//
// The automata write nothing and know no priorities. They only rule out places, and the transducer decides the rest.
package search

import (
	"slices"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/graph"
	"github.com/kxrun/kx/sst/fst"
)

// mostEntrances bounds contexts times alternatives, which is the size of several tables.
const mostEntrances = 1 << 20

// Context is what look-behind knows at a place in the input. Each has a head of its own. The input starts in context 0.
type Context uint16

// NoContext stands for one that is not known.
const NoContext = ^Context(0)

// entrance is a gate, as the head of one context reaches it.
type entrance struct {
	gate        fst.ID
	alternative int32
	context     Context
}

// Network is a search's transducer, with what the plan and the automata need to know about its states.
type Network struct {
	*fst.Transducer
	Classes *byteset.Classes
	Heads   []fst.ID // by context

	contextOf []Context     // by state
	next      []Context     // by context, then class
	resets    [256]Context  // the context after each byte, if it does not depend on the one before
	arrivals  []byteset.Set // by context, the bytes that lead to it
	entrances [][]entrance  // by alternative
	atGate    map[fst.ID][]entrance

	kinds          []kind
	first, sources []int32 // the edges within alternatives, reversed
}

// kind says how the ways from the gates reach a state. It is zero if none does.
type kind uint8

const (
	unchanged kind = 1 << iota // some way has only copied its input
	changed                    // some way has left something out, or has acted
)

// NewNetwork returns nil if the transducer is no search, or has too many contexts.
func NewNetwork(t *fst.Transducer, classes *byteset.Classes) *Network {
	if t.Loop == nil {
		return nil
	}
	n := &Network{
		Transducer: t, Classes: classes, contextOf: slices.Repeat([]Context{NoContext}, len(t.States)), atGate: map[fst.ID][]entrance{},
		entrances: make([][]entrance, t.Loop.Gates),
	}
	if !n.findContexts() {
		return nil
	}
	n.findKinds()
	n.first, n.sources = graph.Reverse(len(t.States), func(visit func(from, to int32)) {
		for id, k := range n.kinds {
			if k != 0 && !n.isHead(fst.ID(id)) {
				n.successors(fst.ID(id), func(to fst.ID) { visit(int32(id), int32(to)) })
			}
		}
	})
	return n
}

// Alternatives returns how many gates the loop has, not counting copies.
func (n *Network) Alternatives() int { return len(n.entrances) }

// After returns the context that follows a byte.
func (n *Network) After(c Context, b byte) Context {
	return n.next[int(c)*len(n.Classes.Sets)+int(n.Classes.Of[b])]
}

// Reset returns the context that follows a byte whatever came before it, or NoContext.
func (n *Network) Reset(b byte) Context { return n.resets[b] }

// ContextOf returns the context whose head a state is, or NoContext. Other heads still wait for a look-ahead.
func (n *Network) ContextOf(id fst.ID) Context { return n.contextOf[id] }

func (n *Network) isHead(id fst.ID) bool { return n.Loop.Roles[id] == fst.Head }

func (n *Network) isGate(id fst.ID) bool { return n.Loop.Roles[id] > 0 }

// endsMatch reports whether an alternative is over at a state, though its look-ahead may not be.
func (n *Network) endsMatch(id fst.ID) bool { return n.isHead(id) || n.States[id].Kind == fst.Accept }

func (n *Network) successors(id fst.ID, visit func(fst.ID)) {
	s := n.States[id]
	if s.Kind != fst.Accept {
		visit(s.Next)
	}
	if s.Kind == fst.Choice && s.Alt() != s.Next {
		visit(s.Alt())
	}
}

func (n *Network) sourcesOf(id fst.ID) []int32 { return n.sources[n.first[id]:n.first[id+1]] }

// findContexts follows the reads that copy a byte, from the first head to all the others that they reach.
func (n *Network) findContexts() bool {
	number := func(head fst.ID) Context {
		if n.ContextOf(head) == NoContext {
			n.contextOf[head] = Context(len(n.Heads))
			n.Heads, n.arrivals = append(n.Heads, head), append(n.arrivals, byteset.Set{})
		}
		return n.contextOf[head]
	}
	start := n.Start
	for !n.isHead(start) {
		if kind := n.States[start].Kind; kind <= fst.Choice {
			return false
		}
		start = n.States[start].Next
	}
	number(start)
	w, width := newWalker(n), len(n.Classes.Sets)
	for c := Context(0); int(c) < len(n.Heads); c++ {
		if len(n.Heads)*max(n.Alternatives(), width) > mostEntrances || len(n.Heads) >= int(NoContext)/2 {
			return false
		}
		row := slices.Repeat([]Context{NoContext}, width)
		w.begin()
		w.follow(n.Heads[c], func(id fst.ID) bool {
			s := n.States[id]
			if alternative, ok := n.Loop.Roles[id].Gate(); ok {
				e := entrance{id, alternative, c}
				n.entrances[alternative], n.atGate[id] = append(n.entrances[alternative], e), append(n.atGate[id], e)
				return false
			}
			if s.Kind == fst.Read && n.isHead(s.Next) {
				to := number(s.Next)
				n.arrivals[to] = n.arrivals[to].Or(n.Sets[s.Arg])
				for class := range n.Classes.In(n.Sets[s.Arg]) {
					row[class] = to
				}
			}
			return true
		})
		if slices.Contains(row, NoContext) {
			return false
		}
		n.next = append(n.next, row...)
	}
	for b := range n.resets {
		n.resets[b] = n.After(0, byte(b))
		for c := range Context(len(n.Heads)) {
			if n.After(c, byte(b)) != n.resets[b] {
				n.resets[b] = NoContext
				break
			}
		}
	}
	return true
}

// findKinds also covers the reads after a match that settle its look-ahead.
func (n *Network) findKinds() {
	type way struct {
		state fst.ID
		kind  kind
	}
	n.kinds = make([]kind, len(n.States))
	var todo []way
	for gate := range n.atGate {
		todo = append(todo, way{gate, unchanged})
	}
	for len(todo) > 0 {
		w := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		if n.kinds[w.state]&w.kind != 0 {
			continue
		}
		n.kinds[w.state] |= w.kind
		if n.ContextOf(w.state) != NoContext {
			continue
		}
		if n.changes(w.state) {
			w.kind = changed
		}
		n.successors(w.state, func(to fst.ID) {
			if !n.isGate(to) {
				todo = append(todo, way{to, w.kind})
			}
		})
	}
}

// changes reports whether a way that passes a state no longer just copies its input.
func (n *Network) changes(id fst.ID) bool {
	s := n.States[id]
	return s.Kind > fst.Choice || s.Kind == fst.Read && !s.Echo
}

// walker visits states, each at most once in a round.
type walker struct {
	*Network
	seen  []uint32
	round uint32
	todo  []fst.ID
}

func newWalker(n *Network) *walker { return &walker{Network: n, seen: make([]uint32, len(n.States))} }

func (w *walker) begin() {
	w.round++
	if w.round == 0 {
		clear(w.seen)
		w.round++
	}
}

// meets reports whether this is the first time in the round that a state is met.
func (w *walker) meets(id fst.ID) bool {
	first := w.seen[id] != w.round
	w.seen[id] = w.round
	return first
}

func (w *walker) hasMet(id fst.ID) bool { return w.seen[id] == w.round }

// follow visits the states that can be reached without reading. It goes past those for which visit returns true.
func (w *walker) follow(from fst.ID, visit func(fst.ID) bool) {
	for w.todo = append(w.todo[:0], from); len(w.todo) > 0; {
		id := w.todo[len(w.todo)-1]
		w.todo = w.todo[:len(w.todo)-1]
		if !w.meets(id) || !visit(id) {
			continue
		}
		switch s := w.States[id]; s.Kind {
		case fst.Read, fst.Accept:
		case fst.Choice:
			w.todo = append(w.todo, s.Alt(), s.Next)
		default:
			w.todo = append(w.todo, s.Next)
		}
	}
}

// followBack visits the reads and the gates from which a state can be reached without reading again.
func (w *walker) followBack(from fst.ID, visit func(fst.ID)) {
	for w.todo = append(w.todo[:0], from); len(w.todo) > 0; {
		id := w.todo[len(w.todo)-1]
		w.todo = w.todo[:len(w.todo)-1]
		if !w.meets(id) {
			continue
		}
		if w.isGate(id) {
			visit(id)
		}
		for _, source := range w.sourcesOf(id) {
			if w.States[source].Kind == fst.Read {
				visit(fst.ID(source))
			} else {
				w.todo = append(w.todo, fst.ID(source))
			}
		}
	}
}
