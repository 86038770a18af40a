package fst

import (
	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/config"
)

// Note [Factoring]
//
// Take `/ab/ | /c/ | /ad/`. As no input starts with both c and a, the last two can change places. The two that start
// with a are then neighbours, and become `/a[bd]/`. After "a", one way is open in place of two.
//
// Choice states that have one way in, below one that may have more, are one
// ordered list of alternatives, whatever the shape of their tree. Two
// neighbours in the list commute if each leads without a choice to a read, and
// no byte suits both reads. Neighbours that start with the same step can take it
// first and choose afterwards. Neither change alters the order of the ways that
// match any one input, and the new choice states have one way in, so no way
// comes back to them that did not come back to the old ones.

const (
	// farthestMove keeps the pass linear. No more than 256 alternatives can all commute with each other.
	farthestMove = 256
	// longestLeadIn is how many steps that read nothing are followed to find an alternative's first read.
	longestLeadIn = 8
)

// alternative is a run of a list's alternatives that start with the same step.
type alternative struct {
	head, last ID          // the first steps of its first and last members; follower links them
	first      byteset.Set // the bytes that it can start with; all of them if it may not be moved
}

type factorer struct {
	*builder
	entries  []int32
	follower []ID
	choices  []ID // of the list at hand, its root first
	heads    []ID
	list     []alternative
	stack    []ID
}

// factor turns lists of alternatives into tries, so that few states are alive at once.
func (b *builder) factor() {
	if b.err != nil || !b.config.Tuning.Has(config.Factor) {
		return
	}
	f := &factorer{builder: b, entries: b.entries(), follower: make([]ID, len(b.states))}
	seen := make([]bool, len(b.states))
	work := make([]ID, 0, 32)
	visit := func(id ID) {
		if !seen[id] {
			seen[id] = true
			work = append(work, id)
		}
	}
	for visit(b.start); len(work) > 0 && b.poll(1); {
		id := work[len(work)-1]
		work = work[:len(work)-1]
		if b.states[id].Kind != Choice {
			b.states[id].successors(visit)
			continue
		}
		f.flatten(id)
		f.uniteReads()
		f.gather()
		f.rebuild()
		for _, a := range f.list {
			visit(a.head)
		}
	}
	b.stripSkips()
}

func (f *factorer) flatten(root ID) {
	f.choices, f.heads = f.choices[:0], f.heads[:0]
	for f.stack = append(f.stack[:0], root); len(f.stack) > 0; {
		id := f.stack[len(f.stack)-1]
		f.stack = f.stack[:len(f.stack)-1]
		if s := f.states[id]; s.Kind == Choice && (len(f.choices) == 0 || f.entries[id] == 1) {
			f.choices = append(f.choices, id)
			f.stack = append(f.stack, s.Alt(), s.Next)
		} else {
			f.heads = append(f.heads, id)
		}
	}
}

func (f *factorer) firstBytes(id ID) byteset.Set {
	for range longestLeadIn {
		switch s := f.states[id]; s.Kind {
		case Read:
			return f.sets[s.Arg]
		case readClass:
			return f.classes[s.Arg].first
		case Choice, Accept, dead:
			return byteset.All
		default:
			id = s.Next
		}
	}
	return byteset.All
}

// merge makes the list from the heads. Each head moves forward past those that it
// commutes with, until join has joined it to one.
func (f *factorer) merge(join func(a *alternative, head ID) bool) {
	f.list = f.list[:0]
heads:
	for _, head := range f.heads {
		first := f.firstBytes(head)
		for i := len(f.list) - 1; i >= max(len(f.list)-farthestMove, 0); i-- {
			a := &f.list[i]
			if join(a, head) {
				a.first = a.first.Or(first)
				continue heads
			}
			if !a.first.And(first).Empty() {
				break
			}
		}
		f.list = append(f.list, alternative{head, head, first})
	}
}

// uniteReads makes one read of alternatives that differ only in the byte that they read.
func (f *factorer) uniteReads() {
	f.merge(func(a *alternative, head ID) bool {
		s, t := f.states[a.head], f.states[head]
		if s.Kind != Read || t.Kind != Read || s.Next != t.Next || s.Echo != t.Echo {
			return false
		}
		// The union replaces a read that nothing else leads to.
		if f.entries[a.head] > 1 {
			if f.entries[head] > 1 {
				return false
			}
			a.head, head = head, a.head
		}
		f.entries[head]--
		if f.entries[head] == 0 {
			f.entries[s.Next]--
		}
		f.shareOrigin(a.head, f.origins[head])
		a.last = deadID // its set has grown
		return true
	})
	f.heads = f.heads[:0]
	for _, a := range f.list {
		if a.last != a.head {
			f.states[a.head].Arg = f.setID(a.first)
		}
		f.heads = append(f.heads, a.head)
	}
}

// gather links the alternatives that start with the same step.
func (f *factorer) gather() {
	f.merge(func(a *alternative, head ID) bool {
		s, t := f.states[a.head], f.states[head]
		if s.Kind != t.Kind || s.Arg != t.Arg || s.Echo != t.Echo || f.entries[a.head] != 1 || f.entries[head] != 1 {
			return false
		}
		if s.Kind != Read && s.Kind != readClass && s.Kind != assertion && s.Kind != Push && s.Kind != Note {
			return false
		}
		f.shareOrigin(a.head, f.origins[head])
		f.follower[a.last], a.last = head, head
		return true
	})
}

// rebuild adds no state: the first step of each later member becomes the choice before that member's rest.
func (f *factorer) rebuild() {
	for _, a := range f.list {
		rest, hole := f.states[a.head].Next, &f.states[a.head].Next
		for id := a.head; id != a.last; {
			id = f.follower[id]
			next := f.states[id].Next
			f.states[id], *hole = choice(rest, next), id
			rest, hole = next, (*ID)(&f.states[id].Arg)
		}
	}
	rest := f.list[len(f.list)-1].head
	if len(f.list) == 1 {
		f.states[f.choices[0]] = State{Kind: skip, Next: rest}
	}
	for i := len(f.list) - 2; i >= 0; i-- {
		f.states[f.choices[i]] = choice(f.list[i].head, rest)
		rest = f.choices[i]
	}
}
