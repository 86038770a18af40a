package sst

import (
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/kxrun/kx/sst/fst"
)

// Note [Gates]
//
// In the SST of a search such as (~/a{3}b/ "X" | ~/a{2}c/ "Y" | /./)*, every byte starts every alternative anew, and
// the tree fills with ways that will fail. In a gated graph a way stops at the head of the loop instead, and the next
// byte only takes it through the last alternative. The runtime calls Open where it knows that "aac" follows.
//
// Such a tree is the ordinary one without some ways that cannot win, so the output is the same. A stream can move
// from an ordinary graph to a gated one at any byte, and back after it has opened all gates.

// Gated is a graph whose alternatives start only where they are opened. It is safe for concurrent use.
type Gated struct {
	*Graph
	shortcuts []atomic.Pointer[opening] // their number is a power of two
}

const (
	// mostOpenings bounds the cache of transitions that read nothing: a few for each rule of a large set.
	mostOpenings = 1 << 12
	// openingProbes is how many places in it are tried before one is overwritten.
	openingProbes = 4
)

// opening is a transition that Open or Take has made.
type opening struct {
	from   *State
	list   []int32 // of alternatives or of actions
	detail int32   // Take's head, or one of the constants below
	*Transition
}

const (
	keepCopying = -1
	stopCopying = -2
)

// NewGated returns a gated graph for a transducer with a Loop. From the given heads it accepts any input.
func NewGated(m *Machine, heads []fst.ID, limit int) *Gated {
	stepper := m.newStepper()
	stepper.roles, stepper.safeHeads = m.Loop.Roles, slices.Sorted(slices.Values(heads))
	const bytesPerOpening = 256
	size := min(1<<bits.Len(uint(limit/bytesPerOpening)), mostOpenings)
	g := &Gated{Graph: newGraph(stepper, limit), shortcuts: make([]atomic.Pointer[opening], size)}
	g.onFlush = func() {
		for i := range g.shortcuts {
			g.shortcuts[i].Store(nil)
		}
	}
	return g
}

// Open returns the transition that starts some alternatives, given in ascending order, and reads nothing.
// If one of them is certain to match, the ways that would only copy the next byte are dropped.
func (g *Gated) Open(from *State, alternatives []int32, certain bool) *Transition {
	detail := int32(keepCopying)
	if certain {
		detail = stopCopying
	}
	return g.cached(from, alternatives, detail)
}

// Take returns the transition from a state at rest through the given actions to a head. The places that the actions
// need follow the state's own marks, and the cursor is past them: see search.Match.
func (g *Gated) Take(from *State, actions []int32, head fst.ID) *Transition {
	return g.cached(from, actions, int32(head))
}

func (g *Gated) cached(from *State, list []int32, detail int32) *Transition {
	const odd = 0x9e3779b97f4a7c15
	hash := (uint64(from.ID)<<32 | uint64(uint32(detail))) * odd
	for _, a := range list {
		hash = (hash ^ hash>>29 + uint64(a)) * odd
	}
	at, last := int(hash>>40), len(g.shortcuts)-1
	for i := range openingProbes {
		o := g.shortcuts[(at+i)&last].Load()
		if o != nil && o.from == from && o.detail == detail && slices.Equal(o.list, list) {
			return o.Transition
		}
	}

	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.makeRoom()
	s, marks := g.stepper, from.Marks
	s.load(&from.Tree, fullPatience)
	if detail >= 0 {
		marks = s.act(list, fst.ID(detail), marks)
	} else {
		s.passHeads(list, detail == keepCopying)
	}
	s.settle(marks)
	o := &opening{from, slices.Clone(list), detail, g.newTransition(g.intern(&s.Tree))}
	g.built.Add(1)
	for i := 1; i < openingProbes && g.shortcuts[at&last].Load() != nil; i++ {
		at++
	}
	g.shortcuts[at&last].Store(o)
	return o.Transition
}

// act takes the only path through some actions to a head, and returns how many marks there then are.
func (s *Stepper) act(actions []int32, head fst.ID, marks int) int {
	p, mark := &s.paths[0], Pos(marks)
	for _, id := range actions {
		item := Item{Span, mark, mark + 1}
		if id != fst.Echoed {
			item = s.itemOf(&s.m.States[id])
		}
		switch item.Kind {
		case Span:
			mark += 2
		case Note:
			item.A, mark = mark, mark+1
		}
		p.entry = s.note(p.entry, item)
	}
	p.state = head
	return int(mark)
}

func (s *Stepper) isHead(id fst.ID) bool { return s.roles != nil && s.roles[id] == fst.Head }

// dropAfterSafeHead drops the paths after one that waits at a head and cannot fail.
func (s *Stepper) dropAfterSafeHead() {
	for i := 0; i < len(s.paths) && s.roles != nil; i++ {
		if _, safe := slices.BinarySearch(s.safeHeads, s.paths[i].state); safe {
			s.paths = s.paths[:i+1]
		}
	}
}

// passHeads takes the paths that wait at a head through the open gates, and with copying through the other ways too.
func (s *Stepper) passHeads(open []int32, copying bool) {
	if s.roles == nil || !slices.ContainsFunc(s.paths, func(p path) bool { return s.isHead(p.state) }) {
		return
	}
	s.newRound()
	for _, p := range s.paths {
		if !s.isHead(p.state) {
			s.follow(p)
			continue
		}
		for s.ways = append(s.ways[:0], s.m.States[p.state].Next); len(s.ways) > 0; s.work++ {
			p.state, s.ways = s.ways[len(s.ways)-1], s.ways[:len(s.ways)-1]
			state := s.m.States[p.state]
			alternative, isGate := s.roles[p.state].Gate()
			switch {
			case isGate:
				if _, isOpen := slices.BinarySearch(open, alternative); isOpen {
					s.follow(p)
				}
			case state.Kind == fst.Choice:
				s.ways = append(s.ways, state.Alt(), state.Next)
			case copying:
				s.follow(p)
			}
		}
	}
	s.paths, s.next = s.next, s.paths
}

// findHeads fills in what a state of a gated graph says about heads.
func (s *Stepper) findHeads(state *State) {
	items := state.items
	state.AtHead = slices.ContainsFunc(items[:state.edges], func(i Item) bool { return i.Kind == leaf && s.isHead(fst.ID(i.A)) })
	// A register's span that ends at the cursor would grow if the cursor jumped.
	state.AtRest = state.AtHead && state.edges == 1 && !slices.ContainsFunc(items, func(i Item) bool { return i.Kind == Span && i.B == Cursor })
}

// Head returns the one leaf of a state that is at rest.
func (s *State) Head() fst.ID { return fst.ID(s.items[0].A) }
