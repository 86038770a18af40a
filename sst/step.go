package sst

import (
	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/sst/fst"
)

// stepWork bounds the states visited in one step over several bytes, and so its time and memory.
const stepWork = 16 << 10

// Stepper holds the one function that all engines share: the step from a path tree to the next.
// Its results are valid until its next use.
type Stepper struct {
	Tree   Tree
	Update core.Update

	m         *Machine
	roles     []fst.Role // nil unless ways stop at heads; see Note [Gates]
	safeHeads []fst.ID   // ascending
	patience
	now  Pos // the cursor after the step
	work int

	// The paths, whose items are a log in which each entry points to the one before.
	log         []entry
	paths, next []path
	todo        []path
	ways        []fst.ID
	seen        []uint32
	round       uint32
	covered     bitset

	// The tree that the paths form.
	nodes []node
	chain []int32

	registers []value
	captures  [][]Item
	full      []bool // which buffers may hold text
	free      []int32
	numbers   []int32 // scratch for renumbering
	order     []int32
}

type entry struct {
	item     Item
	before   int32
	branches int32 // entries and paths that continue from here, once counted
	node     int32 // 1 + the node whose edge holds the item, once placed
}

// path is a transducer state, and the last log entry of the best way to it.
type path struct {
	state fst.ID
	entry int32
}

func (m *Machine) newStepper() *Stepper {
	return &Stepper{m: m, seen: make([]uint32, len(m.States))}
}

// Begin makes the first tree, from the presets.
func (s *Stepper) Begin() {
	presets := Tree{Buffers: len(s.m.Presets)}
	for buffer, r := range s.m.Presets {
		presets.items = append(presets.items, Item{Kind: register, A: r}, Item{Kind: Buffer, A: int32(buffer)})
	}
	s.load(&presets, fullPatience)
	s.newRound()
	s.follow(path{state: s.m.Start})
	s.paths, s.next = s.next, s.paths
	s.settle(0)
}

// Step moves a tree over a prefix of input and returns its length. That is 0 only if the first byte is rejected.
func (s *Stepper) Step(from *Tree, input []byte) int { return s.step(from, input, fullPatience) }

func (s *Stepper) step(from *Tree, input []byte, p patience) int {
	s.load(from, p)
	n, limit := 0, s.work+stepWork
	for n < len(input) && s.work < limit && s.read(input[n]) {
		n++
	}
	if n > 0 {
		s.settle(from.Marks)
	}
	return n
}

// End makes the update for the end of the input, and reports whether the input may end.
func (s *Stepper) End(from *Tree) bool {
	s.load(from, fullPatience)
	s.passHeads(nil, true)
	for _, p := range s.paths {
		if s.m.States[p.state].Kind == fst.Accept {
			s.paths = append(s.paths[:0], p)
			s.growTree()
			s.commit(s.nodes[0].items)
			s.Update.Buffers = int32(len(s.full))
			return true
		}
	}
	return false
}

// settle turns the paths into the next tree and the update that leads to it.
func (s *Stepper) settle(marks int) {
	s.dropAfterSafeHead()
	s.prune()
	s.growTree()
	if s.m.tuning.Has(config.Hoist) {
		s.hoist()
	}
	s.commit(s.nodes[0].items)
	s.flatten()
	s.renumberMarks(marks)
	s.renumberBuffers()
	s.work += len(s.Tree.items)
}

func (s *Stepper) load(from *Tree, p patience) {
	s.patience, s.now = p, Cursor
	if !s.m.tuning.Has(config.Symbolic) {
		s.patience = spillAll
	}
	s.Update = core.Update{Ops: s.Update.Ops[:0], Marks: s.Update.Marks[:0]}
	s.log, s.paths = append(s.log[:0], entry{}), s.paths[:0]
	forks, last := append(s.chain[:0], 0), int32(0)
	for _, item := range from.items[:from.edges] {
		switch item.Kind {
		case fork:
			forks = append(forks, last)
		case join:
			forks = forks[:len(forks)-1]
			last = forks[len(forks)-1]
		case leaf:
			s.paths = append(s.paths, path{fst.ID(item.A), last})
			last = forks[len(forks)-1]
		default:
			last = s.note(last, item)
		}
	}
	s.chain = forks
	s.work += len(from.items)
	s.loadValues(from)
}

func (s *Stepper) note(before int32, item Item) int32 {
	s.log = append(s.log, entry{item: item, before: before})
	return int32(len(s.log) - 1)
}

func (s *Stepper) newRound() {
	s.next = s.next[:0]
	s.round++
	if s.round == 0 {
		clear(s.seen)
		s.round++
	}
}

// read moves the paths over one byte, unless none can read it.
func (s *Stepper) read(b byte) bool {
	s.passHeads(nil, true)
	s.newRound()
	states, sets, universal := s.m.States, s.m.Sets, s.m.universal
	next, seen, round := s.next, s.seen, s.round
	s.now++
	for _, p := range s.paths {
		state := &states[p.state]
		if state.Kind != fst.Read || !sets[state.Arg].Has(b) {
			continue
		}
		p.state = state.Next
		if state.Echo {
			p.entry = s.note(p.entry, Item{Span, s.now - 1, s.now})
		}
		// Most reads are followed by another, and a simulation spends its time here.
		if states[p.state].Kind != fst.Read {
			s.next = next
			s.follow(p)
			next = s.next
		} else if seen[p.state] != round {
			seen[p.state], next = round, append(next, p)
		}
		if universal != nil && universal[p.state] {
			break
		}
	}
	s.next, s.work = next, s.work+len(next)
	if len(s.next) == 0 {
		s.now--
		return false
	}
	s.paths, s.next = s.next, s.paths
	return true
}

// follow extends a path in every way, the preferred first, up to the next read or the end.
// A state belongs to the first way that reaches it.
func (s *Stepper) follow(p path) {
	for {
		if s.seen[p.state] == s.round {
			if len(s.todo) == 0 {
				return
			}
			p, s.todo = s.todo[len(s.todo)-1], s.todo[:len(s.todo)-1]
			continue
		}
		s.seen[p.state] = s.round
		switch state := &s.m.States[p.state]; state.Kind {
		case fst.Read, fst.Accept:
			s.next = append(s.next, p)
		case fst.Choice:
			if s.isHead(p.state) {
				s.next = append(s.next, p)
				break
			}
			s.todo = append(s.todo, path{state.Alt(), p.entry})
			p.state = state.Next
			s.work++
		default:
			s.work++
			p = path{state.Next, s.note(p.entry, s.itemOf(state))}
		}
	}
}

func (s *Stepper) itemOf(state *fst.State) Item {
	m := s.m
	switch state.Kind {
	case fst.Text:
		text := m.Texts[state.Arg]
		return Item{Const, text.From, text.To}
	case fst.Push:
		return Item{Kind: Push}
	case fst.Pop:
		return Item{Kind: Pop, A: state.Arg}
	case fst.Call:
		return Item{Kind: Call, A: state.Arg}
	case fst.Note:
		return Item{Kind: Note, A: s.now}
	case fst.Report:
		return Item{Kind: Report, A: state.Arg}
	}
	if m.live.has(state.Next, state.Arg) {
		return Item{Write, state.Arg, 0}
	}
	return Item{Write, state.Arg, 1}
}

// alike returns the bytes that the same leaves read as read b, and so take the same transition.
func (s *Stepper) alike(t *Tree, b byte) byteset.Set {
	work := s.work
	s.load(t, fullPatience)
	s.passHeads(nil, true)
	s.work = work // the step that follows counts it
	same := byteset.All
	for _, p := range s.paths {
		state := s.m.States[p.state]
		if state.Kind != fst.Read {
			continue
		}
		if set := &s.m.Sets[state.Arg]; set.Has(b) {
			same = same.And(*set)
		} else {
			same = same.Minus(*set)
		}
	}
	return same
}
