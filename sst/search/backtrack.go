package search

import (
	"slices"
	"sync"
	"sync/atomic"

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

// mostActions bounds the size of a match's transition, and so of what is cached for it.
const mostActions = 256

// Backtracker finds the winning way of a match. It is safe for concurrent use.
type Backtracker struct {
	*Network
	forks []atomic.Pointer[fork] // by state, once a way has come there

	mutex  sync.Mutex
	walker *walker
	room   int // bytes
}

// fork holds the ways from a state up to their next reads, the preferred first.
type fork struct {
	branches []branch
	shared   byteset.Set // the bytes that suit more than one
}

type branch struct {
	reads   byteset.Set // all bytes at the head of a context, and none at the end of the input
	next    fst.ID
	kind    branchKind
	actions []fst.ID // before the read; a head is among them if the match ends there
}

type branchKind uint8

const (
	mutes branchKind = iota
	echoes
	wins
	endsInput
)

// NewBacktracker returns a backtracker that will hold about so many bytes at most.
func NewBacktracker(n *Network, memory int) *Backtracker {
	return &Backtracker{Network: n, forks: make([]atomic.Pointer[fork], len(n.States)), room: memory}
}

// build returns nil if there is no room.
func (b *Backtracker) build(from fst.ID) *fork {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if f := b.forks[from].Load(); f != nil || b.room < 0 {
		return f
	}
	if b.walker == nil {
		b.walker = newWalker(b.Network)
	}
	f, taken := new(fork), byteset.Set{}
	add := func(way branch) {
		way.actions = slices.Clone(way.actions)
		f.branches, f.shared = append(f.branches, way), f.shared.Or(taken.And(way.reads))
		taken, b.room = taken.Or(way.reads), b.room-100-4*len(way.actions)
	}
	var follow func(id fst.ID, actions []fst.ID)
	follow = func(id fst.ID, actions []fst.ID) {
		for ; b.walker.meets(id) && (id == from || !b.isGate(id)) && b.room >= 0; id = b.States[id].Next {
			s := b.States[id]
			if s.Kind > fst.Choice || b.isHead(id) {
				actions = append(actions, id)
			}
			switch {
			case b.ContextOf(id) != NoContext:
				add(branch{byteset.All, id, wins, actions})
			case s.Kind == fst.Accept:
				add(branch{byteset.Set{}, id, endsInput, actions})
			case s.Kind == fst.Read && s.Echo:
				add(branch{b.Sets[s.Arg], s.Next, echoes, actions})
			case s.Kind == fst.Read:
				add(branch{b.Sets[s.Arg], s.Next, mutes, actions})
			case s.Kind == fst.Choice && s.Alt() != s.Next:
				follow(s.Next, actions)
				follow(s.Alt(), actions)
			default:
				continue
			}
			return
		}
	}
	b.walker.begin()
	follow(from, nil)
	if b.room < 0 {
		return nil
	}
	b.forks[from].Store(f)
	return f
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

// passage is a branch that acts, or that starts or stops copying.
type passage struct {
	*branch
	at int
}

// retry is the rest of a fork, with the place and the length of the trail when the way came to it.
type retry struct {
	fork                *fork
	branch, at, trailed int
}

// Find fills in the match that wins at a place, among some alternatives in ascending order. It reports false if there
// is none, or if only the SST can tell.
func (b *Backtracker) Find(m *Match, alternatives []int32, context Context, text []byte, at int, ending bool) bool {
	for _, alternative := range alternatives {
		for _, e := range b.entrances[alternative] {
			if e.context != context {
				continue
			}
			if won, known := b.try(m, e.gate, text, at, ending); won || !known {
				return won && b.list(m)
			}
		}
	}
	return false
}

// try leaves the winning way from a gate in the trail.
func (b *Backtracker) try(m *Match, state fst.ID, text []byte, at int, ending bool) (won, known bool) {
	m.trail, m.untried = m.trail[:0], m.untried[:0]
	for copying := mutes; m.Budget > 0; at++ {
		f, i := b.forks[state].Load(), 0
		if f == nil {
			f = b.build(state)
		}
		if f == nil {
			break
		}
		if at == len(text) {
			i = slices.IndexFunc(f.branches, func(way branch) bool { return !ending || way.kind >= wins })
			if i >= 0 && !ending && f.branches[i].kind != wins {
				break
			}
		} else {
			i = f.first(0, text[at])
		}
		for ; i < 0; m.Budget-- {
			if len(m.untried) == 0 {
				return false, true
			}
			r := m.untried[len(m.untried)-1]
			m.untried, m.trail = m.untried[:len(m.untried)-1], m.trail[:r.trailed]
			f, at, copying = r.fork, r.at, mutes
			if r.trailed > 0 {
				copying = m.trail[r.trailed-1].kind
			}
			i = f.first(r.branch, text[at])
		}
		way := &f.branches[i]
		if way.kind < wins && f.shared.Has(text[at]) {
			m.untried = append(m.untried, retry{f, i + 1, at, len(m.trail)})
		}
		if way.kind != copying || len(way.actions) > 0 {
			m.trail, copying = append(m.trail, passage{way, at}), way.kind
			if way.kind >= wins {
				return true, true
			}
		}
		state = way.next
		m.Budget--
	}
	return false, false
}

// first returns the first branch from one on that suits a byte, or -1.
func (f *fork) first(from int, b byte) int {
	for i := from; i < len(f.branches); i++ {
		if f.branches[i].reads.Has(b) {
			return i
		}
	}
	return -1
}

// list turns the trail up to its first head into actions. What follows only shows that a look-ahead holds.
func (b *Backtracker) list(m *Match) bool {
	m.Actions, m.Places = m.Actions[:0], m.Places[:0]
	for i, p := range m.trail {
		for _, id := range p.actions {
			if b.isHead(id) {
				m.End = p.at
				return len(m.Actions) <= mostActions
			}
			m.Actions = append(m.Actions, int32(id))
			if b.States[id].Kind == fst.Note {
				m.Places = append(m.Places, p.at)
			}
		}
		if p.kind == echoes {
			m.Actions, m.Places = append(m.Actions, fst.Echoed), append(m.Places, p.at, m.trail[i+1].at)
		}
	}
	return false
}
