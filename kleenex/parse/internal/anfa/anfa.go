// Package anfa holds the augmented automaton of a regex, whose paths are the
// regex's parse trees, and the two ways to find the greedy one: an oracle
// transducer for the engines, and the lean-log algorithm.
package anfa

import "github.com/kxrun/kx/internal/byteset"

type kind uint8

const (
	begin  kind = iota
	accept      // the input may end here
	read        // read a byte of sets[arg]
	choice      // branch 0 or branch 1, which is a bit of the code
	split       // a choice within one character, which is not
	join        // two edges meet; arg counts the joins
)

// The first two states.
const (
	beginState int32 = iota
	acceptState
)

// edge leaves state edge/2 by branch edge%2.
type edge int32

func edgeOf(state int32, branch int) edge { return edge(state)<<1 | edge(branch) }
func (e edge) source() int32              { return int32(e >> 1) }
func (e edge) branch() int                { return int(e & 1) }

// state has one edge in, unless it is a join. So a path can be walked backwards from one bit for each join.
type state struct {
	kind   kind
	live   bool // it can reach the accept state
	next   [2]int32
	from   [2]edge
	arg    int32
	origin int32 // in the source
}

// NFA is the automaton. It is safe for concurrent use.
type NFA struct {
	states []state
	sets   []byteset.Set
	joins  int
}

// Joins returns the number of join states.
func (a *NFA) Joins() int { return a.joins }

// closure follows edges without reading, depth first and left first. The first
// path to a join is the greedy one, so later paths stop there.
type closure struct {
	*NFA
	round   uint64
	visited []uint64 // for each join, the last round that reached it
	frame   []uint64 // for each join, one bit: the edge that this round came by
	todo    []edge
	work    int // edges followed
}

func newClosure(a *NFA) *closure {
	return &closure{NFA: a, visited: make([]uint64, a.joins), frame: make([]uint64, (a.joins+63)/64)}
}

func (c *closure) nextRound() {
	c.round++
	clear(c.frame)
}

// appendLeaves appends the read and accept states that follow a read or begin state and are new in this round.
func (c *closure) appendLeaves(leaves []int32, after int32) []int32 {
	todo, e := c.todo[:0], edgeOf(after, 0)
	for {
		c.work++
		id := c.states[e.source()].next[e.branch()]
		switch s := &c.states[id]; {
		case !s.live:
		case s.kind <= read:
			leaves = append(leaves, id)
		case s.kind != join:
			todo, e = append(todo, edgeOf(id, 1)), edgeOf(id, 0)
			continue
		case c.visited[s.arg] != c.round:
			c.visited[s.arg] = c.round
			if e == s.from[1] {
				c.frame[s.arg/64] |= 1 << (s.arg % 64)
			}
			e = edgeOf(id, 0)
			continue
		}
		if len(todo) == 0 {
			c.todo = todo
			return leaves
		}
		todo, e = todo[:len(todo)-1], todo[len(todo)-1]
	}
}

// back walks from a leaf to the read or begin state before it, which it returns.
// It asks cameBy for each join's bit, and gives the code's bits to emit, last first.
func (a *NFA) back(leaf int32, cameBy func(join int32) int, emit func(bit int)) int32 {
	for e := a.states[leaf].from[0]; ; {
		s := &a.states[e.source()]
		switch s.kind {
		case begin, read:
			return e.source()
		case join:
			e = s.from[cameBy(s.arg)]
			continue
		case choice:
			emit(e.branch())
		}
		e = s.from[0]
	}
}
