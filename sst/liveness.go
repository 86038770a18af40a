package sst

import (
	"github.com/kxrun/kx/sst/fst"
)

// livenessWords bounds the analysis's memory. Registers beyond it count as always live.
const livenessWords = 4 << 20

// liveness holds, for each group of 64 registers and each state, those whose value may yet be read.
type liveness [][]uint64

func (l liveness) has(id fst.ID, r int32) bool {
	return int(r/64) >= len(l) || l[r/64][id]>>(r%64)&1 != 0
}

func liveRegisters(t *fst.Transducer) liveness {
	reversed := fst.Reverse(t.States)
	live := make(liveness, min((len(t.Registers)+63)/64, max(1, livenessWords/len(t.States))))
	for group := range live {
		bit := func(s fst.State, kind fst.Kind) uint64 {
			if s.Kind == kind && int(s.Arg/64) == group {
				return 1 << (s.Arg % 64)
			}
			return 0
		}
		words := make([]uint64, len(t.States))
		var queue []fst.ID
		for id, state := range t.States {
			words[id] = bit(state, fst.Write)
			if words[id] != 0 {
				queue = append(queue, fst.ID(id))
			}
		}
		for len(queue) > 0 {
			id := queue[0]
			queue = queue[1:]
			for from := range reversed.Sources(id) {
				if more := words[id] &^ bit(t.States[from], fst.Pop) &^ words[from]; more != 0 {
					words[from] |= more
					queue = append(queue, from)
				}
			}
		}
		live[group] = words
	}
	return live
}

// captureDepth returns the most captures that a path has open at once.
func captureDepth(t *fst.Transducer) int32 {
	type visit struct {
		id    fst.ID
		depth int32
	}
	var deepest int32
	seen := make([]bool, len(t.States))
	for todo := []visit{{id: t.Start}}; len(todo) > 0; {
		v := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		if seen[v.id] {
			continue
		}
		seen[v.id] = true
		switch t.States[v.id].Kind {
		case fst.Push:
			v.depth++
		case fst.Pop, fst.Call:
			v.depth--
		}
		deepest = max(deepest, v.depth)
		next, n := successors(t.States[v.id])
		for _, to := range next[:n] {
			todo = append(todo, visit{to, v.depth})
		}
	}
	return deepest
}
