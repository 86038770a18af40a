package fst

import (
	"slices"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/config"
)

// Loop marks the parts of a search, which is a stage such as
//
//	main := (~/cat/ "dog" | ~/[0-9]+/ "#" | /./)*
//
// Each turn starts at a head. A gate stands before each alternative, but not before the last ones, which copy any
// byte. With all gates shut the stage copies its input, so a runtime can open a gate only where its alternative matches.
//
// Heads and gates are choices whose two ways are the same, and mean nothing to code that ignores them.
// Look-around makes copies of both.
type Loop struct {
	Roles       []Role // by state
	Gates       int    // how many alternatives have one
	CopiesChars bool   // whole UTF-8 characters are copied before single bytes are
}

// Role is Head, the gate of an alternative, or zero for any other state.
type Role int32

// Head is the role of the state at which each turn of the loop starts.
const Head Role = -1

// Echoed stands, in a list of the states that act on a way, for a piece of input that the way copies.
const Echoed = -1

// Gate returns the alternative that a gate stands before.
func (r Role) Gate() (alternative int32, ok bool) { return int32(r) - 1, r > 0 }

// markLoop adds the head and the gates if the stage is a search. It comes after factoring, so a thousand
// words that start with "a" are one alternative.
func (b *builder) markLoop() {
	if b.err != nil || !b.config.Tuning.Has(config.Search) {
		return
	}
	head := b.pastActions(b.start)
	if b.states[head].Kind != Choice {
		return
	}
	f := &factorer{builder: b, entries: b.entries()}
	f.flatten(head)
	ends := func(id ID) bool { return b.pastActions(id) == acceptID }
	exit := slices.IndexFunc(f.heads, ends)
	if exit < 0 {
		return
	}
	ways := slices.Delete(slices.Clone(f.heads), exit, exit+1)

	loop, gated := new(Loop), len(ways)
	var copied byteset.Set
	for ; gated > 0; gated-- {
		s := b.states[ways[gated-1]]
		if s.Kind != Read && s.Kind != readClass || !s.Echo || s.Next != head {
			break
		}
		if s.Kind == Read {
			copied = copied.Or(b.sets[s.Arg])
		} else {
			loop.CopiesChars = true
		}
	}
	if gated == 0 || copied != byteset.All || b.reachesWithoutReading(ways[:gated], head) {
		return
	}
	loop.Gates = gated
	for i, way := range ways[:gated] {
		ways[i] = b.add(State{Kind: marker, Next: way, Arg: int32(i + 1)}, b.origins[way])
	}
	// No alternative can end the input without reading, so the exit's place among them does not matter.
	list := b.either(append(ways, f.heads[exit]), b.origins[head])
	b.states[head], b.loop = State{Kind: marker, Next: list, Arg: int32(Head)}, loop
}

// pastActions returns the first state from id on that reads, chooses, tests or accepts.
func (b *builder) pastActions(id ID) ID {
	for kind := b.states[id].Kind; kind > Choice && kind < skip; kind = b.states[id].Kind {
		id = b.states[id].Next
	}
	return id
}

// reachesWithoutReading reports whether one of the ways can come to the head, or to the end, before it reads.
func (b *builder) reachesWithoutReading(ways []ID, head ID) bool {
	seen := make([]bool, len(b.states))
	for todo := slices.Clone(ways); len(todo) > 0; {
		id := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		if id == head || id == acceptID {
			return true
		}
		if s := b.states[id]; !seen[id] && s.Kind != Read && s.Kind != readClass {
			seen[id] = true
			s.successors(func(to ID) { todo = append(todo, to) })
		}
	}
	return false
}
