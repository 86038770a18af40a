package sst

import (
	"cmp"
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/sst/fst"
)

// Note [Coverage]
//
// Take `/a*/ | ~/a{3}/` on "a". Both alternatives are alive, but whatever the second accepts, the first does too. So
// the second is dropped, and the a is written at once.
//
// A leaf cannot win if every input that it accepts is accepted by a leaf before it. Run backwards, the subset
// construction sorts all inputs into kinds by the leaves that accept them. A leaf's language is then a set of kinds,
// and the test is one on bit sets. Where there are too many kinds, only states that accept all input are used.

// defaultCoverageBudget is about half a millisecond of work, in words of bit sets.
const defaultCoverageBudget = 40_000

type bitset []uint64

func (b bitset) add(i int) { b[i/64] |= 1 << (i % 64) }

func (b bitset) each(yield func(int) bool) {
	for i, word := range b {
		for ; word != 0; word &= word - 1 {
			if !yield(i*64 + bits.TrailingZeros64(word)) {
				return
			}
		}
	}
}

// absorb adds the members of other, and reports whether any was new.
func (b bitset) absorb(other bitset) bool {
	var added uint64
	for i, word := range other {
		added |= word &^ b[i]
		b[i] |= word
	}
	return added != 0
}

// bitsets returns n empty sets with room for the given number of members.
func bitsets(n, members int) []bitset {
	words := (members + 63) / 64
	memory, sets := make(bitset, n*words), make([]bitset, n)
	for i := range sets {
		sets[i] = memory[i*words : (i+1)*words]
	}
	return sets
}

// coverage holds the language of each read state and of the accept state.
type coverage struct {
	number    []int32 // of each such state
	languages []bitset
}

// closures finds the read and accept states that a state reaches without reading, within a budget.
type closures struct {
	states []fst.State
	budget int
	seen   []int32
	round  int32
	todo   []fst.ID
}

func newClosures(t *fst.Transducer, budget int) *closures {
	return &closures{states: t.States, budget: budget, seen: make([]int32, len(t.States))}
}

func (c *closures) appendLeaves(leaves []fst.ID, from fst.ID) []fst.ID {
	c.round++
	for c.todo = append(c.todo[:0], from); len(c.todo) > 0 && c.budget >= 0; c.budget-- {
		id := c.todo[len(c.todo)-1]
		c.todo = c.todo[:len(c.todo)-1]
		if c.seen[id] == c.round {
			continue
		}
		c.seen[id] = c.round
		if state := c.states[id]; state.Kind <= fst.Accept {
			leaves = append(leaves, id)
		} else {
			next, n := successors(state)
			c.todo = append(c.todo, next[:n]...)
		}
	}
	return leaves
}

// exactCoverage returns nil if the analysis exceeds the budget.
func exactCoverage(t *fst.Transducer, classes *byteset.Classes, budget int) *coverage {
	budget = cmp.Or(budget, defaultCoverageBudget)
	if len(t.States) > budget {
		return nil
	}
	c := &coverage{number: make([]int32, len(t.States))}
	var leaves []fst.ID
	for id, state := range t.States {
		if state.Kind <= fst.Accept {
			c.number[id] = int32(len(leaves))
			leaves = append(leaves, fst.ID(id))
		}
	}
	n := len(leaves)
	if n/64 > budget/n {
		return nil
	}
	before, readers, accepting := bitsets(n, n), bitsets(len(classes.Sets), n), bitsets(1, n)[0]
	closures := newClosures(t, budget)
	var after []fst.ID
	for i, id := range leaves {
		state := t.States[id]
		if state.Kind == fst.Accept {
			accepting.add(i)
			continue
		}
		after = closures.appendLeaves(after[:0], state.Next)
		for _, to := range after {
			before[c.number[to]].add(i)
		}
		for class, set := range classes.Sets {
			if t.Sets[state.Arg].Has(set.Min()) {
				readers[class].add(i)
			}
		}
	}
	kinds := kindsOfInput(accepting, before, readers, closures.budget)
	if kinds == nil {
		return nil
	}
	c.languages = bitsets(n, len(kinds))
	for k, kind := range kinds {
		for i := range kind.each {
			c.languages[i].add(k)
		}
	}
	if t.Loop != nil {
		c.addHeads(t, len(kinds))
	}
	return c
}

// addHeads gives each head of a search the languages of all the leaves that it leads to, as a gated tree ends there.
func (c *coverage) addHeads(t *fst.Transducer, kinds int) {
	closures := newClosures(t, math.MaxInt)
	for id, role := range t.Loop.Roles {
		if role != fst.Head {
			continue
		}
		language := bitsets(1, kinds)[0]
		for _, leaf := range closures.appendLeaves(nil, fst.ID(id)) {
			language.absorb(c.languages[c.number[leaf]])
		}
		c.number[id], c.languages = int32(len(c.languages)), append(c.languages, language)
	}
}

// kindsOfInput is the backward subset construction. It returns nil if it exceeds the budget.
func kindsOfInput(accepting bitset, before, readers []bitset, budget int) []bitset {
	const lookupCost = 4
	words := len(accepting)
	kinds, known := []bitset{accepting}, map[string]bool{}
	earlier, kind := make(bitset, words), make(bitset, words)
	var key []byte
	for k := 0; k < len(kinds); k++ {
		clear(earlier)
		for i := range kinds[k].each {
			earlier.absorb(before[i])
			budget -= words
		}
		for _, reading := range readers {
			var members uint64
			key = key[:0]
			for w := range kind {
				kind[w] = earlier[w] & reading[w]
				members |= kind[w]
				key = binary.LittleEndian.AppendUint64(key, kind[w])
			}
			if members != 0 && !known[string(key)] {
				known[string(key)] = true
				kinds = append(kinds, slices.Clone(kind))
			}
		}
		budget -= len(readers) * (words + lookupCost)
		if budget < 0 {
			return nil
		}
	}
	return kinds
}

// prune drops the paths that cannot win.
func (s *Stepper) prune() {
	if !s.anyShadowed() {
		return
	}
	c := s.m.coverage()
	if c == nil {
		return
	}
	s.covered = append(s.covered[:0], make(bitset, len(c.languages[0]))...)
	s.paths = slices.DeleteFunc(s.paths, func(p path) bool {
		return !s.covered.absorb(c.languages[c.number[p.state]])
	})
}

// anyShadowed reports whether some path reads only bytes that paths before it read. Most programs have no such
// path, and never pay for the analysis.
func (s *Stepper) anyShadowed() bool {
	var read byteset.Set
	for i, p := range s.paths {
		if s.isHead(p.state) && len(s.paths) > 1 {
			return true
		}
		if state := s.m.States[p.state]; state.Kind == fst.Read {
			more := read.Or(s.m.Sets[state.Arg])
			if more == read && i > 0 {
				return true
			}
			read = more
		}
	}
	return false
}
