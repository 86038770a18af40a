package lint

import (
	"encoding/binary"
	"slices"
	"strconv"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/graph"
	"github.com/kxrun/kx/sst/fst"
)

// Note [Contests]
//
// Take `/a+/ | /aa/ "!"`. The only input that suits the second alternative is "aa", and that suits the first too. So
// the second never wins, and gets a warning.
//
// A tree of choices and marks with one way in is an ordered list of rivals. One of
// them can win only if some rest of the input suits it and none before it. A
// search of the lists that the rivals become, byte by byte, settles that.
//
// A rival that can come back to the list without reading may be barred by the way
// that led there. It is left out of the search and taken to win, as are all rivals
// when the budget runs out. So a warning is never wrong, though one may be missed.

// analysisBudget is in visits to states, and takes a few tenths of a second.
const analysisBudget = 20_000_000

const noMark = -1

// rival is a state that a way has come to, and the last mark that it passed in the list at hand.
type rival struct {
	state, mark fst.ID
}

type judgement struct {
	*fst.Transducer
	fates   []fate
	shadows map[int][]int
	numbers []int // of the alternative that each register marks
	budget  int

	inner     []bool   // the state is part of a list, and not its root
	outer     []fst.ID // of a mark, the mark before it in its list
	won       []bool   // by mark
	cycle     []int32  // components of the graph without reads
	bytes     []byte   // one of each class
	universal map[fst.ID]bool
	visited   []int
	takers    []rival // of each visited state
	visits    int
}

// judge raises the fates of the alternatives that a stage holds.
func judge(t *fst.Transducer, m *marks, budget *int) {
	n, fates := len(t.States), m.fates
	j := &judgement{
		Transducer: t, fates: fates, shadows: m.shadows, takers: make([]rival, n), universal: map[fst.ID]bool{},
		outer: make([]fst.ID, n), won: make([]bool, n), visited: make([]int, n),
	}
	for _, name := range t.Registers {
		number, _ := strconv.Atoi(name)
		j.numbers, fates[number] = append(j.numbers, number), max(fates[number], loses)
	}
	for _, class := range byteset.Partition(t.Sets).Sets {
		j.bytes = append(j.bytes, class.Min())
	}
	j.cycle = graph.Components(n, func(v, i int32) int32 {
		if ways := j.silentWays(fst.ID(v)); int(i) < len(ways) {
			return int32(ways[i])
		}
		return -1
	})
	j.findLists()
	for id := range fst.ID(n) {
		if !j.inner[id] && len(j.silentWays(id)) > 0 {
			allowed := *budget / 2 // one hard list leaves some for the others
			j.budget = allowed
			j.contest(j.rivals(id))
			*budget -= allowed - max(j.budget, 0)
		}
	}
}

// silentWays returns where a state leads without reading.
func (j *judgement) silentWays(id fst.ID) []fst.ID {
	switch s := j.States[id]; s.Kind {
	case fst.Read, fst.Accept:
		return nil
	case fst.Choice:
		return []fst.ID{s.Next, s.Alt()}
	default:
		return []fst.ID{s.Next}
	}
}

func (j *judgement) findLists() {
	entries := make([]int, len(j.States))
	entries[j.Start] = 2
	for id, s := range j.States {
		if s.Kind == fst.Read {
			entries[s.Next] += 2
		}
		for _, to := range j.silentWays(fst.ID(id)) {
			entries[to]++
		}
	}
	j.inner = make([]bool, len(j.States))
	for id, s := range j.States {
		j.inner[id] = entries[id] == 1 && s.Kind != fst.Read && s.Kind != fst.Accept
	}
}

func (j *judgement) rivals(root fst.ID) []rival {
	var list []rival
	for stack, first := []rival{{root, noMark}}, true; len(stack) > 0; first = false {
		r := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		switch {
		case first || j.inner[r.state]:
			if j.States[r.state].Kind == fst.Write {
				j.outer[r.state], r.mark = r.mark, r.state
			}
			for _, to := range slices.Backward(j.silentWays(r.state)) {
				stack = append(stack, rival{to, r.mark})
			}
		case j.cycle[r.state] == j.cycle[root]:
			j.win(r)
		default:
			list = append(list, r)
		}
	}
	return list
}

func (j *judgement) win(r rival) {
	for ; !j.settled(r); r.mark = j.outer[r.mark] {
		j.won[r.mark] = true
		j.fates[j.numberOf(r)] = mayWin
	}
}

// shadow notes, the first time, which alternatives took input away from those of a loser.
func (j *judgement) shadow(winner, loser rival) {
	if winner.mark == loser.mark {
		return
	}
	for ; !j.settled(loser) && j.shadows[j.numberOf(loser)] == nil; loser.mark = j.outer[loser.mark] {
		for w := winner; w.mark != noMark; w.mark = j.outer[w.mark] {
			j.shadows[j.numberOf(loser)] = append(j.shadows[j.numberOf(loser)], j.numberOf(w))
		}
	}
}

func (j *judgement) numberOf(r rival) int { return j.numbers[j.States[r.mark].Arg] }

func (j *judgement) settled(r rival) bool { return r.mark == noMark || j.won[r.mark] }

// unsettled drops the rivals at the end of a list that have won: they stand in nobody's way.
func (j *judgement) unsettled(list []rival) []rival {
	for len(list) > 0 && j.settled(list[len(list)-1]) {
		list = list[:len(list)-1]
	}
	return list
}

func (j *judgement) contest(rivals []rival) {
	seen := map[string]bool{}
	var key []byte
	for queue := [][]rival{rivals}; len(queue) > 0; queue = queue[1:] {
		list := j.unsettled(queue[0])
		if len(list) == 0 {
			continue
		}
		if j.budget < 0 {
			for _, r := range rivals {
				j.win(r)
			}
			return
		}
		j.win(list[0]) // no state is dead, so some input suits it
		if i := slices.IndexFunc(list, j.takesAll); i >= 0 {
			for _, loser := range list[i+1:] {
				j.shadow(list[i], loser)
			}
			list = list[:i+1]
		}
		leaves := j.closure(j.unsettled(list))
		if i := slices.IndexFunc(leaves, func(r rival) bool { return j.States[r.state].Kind == fst.Accept }); i >= 0 {
			j.win(leaves[i])
		}
		for _, b := range j.bytes {
			var next []rival
			leaves, key = j.unsettled(leaves), key[:0]
			for _, r := range leaves {
				if s := j.States[r.state]; s.Kind == fst.Read && j.Sets[s.Arg].Has(b) {
					next = append(next, rival{s.Next, r.mark})
					key = binary.LittleEndian.AppendUint64(key, uint64(s.Next)<<32|uint64(uint32(r.mark)))
				}
			}
			j.budget -= len(leaves) + len(key)
			if len(next) > 0 && !seen[string(key)] {
				j.win(next[0])
				j.budget -= 32
				seen[string(key)], queue = true, append(queue, next)
			}
		}
	}
}

// closure follows the rivals to the states that read or accept. The first to reach a state takes it.
func (j *judgement) closure(list []rival) []rival {
	j.visits++
	var leaves []rival
	var stack []fst.ID
	for _, r := range list {
		for stack = append(stack, r.state); len(stack) > 0; j.budget-- {
			id := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			if j.visited[id] == j.visits {
				j.shadow(j.takers[id], r)
				continue
			}
			j.visited[id], j.takers[id] = j.visits, r
			ways := j.silentWays(id)
			stack = append(stack, ways...)
			if len(ways) == 0 {
				leaves = append(leaves, rival{id, r.mark})
			}
		}
	}
	return leaves
}

// takesAll recognises a catch-all loop, which every input suits.
func (j *judgement) takesAll(r rival) bool {
	if j.States[r.state].Kind != fst.Choice || j.budget < 0 {
		return false
	}
	all, known := j.universal[r.state]
	if !known {
		var loops byteset.Set
		for _, leaf := range j.closure([]rival{r}) {
			if s := j.States[leaf.state]; s.Kind == fst.Accept {
				all = true
			} else if s.Next == r.state {
				loops = loops.Or(j.Sets[s.Arg])
			}
		}
		all = all && loops == byteset.All
		j.universal[r.state] = all
	}
	return all
}
