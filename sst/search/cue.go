package search

import (
	"cmp"
	"slices"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/sst/fst"
)

// longestCue is as much as any prefilter looks at.
const longestCue = 15

// cue is a sequence of sets of bytes. What is read from a cut starts like one of the cut's cues:
// for /(?i:ab)[0-9]+|c/ they are [aA][bB][0-9] and [c].
type cue struct {
	before  *symbol // the byte before the cut
	symbols []*symbol
}

// chance guesses how often the start of the cue fits the input.
func (w cue) chance() float64 {
	return w.before.chance * chanceOf(w.symbols[:min(judged, len(w.symbols))])
}

func chanceOf(symbols []*symbol) float64 {
	chance := 1.0
	for _, s := range symbols {
		chance *= s.chance
	}
	return chance
}

// lister lists the cues of cuts.
type lister struct {
	*walker
	syms  *symbols
	bySet []*symbol

	before *symbol
	path   []*symbol
	cues   []cue
	room   int    // cues that the cut may still have
	met    []bool // reads that have added to the room
	marked []fst.ID
	levels [longestCue + 1]struct{ reads, next []fst.ID }
}

// cuesOf returns the longest cues of which a cut does not have too many. A list of words may have one for
// each word, but not one for each way to spell each word in upper and lower case.
func (l *lister) cuesOf(cut fst.ID) []cue {
	const roomForAny = 48
	l.before = l.syms.of(l.bytesBefore(cut))
	for _, depth := range []int{longestCue, 11, 8, 7, 6, 5, 4, 3, 2, 1} {
		l.cues, l.room = nil, roomForAny
		fits := l.list([]fst.ID{cut}, depth)
		for _, id := range l.marked {
			l.met[id] = false
		}
		l.marked = l.marked[:0]
		if fits {
			break
		}
	}
	return l.cues
}

// bytesBefore returns the bytes that can come before a cut, in the match or as its context.
func (l *lister) bytesBefore(cut fst.ID) (set byteset.Set) {
	l.begin()
	l.followBack(cut, func(id fst.ID) {
		if s := l.States[id]; s.Kind == fst.Read {
			set = set.Or(l.Sets[s.Arg])
		}
		for _, e := range l.atGate[id] {
			set = set.Or(l.arrivals[e.context])
		}
	})
	return set
}

// list adds the cues that go on from the path through the given states. It reports whether there was room.
func (l *lister) list(states []fst.ID, depth int) bool {
	const roomForRead = 3
	level := &l.levels[len(l.path)]
	reads, ends := level.reads[:0], len(l.path) == depth
	l.begin()
	for _, state := range states {
		l.follow(state, func(id fst.ID) bool {
			ends = ends || l.endsMatch(id)
			if l.States[id].Kind == fst.Read {
				reads = append(reads, id)
			}
			return !ends
		})
	}
	level.reads = reads
	if ends {
		l.cues = append(l.cues, cue{l.before, slices.Clone(l.path)})
		l.room--
		return l.room >= 0 || depth == 1
	}
	// Once the path is rare, a literal beside a wide class is not worth a cue of its own.
	const rare = 3e-3
	together, mayJoin := false, depth <= judged/2 || chanceOf(l.path) < rare
	for _, id := range reads {
		together = together || mayJoin && isRange(l.Sets[l.States[id].Arg])
		if !l.met[id] {
			l.met[id], l.marked, l.room = true, append(l.marked, id), l.room+roomForRead
		}
	}
	slices.SortFunc(reads, func(a, b fst.ID) int { return cmp.Compare(l.States[a].Arg, l.States[b].Arg) })
	for len(reads) > 0 {
		first := l.States[reads[0]].Arg
		sym, set := l.bySet[first], l.Sets[first]
		for level.next = level.next[:0]; len(reads) > 0 && (together || l.States[reads[0]].Arg == first); reads = reads[1:] {
			s := l.States[reads[0]]
			level.next, set = append(level.next, s.Next), set.Or(l.Sets[s.Arg])
		}
		if set != sym.set {
			sym = l.syms.of(set)
		}
		l.path = append(l.path, sym)
		fits := l.list(level.next, depth)
		l.path = l.path[:len(l.path)-1]
		if !fits {
			return false
		}
	}
	return true
}
