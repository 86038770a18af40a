package search

import (
	"math"
	"math/bits"
	"slices"

	"github.com/kxrun/kx/internal/byteset"
)

// Shuffle is a prefilter for a few windows, which it puts in eight buckets. It is known in the field as Teddy.
//
// If "cat" and "cow" share a bucket, the bucket allows "c", then "a" or "o", then "t" or "w". A place passes if some
// bucket allows the byte at each probe. One vector shuffle looks up a probe for a whole vector of places.
type Shuffle struct {
	// Probes lists, in ascending order, the distances from a place at which bytes are tested.
	Probes []int
	// Allowed holds, for each distance and byte, a bit for each bucket that allows it.
	Allowed [shuffleSpan + 1][256]byte
	// Refused is the same for code without vectors: byte d of an entry has the buckets that refuse it at distance d.
	Refused [256]uint64
}

const (
	// shuffleSpan is how many bytes of a window can be probed, besides the one before it.
	shuffleSpan       = 7
	bucketsPerShuffle = 8
	mostShuffles      = 6
)

// load says how much of a shuffle a window takes. In a bucket, a short window makes the others as short as itself.
func (w window) load() int {
	if len(w.symbols) < 4 {
		return 3
	}
	return 1
}

// bucket holds the bytes that some windows allow at each distance.
type bucket [shuffleSpan + 1]*symbol

func (b *bucket) chance() float64 { return chanceOf(b[:]) }

func (b *bucket) with(other *bucket, syms *blurred) (both bucket) {
	for d := range both {
		both[d] = b[d]
		if set := b[d].set.Or(other[d].set); set != b[d].set {
			both[d] = syms.of(set)
		}
	}
	return both
}

// blurred gives the symbols for what a shuffle will really allow. See costs.blur.
type blurred struct {
	*symbols
	blur  func(byteset.Set) byteset.Set
	known map[byteset.Set]*symbol
}

func (b *blurred) of(set byteset.Set) *symbol {
	if b.known[set] == nil {
		b.known[set] = b.symbols.of(b.blur(set))
	}
	return b.known[set]
}

func exactly(set byteset.Set) byteset.Set { return set }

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

func newShuffles(windows []window, exact *symbols, c costs) (shuffles []*Shuffle) {
	syms := &blurred{exact, c.blur, map[byteset.Set]*symbol{}}
	var buckets []bucket
	anything, seen, load := syms.of(byteset.All), map[bucket]bool{}, 0
	for _, w := range windows {
		b := bucket{w.before}
		for d := 1 + copy(b[1:], w.symbols); d < len(b); d++ {
			b[d] = anything
		}
		for d := range b {
			b[d] = syms.of(b[d].set)
		}
		if !seen[b] {
			seen[b], buckets, load = true, append(buckets, b), load+w.load()
		}
	}
	count := min((load+c.perShuffle-1)/c.perShuffle, mostShuffles)
	buckets = merge(buckets, count*bucketsPerShuffle, syms)
	// A further pass must save more than it costs.
	for ; count > 1; count-- {
		fewer := merge(buckets, (count-1)*bucketsPerShuffle, syms)
		if (chanceOfAny(fewer)-chanceOfAny(buckets))*costOfCandidate > c.shuffle {
			break
		}
		buckets = fewer
	}
	for some := range slices.Chunk(buckets, bucketsPerShuffle) {
		shuffles = append(shuffles, newShuffle(some))
	}
	return shuffles
}

func chanceOfAny(buckets []bucket) (sum float64) {
	for i := range buckets {
		sum += buckets[i].chance()
	}
	return sum
}

// merge takes the buckets one by one. Whenever it has too many, it joins the two that let the least more through.
func merge(buckets []bucket, most int, syms *blurred) (kept []bucket) {
	const mostCompared = 400
	for len(buckets) > mostCompared { // neighbours are alike, as they come from one cut
		var halved []bucket
		for pair := range slices.Chunk(buckets, 2) {
			halved = append(halved, pair[0].with(&pair[len(pair)-1], syms))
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
			both := b.with(&kept[j], syms)
			harm[max(i, j)*(most+1)+min(i, j)] = both.chance() - b.chance() - kept[j].chance()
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
		put(into, kept[into].with(&kept[free], syms))
	}
	return slices.Delete(kept, free, free+1)
}

// newShuffle adds probes, the most telling first, while they are likely to save more than they cost.
func newShuffle(buckets []bucket) *Shuffle {
	const worthwhile = 1e-4
	s, passing := new(Shuffle), slices.Repeat([]float64{1}, len(buckets))
	for rate := math.Inf(1); ; {
		best, least := -1, rate-worthwhile
		for d := range s.Allowed {
			var sum float64
			for i, b := range buckets {
				sum += passing[i] * b[d].chance
			}
			if sum < least && !slices.Contains(s.Probes, d) {
				best, least = d, sum
			}
		}
		if best < 0 {
			break
		}
		s.Probes, rate = append(s.Probes, best), least
		for i, b := range buckets {
			passing[i] *= b[best].chance
			for member := range b[best].set.Bytes() {
				s.Allowed[best][member] |= 1 << i
			}
		}
	}
	slices.Sort(s.Probes)
	for _, d := range s.Probes {
		for b, allowed := range s.Allowed[d] {
			s.Refused[b] |= uint64(^allowed) << (8 * d)
		}
	}
	return s
}

// Mark sets a bit for each place in the text that passes. The text must reach 8 bytes past the last place.
//
// It is the shift-or algorithm. Byte d of refused has the buckets that are ruled out for the place d bytes back.
func (s *Shuffle) Mark(places []uint64, text []byte) {
	var refused uint64
	for _, b := range text[:shuffleSpan] {
		refused = refused<<8 | s.Refused[b]
	}
	for i := range places {
		var word uint64
		for _, b := range (*[64]byte)(text[i*64+shuffleSpan:]) {
			refused = refused<<8 | s.Refused[b]
			_, passes := bits.Sub64(refused, 0xff<<56, 0)
			word = word>>1 | passes<<63
		}
		places[i] |= word
	}
}
