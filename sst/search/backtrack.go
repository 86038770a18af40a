package search

import (
	"math"
	"sync/atomic"
	"unicode"

	"github.com/kxrun/kx/internal/byteset"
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
	bits  [256]uint64            // a byte has one of 64, by its class
	hints []atomic.Pointer[hint] // by state, once a way has come there
}

// hint says what can follow a state.
type hint struct {
	// The bits of the bytes that can be read next, and at a choice those for each of its ways.
	first, preferred, other uint64

	// Most bytes leave no choice. One that has none of the others' bits can only be taken by the widest read
	// that no action comes before.
	others uint64
	reads  *byteset.Set
	next   fst.ID
	width  int16
	echo   bool

	leap atomic.Int32 // the state after leapLength such bytes, if all on the way are alike; else noLeap; zero until known
}

// leapLength spares most of the loads in a count such as {64}, each of which would wait for the one before.
const (
	leapLength = 8
	noLeap     = -1
)

func (h *hint) takes(b byte, bit uint64) bool { return h.others&bit == 0 && h.reads.Has(b) }

const anyByte = math.MaxUint64

// NewBacktracker returns the backtracker for a search.
func NewBacktracker(n *Network) *Backtracker {
	b := &Backtracker{Network: n, hints: make([]atomic.Pointer[hint], len(n.States))}
	for c, class := range n.Classes.Of {
		b.bits[c] = 1 << (class % 64)
	}
	return b
}

func (b *Backtracker) hintAt(id fst.ID, nesting int) *hint {
	if h := b.hints[id].Load(); h != nil {
		return h
	}
	const deepest = 300
	h, s := &hint{first: anyByte, preferred: anyByte, other: anyByte, others: anyByte, width: -1}, b.States[id]
	switch {
	case nesting > deepest || b.endsMatch(id):
	case s.Kind == fst.Read:
		ascii := b.Sets[s.Arg].And(byteset.Between(0, unicode.MaxASCII))
		h = &hint{reads: &b.Sets[s.Arg], next: s.Next, width: int16(ascii.Len()), echo: s.Echo}
		for class := range b.Classes.In(b.Sets[s.Arg]) {
			h.first |= 1 << (class % 64)
		}
	case s.Kind == fst.Choice && s.Alt() != s.Next:
		preferred, alt := b.hintAt(s.Next, nesting+1), b.hintAt(s.Alt(), nesting+1)
		wider, other := preferred, alt
		if wider.width < other.width {
			wider, other = other, wider
		}
		h = &hint{
			first: wider.first | other.first, preferred: preferred.first, other: alt.first,
			others: wider.others | other.first,
			reads:  wider.reads, next: wider.next, width: wider.width, echo: wider.echo,
		}
	default:
		h.first = b.hintAt(s.Next, nesting+1).first
	}
	b.hints[id].Store(h)
	return h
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

// Find fills in the match that wins at a place, among some alternatives in ascending order. If there is none, or if
// only the SST can tell, it reports which.
func (b *Backtracker) Find(m *Match, alternatives []int32, context Context, text []byte, at int, ending bool) (found, none bool) {
	for _, alternative := range alternatives {
		for _, e := range b.entrances[alternative] {
			if e.context != context {
				continue
			}
			won, known := b.try(m, b.States[e.gate].Next, text, at, ending)
			if won || !known {
				return won && b.list(m), false
			}
		}
	}
	return false, true
}

// try leaves the winning way from a state in the trail.
func (b *Backtracker) try(m *Match, id fst.ID, text []byte, at int, ending bool) (won, known bool) {
	m.trail, m.untried = m.trail[:0], m.untried[:0]
	states, sets, copying := b.States, b.Sets, false
	for ; m.Budget > 0; m.Budget-- {
		h, bit := b.hints[id].Load(), uint64(anyByte)
		if h == nil {
			h = b.hintAt(id, 0)
		}
		if at < len(text) {
			bit = b.bits[text[at]]
			if h.echo == copying && h.takes(text[at], bit) {
				from := at
				id, at = b.readOn(h, text, at)
				m.Budget -= at - from
				continue
			}
		}
		s := &states[id]
		switch {
		case s.Kind == fst.Read && at < len(text) && sets[s.Arg].Has(text[at]):
			if s.Echo != copying {
				m.trail, copying = append(m.trail, passage{id, at}), s.Echo
			}
			id, at = s.Next, at+1
			continue
		case s.Kind == fst.Choice && s.Alt() != s.Next:
			id = s.Next
			switch {
			case h.other&bit == 0:
			case h.preferred&bit == 0:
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

// readOn takes the byte at a place, and reads on for as long as there is nothing to choose or to record.
func (b *Backtracker) readOn(h *hint, text []byte, at int) (fst.ID, int) {
	for unlike := at; ; {
		id, from := h.next, at
		at++
		if at > unlike && h.leap.Load() != noLeap && b.canLeap(h) {
			end := min(from+leapLength, len(text))
			for unlike = at; unlike < end && h.takes(text[unlike], b.bits[text[unlike]]); {
				unlike++
			}
			if unlike == from+leapLength {
				id, at = fst.ID(h.leap.Load()), unlike
			}
		}
		next := b.hints[id].Load()
		if next == nil || at == len(text) || next.echo != h.echo || !next.takes(text[at], b.bits[text[at]]) {
			return id, at
		}
		h = next
	}
}

func (b *Backtracker) canLeap(h *hint) bool {
	if known := h.leap.Load(); known != 0 {
		return known != noLeap
	}
	to := h.next
	for i := 1; i < leapLength && to != noLeap; i++ {
		next := b.hintAt(to, 0)
		to = next.next
		if next.reads != h.reads || next.others != h.others || next.echo != h.echo {
			to = noLeap
		}
	}
	h.leap.Store(int32(to))
	return to != noLeap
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
