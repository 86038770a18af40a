package search

import (
	"math"
	"slices"

	"github.com/kxrun/kx/internal/byteset"
)

const (
	// probed is how many bytes of a cue a bucket holds, besides the one before it.
	probed         = 7
	bucketsPerPass = 8
)

// load says how much of a pass a cue takes. In a bucket, a short cue makes the others as short as itself.
func (w cue) load() int {
	if len(w.symbols) < 4 {
		return 3
	}
	return 1
}

// row is the byte before a cue, and the cue cut or padded to one length.
type row [probed + 1]*symbol

// bucket holds cues that a prefilter does not tell apart.
type bucket struct {
	rows    []row
	allowed row             // the bytes of all the rows
	pairs   [probed]float64 // the sums of the rows' chances for two bytes
	chance  float64
}

// sorter puts cues in buckets for one kind of pass.
type sorter struct {
	*symbols
	pass
	unions map[[2]*symbol]*symbol
}

// union returns what the pass will allow if it is asked to allow two symbols.
func (s *sorter) union(a, b *symbol) *symbol {
	both := s.unions[[2]*symbol{a, b}]
	if both == nil {
		set := a.set.Or(b.set)
		if s.byHalves {
			set = byHalves(set)
		}
		both = s.of(set)
		s.unions[[2]*symbol{a, b}] = both
	}
	return both
}

// byHalves adds the bytes whose two halves each occur in the set: to "a" and "R" it adds "b" and "Q".
func byHalves(set byteset.Set) (all byteset.Set) {
	var lows uint64
	for _, word := range set {
		lows |= (word | word>>16 | word>>32 | word>>48) & 0xffff
	}
	for high := range 16 {
		if shift := high % 4 * 16; set[high/4]>>shift&0xffff != 0 {
			all[high/4] |= lows << shift
		}
	}
	return all
}

// estimate returns the bucket for the cues of two, but without its rows.
func (s *sorter) estimate(a, b *bucket) (both bucket) {
	for d := range both.allowed {
		both.allowed[d] = s.union(a.allowed[d], b.allowed[d])
	}
	both.chance = chanceOf(both.allowed[:])
	for d := 0; d < probed && s.inPairs; d++ {
		both.pairs[d] = a.pairs[d] + b.pairs[d]
		both.chance *= min(both.pairs[d]/chanceOf(both.allowed[d:d+2]), 1)
	}
	return both
}

func (s *sorter) join(a, b *bucket) bucket {
	both := s.estimate(a, b)
	both.rows = slices.Concat(a.rows, b.rows)
	return both
}

// sort returns the buckets for each pass.
func (s *sorter) sort(cues []cue) [][]bucket {
	var buckets []bucket
	anything, seen, load := s.of(byteset.All), map[row]bool{}, 0
	for _, w := range cues {
		r := row{w.before}
		for d := 1 + copy(r[1:], w.symbols); d < len(r); d++ {
			r[d] = anything
		}
		if seen[r] || w.before.set.Empty() { // it can only be at the start of the input, which is always tested
			continue
		}
		alone := bucket{rows: []row{r}, allowed: r}
		for d := range alone.pairs {
			alone.pairs[d] = chanceOf(r[d : d+2])
		}
		seen[r], buckets, load = true, append(buckets, s.join(&alone, &bucket{allowed: r})), load+w.load()
	}
	count := min(s.passesFor(load), s.most)
	buckets = s.merge(buckets, count*bucketsPerPass)
	// A further pass must save more than it costs.
	for ; count > 1; count-- {
		fewer := s.merge(buckets, (count-1)*bucketsPerPass)
		if (chanceOfAny(fewer)-chanceOfAny(buckets))*costOfCandidate > s.cost {
			break
		}
		buckets = fewer
	}
	if count == 1 && s.byHalves {
		// One bucket needs no tables, only a comparison for each probe.
		exact := sorter{s.symbols, pass{}, map[[2]*symbol]*symbol{}}
		all := bucket{allowed: buckets[0].rows[0]}
		for r := range seen {
			all = exact.estimate(&all, &bucket{allowed: r})
		}
		const saved = 0.2
		if (all.chance-chanceOfAny(buckets))*costOfCandidate < saved {
			buckets = []bucket{all}
		}
	}
	return slices.Collect(slices.Chunk(buckets, bucketsPerPass))
}

func chanceOfAny(buckets []bucket) (sum float64) {
	for i := range buckets {
		sum += buckets[i].chance
	}
	return sum
}

// merge takes the buckets one by one. Whenever it has too many, it joins the two that let the least more through.
func (s *sorter) merge(buckets []bucket, most int) (kept []bucket) {
	const mostCompared = 600
	for len(buckets) > mostCompared { // neighbours are alike, as they come from one cut
		var halved []bucket
		for pair := range slices.Chunk(buckets, 2) {
			halved = append(halved, s.join(&pair[0], &pair[len(pair)-1]))
		}
		buckets = halved
	}
	if len(buckets) <= most {
		return buckets
	}
	harm := make([]float64, (most+1)*(most+1))
	put := func(i int, b bucket) {
		kept[i] = b
		for j := range kept {
			harm[max(i, j)*(most+1)+min(i, j)] = s.estimate(&b, &kept[j]).chance - b.chance - kept[j].chance
		}
	}
	free := 0
	for _, b := range buckets {
		if len(kept) <= most {
			kept, free = append(kept, b), len(kept)
		}
		put(free, b)
		if len(kept) <= most {
			continue
		}
		into, least := 0, math.Inf(1)
		for i := range kept {
			for j, h := range harm[i*(most+1):][:i] {
				if h < least {
					free, into, least = i, j, h
				}
			}
		}
		put(into, s.join(&kept[into], &kept[free]))
	}
	return slices.Delete(kept, free, free+1)
}
