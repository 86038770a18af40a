package anfa

import (
	"slices"
	"strings"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/sst/fst"
)

// Oracle returns a transducer that writes the greedy code of its input as the digits 0 and 1.
//
// If the coverage analysis fits the budget, early is true, and the transducer writes
// each bit as far ahead as Note [Bits ahead of the input] describes.
func (a *NFA) Oracle(budget int) (t *fst.Transducer, early bool) {
	o := &oracle{
		NFA: a, t: &fst.Transducer{Name: "main", Sets: a.sets},
		texts: map[string]int32{}, ids: map[place]fst.ID{}, past: make([]int32, len(a.states)),
	}
	if !a.states[beginState].live {
		o.t.Sets = []byteset.Set{{}}
		o.t.Start = o.add(fst.State{Kind: fst.Read, Next: o.add(fst.State{Kind: fst.Accept})})
		return o.t, true
	}
	o.outlooks = a.outlooks(budget)
	if o.outlooks != nil {
		early = true
	} else {
		o.outlooks = make([]outlook, len(a.states))
	}
	// A join that leads to a join was made after it.
	for id, s := range a.states {
		o.past[id] = int32(id)
		if s.kind == join {
			o.past[id] = s.next[0]
			if a.states[s.next[0]].kind == join {
				o.past[id] = o.past[s.next[0]]
			}
		}
	}
	o.t.Start = o.text(o.outlooks[beginState].ahead, o.after(beginState))
	for ; len(o.todo) > 0; o.todo = o.todo[1:] {
		p := o.todo[0]
		o.origin = a.states[p.state].origin
		s := o.translate(p)
		o.t.States[o.ids[p]] = s
	}
	o.t.Pool = o.pool.String()
	return o.t, early
}

// place is a state of the automaton, and whether the bits ahead of it are still to be written.
type place struct {
	state int32
	owing bool
}

type oracle struct {
	*NFA
	t        *fst.Transducer
	outlooks []outlook
	past     []int32 // for each state, the first from it on that is no join
	ids      map[place]fst.ID
	todo     []place
	texts    map[string]int32
	pool     strings.Builder
	origin   int32
}

// enter returns the transducer's state for an edge into a state.
func (o *oracle) enter(id int32) fst.ID {
	id = o.past[id]
	return o.stateFor(place{id, o.outlooks[id].ahead != ""})
}

func (o *oracle) stateFor(p place) fst.ID {
	id, ok := o.ids[p]
	if !ok {
		id = o.add(fst.State{})
		o.t.Origins[id] = o.states[p.state].origin
		o.ids[p], o.todo = id, append(o.todo, p)
	}
	return id
}

func (o *oracle) translate(p place) fst.State {
	switch s := o.states[p.state]; {
	case p.owing:
		return o.textState(o.outlooks[p.state].ahead, o.stateFor(place{state: p.state}))
	case s.kind == accept:
		return fst.State{Kind: fst.Accept}
	case s.kind == read:
		return fst.State{Kind: fst.Read, Arg: s.arg, Next: o.after(p.state)}
	case s.kind == split:
		return choiceState(o.enter(s.next[0]), o.enter(s.next[1]))
	case !o.states[s.next[1]].live:
		return o.textState("0", o.enter(s.next[0]))
	case !o.states[s.next[0]].live:
		return o.textState("1", o.enter(s.next[1]))
	default:
		return choiceState(o.text("0", o.enter(s.next[0])), o.text("1", o.enter(s.next[1])))
	}
}

// after returns what follows a read or begin state. Where bits were written ahead,
// that is a tree of its own over the winners, which writes only what they leave.
func (o *oracle) after(id int32) fst.ID {
	outlook := o.outlooks[id]
	if outlook.ahead == "" {
		return o.enter(o.states[id].next[0])
	}
	winners := slices.Clone(outlook.winners)
	for i, w := range winners {
		winners[i].code += o.outlooks[w.leaf].ahead
	}
	return o.tree(winners, len(outlook.ahead))
}

// tree leads to winners whose codes are in ascending order, and written up to from.
func (o *oracle) tree(winners []winner, from int) fst.ID {
	first, last := winners[0], winners[len(winners)-1]
	if len(winners) == 1 {
		return o.text(first.code[from:], o.stateFor(place{state: first.leaf}))
	}
	shared := from + commonPrefix(first.code[from:], last.code[from:])
	left := 1
	for shared < len(first.code) && winners[left].code[shared] == '0' {
		left++
	}
	return o.text(first.code[from:shared], o.add(choiceState(o.tree(winners[:left], shared), o.tree(winners[left:], shared))))
}

func choiceState(first, second fst.ID) fst.State {
	return fst.State{Kind: fst.Choice, Next: first, Arg: int32(second)}
}

func (o *oracle) text(bits string, next fst.ID) fst.ID {
	if bits == "" {
		return next
	}
	return o.add(o.textState(bits, next))
}

func (o *oracle) textState(bits string, next fst.ID) fst.State {
	i, ok := o.texts[bits]
	if !ok {
		i = int32(len(o.t.Texts))
		o.texts[bits] = i
		o.t.Texts = append(o.t.Texts, fst.Extent{From: int32(o.pool.Len()), To: int32(o.pool.Len() + len(bits))})
		o.pool.WriteString(bits)
	}
	return fst.State{Kind: fst.Text, Arg: i, Next: next}
}

func (o *oracle) add(s fst.State) fst.ID {
	o.t.States, o.t.Origins = append(o.t.States, s), append(o.t.Origins, o.origin)
	return fst.ID(len(o.t.States) - 1)
}
