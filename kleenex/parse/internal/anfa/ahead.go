package anfa

import (
	"encoding/binary"
	"slices"

	"github.com/kxrun/kx/internal/byteset"
)

// Note [Bits ahead of the input]
//
// Take `a(b|b)`. The first b wins on every input, so the bit for that choice is known before the a has been read.
//
// An engine with exact coverage keeps only leaves that win on some input. While it has two whose codes differ,
// its stem is all that is determined. But once it is down to one read state, every completion passes through it,
// and more may be determined: the bits that the greedy codes from that state on all start with. They depend on
// the state alone, so the oracle writes them as it enters the state, and leaves them out afterwards.

// outlook is what is certain from a read or begin state on.
type outlook struct {
	ahead   string   // the bits that every greedy code from here starts with
	winners []winner // if there are such bits: the leaves after the state that win on some input, in greedy order
}

type winner struct {
	leaf int32
	code string // of the path to it
}

type analysis struct {
	*closure
	budget    int
	languages [][]uint64 // for each leaf, the kinds of input that it accepts
	leaves    []int32
	covered   []uint64
}

func (z *analysis) spent() bool { return z.work > z.budget }

// outlooks returns the outlook of each state, or nil if that takes more steps than the budget.
func (a *NFA) outlooks(budget int) []outlook {
	z := &analysis{closure: newClosure(a), budget: budget}
	if !z.findLanguages() {
		return nil
	}
	outlooks := make([]outlook, len(a.states))
	only := make([]int32, len(a.states)) // the leaf that all codes go on from; beginState if they part before
	for id, s := range a.states {
		if s.live && (s.kind == read || s.kind == begin) {
			outlooks[id].ahead, only[id] = z.stem(int32(id))
			if z.spent() {
				return nil
			}
		}
	}
	var chain []int32
	for id := range a.states {
		for at := int32(id); only[at] != beginState; at = only[at] {
			chain = append(chain, at)
		}
		for ; len(chain) > 0 && !z.spent(); chain = chain[:len(chain)-1] {
			at := chain[len(chain)-1]
			outlooks[at].ahead += outlooks[only[at]].ahead
			only[at] = beginState
			z.work += len(outlooks[at].ahead)
		}
		if outlooks[id].ahead != "" {
			for _, leaf := range z.winners(int32(id)) {
				outlooks[id].winners = append(outlooks[id].winners, winner{leaf, z.code(leaf)})
			}
		}
		if z.spent() {
			return nil
		}
	}
	return outlooks
}

// stem returns the bits that the paths to a state's winners share. If those are all
// their bits, the winners lie within one character, and it returns one of them too.
func (z *analysis) stem(after int32) (bits string, only int32) {
	winners := z.winners(after)
	first, last := z.code(winners[0]), z.code(winners[len(winners)-1])
	if first == last {
		return first, winners[0]
	}
	return first[:commonPrefix(first, last)], beginState
}

// winners returns the leaves after a state that the ones before them do not cover.
func (z *analysis) winners(after int32) []int32 {
	z.nextRound()
	z.leaves = z.appendLeaves(z.leaves[:0], after)
	clear(z.covered)
	z.work += len(z.frame) + len(z.leaves)*len(z.covered)
	return slices.DeleteFunc(z.leaves, func(leaf int32) bool {
		var added uint64
		for i, word := range z.languages[leaf] {
			added |= word &^ z.covered[i]
			z.covered[i] |= word
		}
		return added == 0
	})
}

// code returns the bits of this round's path to a leaf.
func (z *analysis) code(leaf int32) string {
	var bits []byte
	z.back(leaf,
		func(join int32) int { return int(z.frame[join/64] >> (join % 64) & 1) },
		func(bit int) { bits = append(bits, '0'+byte(bit)) })
	slices.Reverse(bits)
	z.work += len(bits)
	return string(bits)
}

func commonPrefix(a, b string) int {
	n := 0
	for n < len(a) && n < len(b) && a[n] == b[n] {
		n++
	}
	return n
}

// findLanguages determinises the reversed automaton. Each of its states is a kind
// of input: the set of leaves that accept it. Coverage is then inclusion of bit sets.
func (z *analysis) findLanguages() bool {
	const kindCost = 32
	classes := byteset.Partition(z.sets).Sets
	kinds, known := [][]int32{{acceptState}}, map[string]bool{}
	visited := make([]int, len(z.states))
	var readers, kind []int32
	var key []byte
	for k := 0; k < len(kinds); k++ {
		readers = z.readersBefore(readers[:0], kinds[k], visited, k+1)
		for _, class := range classes {
			kind, key = kind[:0], key[:0]
			for _, id := range readers {
				if z.sets[z.states[id].arg].Has(class.Min()) {
					kind, key = append(kind, id), binary.LittleEndian.AppendUint32(key, uint32(id))
				}
			}
			if len(kind) > 0 && !known[string(key)] {
				known[string(key)], kinds = true, append(kinds, slices.Clone(kind))
				z.work += kindCost + 2*len(kind)
			}
			z.work += 1 + len(readers)
			if z.spent() {
				return false
			}
		}
	}
	words := (len(kinds) + 63) / 64
	z.covered, z.languages = make([]uint64, words), make([][]uint64, len(z.states))
	for k, kind := range kinds {
		for _, leaf := range kind {
			if z.languages[leaf] == nil {
				z.work += 2 * words
				if z.spent() {
					return false
				}
				z.languages[leaf] = make([]uint64, words)
			}
			z.languages[leaf][k/64] |= 1 << (k % 64)
		}
	}
	return true
}

// readersBefore appends, in ascending order, the read states that one of the leaves can follow.
func (z *analysis) readersBefore(readers, leaves []int32, visited []int, round int) []int32 {
	todo := z.todo[:0]
	for _, leaf := range leaves {
		todo = append(todo, z.states[leaf].from[0])
	}
	for ; len(todo) > 0; z.work++ {
		id := todo[len(todo)-1].source()
		todo = todo[:len(todo)-1]
		if visited[id] == round {
			continue
		}
		visited[id] = round
		if s := &z.states[id]; s.kind == read {
			readers = append(readers, id)
		} else {
			todo = append(todo, s.edgesIn()...)
		}
	}
	z.todo = todo
	slices.Sort(readers)
	return readers
}
