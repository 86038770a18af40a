package fst

import (
	"math"
	"slices"

	"github.com/kxrun/kx/internal/byteset"
)

const (
	// longestJoined bounds a text that is made of several, since a repetition can put any number in a row.
	longestJoined = 4 << 10
	// joinedBytes bounds all such texts together.
	joinedBytes = 16 << 20
)

// finish keeps the states that can be reached, in the order of a walk that
// prefers Next, with only the sets, texts and names that they use.
func (b *builder) finish(name string) *Transducer {
	if !b.poll(len(b.states)) {
		return nil
	}
	t := &Transducer{Name: name}
	if b.states[b.start].Kind == dead {
		t.States = []State{{Kind: Read, Next: 1}, {Kind: Accept}}
		t.Origins = []int32{b.origins[acceptID], b.origins[acceptID]}
		t.Sets = []byteset.Set{{}}
		return t
	}
	b.joinTexts()

	order, numbers := b.walk()
	t.States, t.Origins = make([]State, len(order)), make([]int32, len(order))
	b.setIndexes = append(b.setIndexes, make([]int32, len(b.sets)-len(b.setIndexes))...)
	sets := b.setIndexes // one more than each set's new index
	t.Loop = b.loop
	if t.Loop != nil {
		t.Loop.Roles = make([]Role, len(order))
	}
	var texts, registers, funcs, labels names
	for i, id := range order {
		s := b.states[id].redirected(func(to ID) ID { return numbers[to] - 1 })
		switch s.Kind {
		case Read:
			if sets[s.Arg] == 0 {
				t.Sets = append(t.Sets, b.sets[s.Arg])
				sets[s.Arg] = int32(len(t.Sets))
			}
			s.Arg = sets[s.Arg] - 1
		case Text:
			s.Arg = texts.index(b.strings[s.Arg])
		case Pop, Write:
			s.Arg = registers.index(b.strings[s.Arg])
		case Call:
			s.Arg = funcs.index(b.strings[s.Arg])
		case Report:
			s.Arg = labels.index(b.strings[s.Arg])
		case marker:
			t.Loop.Roles[i], s = Role(s.Arg), choice(s.Next, s.Next)
		}
		t.States[i], t.Origins[i] = s, b.origins[id]
		if s.Kind == Text && !b.poll(len(texts.list[s.Arg])/64) {
			return nil
		}
	}
	for _, set := range t.Sets {
		sets[b.setID(set)] = 0
	}
	b.splitOrigins(t)
	t.Registers, t.Funcs, t.Labels = registers.list, funcs.list, labels.list

	var pool []byte
	t.Texts = make([]Extent, 0, len(texts.list))
	for _, text := range texts.list {
		if len(text) > math.MaxInt32-len(pool) {
			b.exceed(b.origins[acceptID])
			return nil
		}
		t.Texts = append(t.Texts, Extent{int32(len(pool)), int32(len(pool) + len(text))})
		pool = append(pool, text...)
	}
	t.Pool = string(pool)
	return t
}

// walk returns the reachable states in order, and for each state one more than its place in that order.
func (b *builder) walk() (order, numbers []ID) {
	order, numbers = make([]ID, 0, len(b.states)), make([]ID, len(b.states))
	for stack := append(make([]ID, 0, 32), b.start); len(stack) > 0; {
		id := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		for ; numbers[id] == 0; id = b.states[id].Next { // the Next of Accept is itself
			order = append(order, id)
			numbers[id] = ID(len(order))
			if s := b.states[id]; s.Kind == Choice {
				stack = append(stack, s.Alt())
			}
		}
	}
	return order, numbers
}

// joinTexts makes one text of each run that has no way into its middle.
func (b *builder) joinTexts() {
	if !slices.ContainsFunc(b.states, func(s State) bool { return s.Kind == Text && b.states[s.Next].Kind == Text }) {
		return
	}
	entries := b.entries()
	follows := func(id ID) bool { return b.states[id].Kind == Text && entries[id] == 1 }
	room := joinedBytes
	order, _ := b.walk() // a run's head comes before its other states
	for _, id := range order {
		s := &b.states[id]
		if s.Kind != Text || entries[id] == 0 || !follows(s.Next) || len(b.strings[s.Arg]) >= longestJoined || room < 0 {
			continue
		}
		text := []byte(b.strings[s.Arg])
		for follows(s.Next) && len(text)+len(b.strings[b.states[s.Next].Arg]) <= longestJoined {
			next := b.states[s.Next]
			text = append(text, b.strings[next.Arg]...)
			entries[s.Next], s.Next = 0, next.Next
		}
		room -= len(text)
		s.Arg = int32(len(b.strings))
		b.strings = append(b.strings, string(text))
	}
}

// names numbers strings in the order that they come.
type names struct {
	list    []string
	indexes map[string]int32
}

func (n *names) index(name string) int32 {
	i, ok := n.indexes[name]
	if !ok {
		if n.indexes == nil {
			n.indexes = map[string]int32{}
		}
		i = int32(len(n.list))
		n.list, n.indexes[name] = append(n.list, name), i
	}
	return i
}
