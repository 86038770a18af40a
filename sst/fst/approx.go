package fst

import (
	"slices"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/sst/syntax"
)

// approximation is a term t<k> whose t is expanded, but not yet copied.
type approximation struct {
	entry  ID // a skip to t
	exit   ID // a skip that every way out of t takes
	errors int32
}

func (b *builder) expandApprox(n *syntax.Node, next continuation, in scope) ID {
	a := approximation{
		entry:  b.add(State{Kind: skip}, n.Pos),
		exit:   b.add(State{Kind: skip, Next: next.to}, n.Pos),
		errors: n.Max,
	}
	if a.errors > 0 {
		b.approx = append(b.approx, a)
	}
	in.bytewise = true
	body := b.expand(n.Sub[0], b.then(a.exit), in)
	b.states[a.entry].Next = body
	return a.entry
}

// approximate gives each t<k> one layer of t's states for each number of errors that may yet be made.
// An edit leads to the layer below. The layers are tried from the bottom, so the fewest errors win.
func (b *builder) approximate() {
	for _, a := range slices.Backward(b.approx) { // inner ones first
		if b.err != nil {
			return
		}
		below, index := b.between(b.states[a.entry].Next, a.exit)
		exact, firsts := below, []ID{below[0]}
		for i := int32(0); i < a.errors && b.err == nil; i++ {
			below = b.layer(exact, below, index, a.exit)
			firsts = append(firsts, below[0])
		}
		first := b.either(firsts, b.origins[a.entry])
		b.states[a.entry].Next = first
	}
}

// between lists the states from first up to last, and gives each one's index in the list.
func (b *builder) between(first, last ID) ([]ID, map[ID]int32) {
	list, index := []ID{first}, map[ID]int32{first: 0}
	for i := 0; i < len(list) && b.poll(1); i++ {
		if list[i] == last {
			continue
		}
		b.states[list[i]].successors(func(id ID) {
			if _, ok := index[id]; !ok {
				index[id] = int32(len(list))
				list = append(list, id)
			}
		})
	}
	return list, index
}

// layer copies the exact states, with edits that lead below.
func (b *builder) layer(exact, below []ID, index map[ID]int32, exit ID) []ID {
	layer := make([]ID, len(exact))
	for i := 0; i < len(exact) && b.err == nil; i++ {
		layer[i] = b.add(State{Kind: dead}, b.origins[exact[i]])
	}
	substitutes := b.config.Metric == config.Hamming || b.config.Metric == config.Levenshtein
	shifts := b.config.Metric != config.Hamming
	ways := make([]ID, 0, 4)
	for i := 0; i < len(exact) && b.err == nil; i++ {
		s, origin := b.states[exact[i]], b.origins[exact[i]]
		drop := func(set byteset.Set, next ID) ID {
			return b.add(State{Kind: Read, Next: next, Arg: b.setID(set)}, origin)
		}
		ways = ways[:0]
		switch {
		case exact[i] == exit:
			ways = append(ways, s.Next)
		case s.Kind != Read || b.sets[s.Arg].Empty():
			b.states[layer[i]] = s.redirected(func(id ID) ID { return layer[index[id]] })
			continue
		default:
			set, corrected := b.sets[s.Arg], below[index[s.Next]]
			if s.Echo {
				corrected = b.addString(Text, string([]byte{set.Min()}), corrected, origin)
			}
			s.Next = layer[index[s.Next]]
			ways = append(ways, b.add(s, origin))
			if substitutes {
				ways = append(ways, drop(set.Not(), corrected))
			}
			if shifts {
				ways = append(ways, corrected)
			}
		}
		if shifts {
			ways = append(ways, drop(byteset.All, below[i]))
		}
		first := b.either(ways, origin)
		b.states[layer[i]] = State{Kind: skip, Next: first}
	}
	return layer
}
