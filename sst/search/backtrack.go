package search

import (
	"math"
	"sync/atomic"

	"github.com/kxrun/kx/sst/fst"
)

// Note [Backtracking]
//
// For /.{0,80}cat.{0,80}\s/ the SST has a state for each pair of counts, and most matches meet one that is not built yet.
// But where a whole match lies in the text, nothing needs to be put off: the ways can be tried one by one, the preferred
// first, and the first that comes to a head has won. Its actions then make a single transition.
//
// Backtracking can take exponential time, so it has a budget. When that is spent, or a way reaches the end of what has
// been read, the SST takes the match.

const (
	// mostActions bounds the size of a match's transition, and so of what is cached for it.
	mostActions = 256
	// mostKept bounds the lists of an attempt.
	mostKept = 8 << 10
)

// Backtracker finds the winning way of a match. It is safe for concurrent use.
type Backtracker struct {
	*Network
	// A byte has one of 64 bits, by its class. Each state has those of the bytes that a way from it can read next,
	// or zero until a way has come there.
	bits   [256]uint64
	firsts []atomic.Uint64
}

const anyByte = math.MaxUint64

// NewBacktracker returns the backtracker for a search.
func NewBacktracker(n *Network) *Backtracker {
	b := &Backtracker{Network: n, firsts: make([]atomic.Uint64, len(n.States))}
	for c, class := range n.Classes.Of {
		b.bits[c] = 1 << (class % 64)
	}
	return b
}

func (b *Backtracker) first(id fst.ID) uint64 {
	if known := b.firsts[id].Load(); known != 0 {
		return known
	}
	return b.findFirst(id, 0)
}

func (b *Backtracker) findFirst(id fst.ID, nesting int) uint64 {
	const deepest = 300
	bits, s := b.firsts[id].Load(), b.States[id]
	switch {
	case bits != 0:
		return bits
	case nesting > deepest || b.endsMatch(id):
		bits = anyByte
	case s.Kind == fst.Read:
		for class := range b.Classes.In(b.Sets[s.Arg]) {
			bits |= 1 << (class % 64)
		}
	default:
		b.successors(id, func(to fst.ID) { bits |= b.findFirst(to, nesting+1) })
	}
	b.firsts[id].Store(bits)
	return bits
}

// Match is the winning way through an alternative, and the scratch memory for finding it.
type Match struct {
	Actions []int32 // the states that act, with fst.Echoed for each piece of input that is copied
	Places  []int   // where each such piece starts and ends, and where each fst.Note is passed
	End     int
	Budget  int // the steps that are left

	trail   []passage
	untried []retry
}

// passage is a state that acts, a head, or a read that starts or stops copying.
type passage struct {
	state fst.ID
	at    int
}

// retry is a way that was not preferred, with the length of its trail.
type retry struct {
	state   fst.ID
	trailed int32
	at      int
}

// Find fills in the match that wins at a place, among some alternatives in ascending order. It reports false if there
// is none, or if only the SST can tell.
func (b *Backtracker) Find(m *Match, alternatives []int32, context Context, text []byte, at int, ending bool) bool {
	for _, alternative := range alternatives {
		for _, e := range b.entrances[alternative] {
			if e.context != context {
				continue
			}
			won, known := b.try(m, b.States[e.gate].Next, text, at, ending)
			if won || !known {
				return won && b.list(m)
			}
		}
	}
	return false
}

// try leaves the winning way from a state in the trail.
func (b *Backtracker) try(m *Match, id fst.ID, text []byte, at int, ending bool) (won, known bool) {
	m.trail, m.untried = m.trail[:0], m.untried[:0]
	states, sets, copying := b.States, b.Sets, false
	for ; m.Budget > 0; m.Budget-- {
		s := &states[id]
		switch {
		case s.Kind == fst.Read && at < len(text) && sets[s.Arg].Has(text[at]):
			if s.Echo != copying {
				m.trail, copying = append(m.trail, passage{id, at}), s.Echo
			}
			id, at = s.Next, at+1
			continue
		case s.Kind == fst.Choice && s.Alt() != s.Next:
			bit := uint64(anyByte)
			if at < len(text) {
				bit = b.bits[text[at]]
			}
			id = s.Next
			switch {
			case b.first(s.Alt())&bit == 0:
			case b.first(id)&bit == 0:
				id = s.Alt()
			case len(m.untried) == mostKept:
				return false, false
			default:
				m.untried = append(m.untried, retry{s.Alt(), int32(len(m.trail)), at})
			}
			continue
		case s.Kind >= fst.Choice && !b.isGate(id):
			if s.Kind > fst.Choice || b.isHead(id) {
				m.trail, copying = append(m.trail, passage{id, at}), false
			}
			if b.ContextOf(id) != NoContext || len(m.trail) > mostKept {
				won = len(m.trail) <= mostKept
				return won, won
			}
			id = s.Next
			continue
		case s.Kind <= fst.Accept && at == len(text) && (!ending || s.Kind == fst.Accept):
			return ending, ending
		case len(m.untried) == 0:
			return false, true
		}
		r := m.untried[len(m.untried)-1]
		m.untried, m.trail, id, at = m.untried[:len(m.untried)-1], m.trail[:r.trailed], r.state, r.at
		copying = r.trailed > 0 && b.copies(m.trail[r.trailed-1])
	}
	return false, false
}

func (b *Backtracker) copies(p passage) bool {
	s := &b.States[p.state]
	return s.Kind == fst.Read && s.Echo
}

// list turns the trail up to its first head into actions. What follows only shows that a look-ahead holds.
func (b *Backtracker) list(m *Match) bool {
	m.Actions, m.Places = m.Actions[:0], m.Places[:0]
	for i, p := range m.trail {
		switch kind := b.States[p.state].Kind; {
		case b.isHead(p.state):
			m.End = p.at
			return len(m.Actions) <= mostActions
		case b.copies(p) && i+1 < len(m.trail):
			m.Actions, m.Places = append(m.Actions, fst.Echoed), append(m.Places, p.at, m.trail[i+1].at)
		case kind == fst.Note:
			m.Actions, m.Places = append(m.Actions, int32(p.state)), append(m.Places, p.at)
		case kind != fst.Read:
			m.Actions = append(m.Actions, int32(p.state))
		}
	}
	return false
}
