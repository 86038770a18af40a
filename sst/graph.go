package sst

import (
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/kxrun/kx/internal/core"
)

// Row holds a state's transitions by byte class. Those not yet built are nil.
type Row []atomic.Pointer[Transition]

// State is a state of the SST.
type State struct {
	Tree
	ID  int32 // its index in States, as long as it is in the graph
	Row Row
	// In a gated graph: some way waits at a head; it is the only way, and has nothing pending.
	AtHead, AtRest bool

	end      atomic.Pointer[Transition]
	collided *State // the next state with the same hash
}

// Transition is a step from a state. At the end of the input, To is nil.
type Transition struct {
	Row Row // To's, one load closer
	To  *State
	Brief
	core.Update
	Serial int64 // what Built returned before this one was built
}

// Reject is the transition for input that no match can continue with.
var Reject = &Transition{}

// Graph is the part of an SST that has been built. It is a bounded cache, and safe for concurrent use.
type Graph struct {
	*Machine
	Begin *Transition // from the presets to the first state, without input

	mutex    sync.Mutex
	stepper  *Stepper
	states   []*State
	byHash   map[uint64]*State
	variants map[uint64]int32
	size     int
	limit    int
	ops      int // in all the transitions ever built
	kept     int // states that outlast a flush
	keptSize int
	built    atomic.Int64
	flushes  atomic.Int64
	onFlush  func()
}

// NewGraph returns a graph that holds the first state, and will hold about limit bytes at most.
func NewGraph(m *Machine, limit int) *Graph { return newGraph(m.newStepper(), limit) }

func newGraph(stepper *Stepper, limit int) *Graph {
	g := &Graph{Machine: stepper.m, stepper: stepper, onFlush: func() {}, limit: limit, byHash: map[uint64]*State{}, variants: map[uint64]int32{}}
	g.stepper.Begin()
	g.Begin = g.newTransition(g.intern(&g.stepper.Tree))
	g.kept, g.keptSize = 1, g.size
	return g
}

// Overfull reports whether the graph is larger than its limit.
func (g *Graph) Overfull() bool {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	return g.size > g.limit
}

// Built returns how many transitions have been built.
func (g *Graph) Built() int64 { return g.built.Load() }

// Flushes returns how often the graph was full, and dropped all but the states that Explore found.
func (g *Graph) Flushes() int64 { return g.flushes.Load() }

// States returns the states in the graph.
func (g *Graph) States() []*State {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	return slices.Clip(g.states)
}

// Explore builds the states nearest to the first, and reports whether that was all of them.
// It stops once there are more than the given number, or at a quarter of the limit.
// Huge trees, and updates that would make much machine code, use the budget up sooner.
func (g *Graph) Explore(ctx context.Context, states int) (complete bool, err error) {
	const opsPerState = 5
	return g.explore(ctx, states, opsPerState*states)
}

// ExploreAll is Explore for a caller that needs all the states, however large their updates.
func (g *Graph) ExploreAll(ctx context.Context, states int) (complete bool, err error) {
	return g.explore(ctx, states, math.MaxInt)
}

func (g *Graph) explore(ctx context.Context, states, ops int) (complete bool, err error) {
	const workPerState = 500
	g.mutex.Lock()
	defer g.mutex.Unlock()
	defer func() { g.kept, g.keptSize = len(g.states), g.size }()
	for i := 0; i < len(g.states); i++ {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		from := g.states[i]
		for class, set := range g.Classes.Sets {
			if from.Row[class].Load() != nil {
				continue
			}
			if len(g.states) > states || g.stepper.work/workPerState > states || g.ops > ops || g.size > g.limit/4 {
				return false, nil
			}
			g.build(from, set.Min())
		}
	}
	return true, nil
}

// Step returns the transition on a byte, building it if need be.
func (g *Graph) Step(from *State, b byte) *Transition {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if t := from.Row[g.Classes.Of[b]].Load(); t != nil {
		return t
	}
	g.makeRoom()
	return g.build(from, b)
}

// End returns the transition at the end of the input.
func (g *Graph) End(from *State) *Transition {
	if t := from.end.Load(); t != nil {
		return t
	}
	g.mutex.Lock()
	defer g.mutex.Unlock()
	t := Reject
	if g.stepper.End(&from.Tree) {
		t = g.newTransition(nil)
	}
	from.end.Store(t)
	return t
}

// Find returns the state with the given tree. If there is none it adds one, or without add returns nil.
func (g *Graph) Find(t *Tree, add bool) *State {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if !add {
		hash, _ := t.hash()
		return g.lookUp(t, hash)
	}
	g.makeRoom()
	return g.intern(t)
}

func (g *Graph) build(from *State, b byte) *Transition {
	t, alike := Reject, g.stepper.alike(&from.Tree, b)
	if to := g.successor(from, b); to != nil {
		t = g.newTransition(to)
		t.Loops = to == from && t.canLoop(&t.Update, alike)
	}
	g.built.Add(1)
	// A stream can still be in a flushed state. It must not keep newer ones alive.
	if from.In(g.states) {
		for class := range g.Classes.In(alike) {
			from.Row[class].Store(t)
		}
	}
	return t
}

// In reports whether the state is among those that States returned.
func (s *State) In(states []*State) bool { return int(s.ID) < len(states) && states[s.ID] == s }

func (g *Graph) newTransition(to *State) *Transition {
	u := &g.stepper.Update
	t := &Transition{To: to, Update: core.Update{Buffers: u.Buffers}, Serial: g.built.Load()}
	// Not Clone: an empty result would keep the stepper's memory alive.
	t.Ops, t.Marks = append(t.Ops, u.Ops...), append(t.Marks, u.Marks...)
	g.ops += len(t.Ops)
	g.size += 96 + 16*len(t.Ops) + 4*len(t.Marks)
	if to == nil {
		return t
	}
	t.Row = to.Row
	t.Brief = briefOf(&t.Update, g.Pool)
	return t
}

func (g *Graph) lookUp(t *Tree, hash uint64) *State {
	s := g.byHash[hash]
	for s != nil && !slices.Equal(s.items, t.items) {
		s = s.collided
	}
	return s
}

func (g *Graph) intern(t *Tree) *State {
	hash, leaves := t.hash()
	if s := g.lookUp(t, hash); s != nil {
		return s
	}
	return g.add(t, hash, leaves)
}

func (g *Graph) add(t *Tree, hash, leaves uint64) *State {
	s := &State{ID: int32(len(g.states)), Row: make(Row, len(g.Classes.Sets)), collided: g.byHash[hash]}
	t.CopyTo(&s.Tree)
	g.stepper.findHeads(s)
	g.states, g.byHash[hash] = append(g.states, s), s
	g.variants[leaves]++
	g.size += 192 + s.Size() + 8*len(s.Row)
	return s
}

// makeRoom flushes a full graph.
func (g *Graph) makeRoom() {
	if g.size <= g.limit {
		return
	}
	kept := slices.Clone(g.states[:g.kept])
	clear(g.byHash)
	clear(g.variants)
	for _, s := range g.states {
		for class := range s.Row {
			if t := s.Row[class].Load(); t != nil && t != Reject && (!s.In(kept) || !t.To.In(kept)) {
				s.Row[class].Store(nil)
			}
		}
		s.collided = nil
		if s.In(kept) {
			hash, leaves := s.hash()
			s.collided, g.byHash[hash] = g.byHash[hash], s
			g.variants[leaves]++
		}
	}
	g.states, g.size = kept, g.keptSize
	g.flushes.Add(1)
	g.onFlush()
}
