package fst

import (
	"slices"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/graph"
)

// tuples numbers lists of numbers, and remembers where each byte class takes each list.
type tuples struct {
	lists   [][]int32
	numbers graph.Numbering
	moves   [][]int32 // by list, then class; nil until one is asked for
	key     []byte
}

func newTuples() *tuples {
	return &tuples{numbers: graph.Numbering{}}
}

func (t *tuples) number(list []int32) int32 {
	t.key = graph.AppendKey(t.key[:0], list...)
	n := t.numbers.Of(t.key)
	if int(n) == len(t.lists) {
		t.lists, t.moves = append(t.lists, slices.Clone(list)), append(t.moves, nil)
	}
	return n
}

// contexts keeps track of what look-around knows at a place in the input.
//
// A past is the state of each look-behind. A debt is a set of promises about the
// input to come: each is a state of a look-ahead, doubled, plus one if it must
// fail rather than match. A debt that cannot be paid is none.
type contexts struct {
	*dfa
	pasts, debts *tuples
	slots        []int // for each look-behind and two-sided look, its index in a past; else none
	work         int   // not yet counted against the limit
	scratch      []int32
}

// The first past is that of the start of the input, and the first debt is empty.
func newContexts(d *dfa, looks []look) *contexts {
	c := &contexts{dfa: d, pasts: newTuples(), debts: newTuples(), slots: make([]int, len(looks))}
	var start []int32
	for i, l := range looks {
		c.slots[i] = none
		if l.behind || l.twoSided {
			c.slots[i], start = len(start), append(start, d.starts[i])
		}
	}
	c.pasts.number(start)
	c.debts.number(nil)
	return c
}

// resets returns the bytes after which the past is the same, whatever it was before.
func (c *contexts) resets() byteset.Set {
	resets := byteset.All
	seenBy := make([]int, len(c.accepts)) // the latest slot, from 1
	for slot, start := range c.pasts.lists[0] {
		seenBy[start] = slot + 1
		for todo := []int32{start}; len(todo) > 0 && !resets.Empty(); todo = todo[1:] {
			for class, set := range c.classes.Sets {
				to := c.row(todo[0])[class]
				if to != c.row(start)[class] {
					resets = resets.Minus(set)
				}
				if seenBy[to] != slot+1 {
					seenBy[to], todo = slot+1, append(todo, to)
				}
			}
		}
	}
	return resets
}

func (c *contexts) matchesBehind(past, look int32) bool {
	return c.accepts[c.pasts.lists[past][c.slots[look]]]
}

// startAhead returns the state in which a look-ahead starts here.
func (c *contexts) startAhead(past, look int32) int32 {
	if c.slots[look] == none {
		return c.starts[look]
	}
	return c.row(c.pasts.lists[past][c.slots[look]])[len(c.classes.Sets)]
}

func (c *contexts) nextPast(past, class int32) int32 {
	return c.move(c.pasts, past, class, func(states []int32) int32 {
		for i, state := range states {
			states[i] = c.row(state)[class]
		}
		return c.pasts.number(states)
	})
}

func (c *contexts) nextDebt(debt, class int32) int32 {
	if debt == 0 {
		return 0
	}
	return c.move(c.debts, debt, class, func(promises []int32) int32 {
		for i, promise := range promises {
			promises[i] = c.row(promise / 2)[class]*2 + promise%2
		}
		return c.debtOf(promises)
	})
}

// move calls step, on a copy of the list, the first time that it is asked.
func (c *contexts) move(t *tuples, from, class int32, step func([]int32) int32) int32 {
	const unknown = none - 1
	if t.moves[from] == nil {
		t.moves[from] = slices.Repeat([]int32{unknown}, len(c.classes.Sets))
		c.work += effortPerList + len(c.classes.Sets)
	}
	if t.moves[from][class] == unknown {
		c.work += len(t.lists[from])
		c.scratch = append(c.scratch[:0], t.lists[from]...)
		to := step(c.scratch)
		t.moves[from][class] = to
	}
	return t.moves[from][class]
}

// promise adds to a debt that a look-ahead matches from its start state, or that it does not.
func (c *contexts) promise(debt, start int32, matches bool) int32 {
	c.work += len(c.debts.lists[debt])
	c.scratch = append(append(c.scratch[:0], c.debts.lists[debt]...), start*2+bit(!matches))
	return c.debtOf(c.scratch)
}

func (c *contexts) debtOf(promises []int32) int32 {
	promises = slices.DeleteFunc(promises, func(p int32) bool { return p == always*2 || p == never*2+1 })
	slices.Sort(promises)
	promises = slices.Compact(promises)
	for i, p := range promises {
		if p/2 == never || p/2 == always || i > 0 && p/2 == promises[i-1]/2 {
			return none
		}
	}
	return c.debts.number(promises)
}

// decides reports whether a debt already says how a look-ahead with this start state ends.
func (c *contexts) decides(debt, start int32) bool {
	c.work++
	return start == never || start == always ||
		slices.ContainsFunc(c.debts.lists[debt], func(p int32) bool { return p/2 == start })
}

func (c *contexts) paidAtEnd(debt int32) bool {
	return !slices.ContainsFunc(c.debts.lists[debt], func(p int32) bool { return c.accepts[p/2] == (p%2 == 1) })
}
