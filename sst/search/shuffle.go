package search

import (
	"math"
	"slices"
)

// Shuffle is a prefilter for a few cues, which it puts in eight buckets. It is known in the field as Teddy.
//
// If "cat" and "cow" share a bucket, the bucket allows "c", then "a" or "o", then "t" or "w". A place passes if some
// bucket allows the byte at each probe. One vector shuffle looks up a probe for a whole vector of places.
type Shuffle struct {
	// Probes lists, in ascending order, the distances from a place at which bytes are tested.
	Probes []int
	// Allowed holds, for each distance and byte, a bit for each bucket that allows it.
	Allowed [probed + 1][256]byte
	Buckets int
}

// newShuffle adds probes, the most telling first, while they are likely to save more than they cost.
func newShuffle(buckets []bucket) *Shuffle {
	const worthwhile = 3e-4
	s, passing := &Shuffle{Buckets: len(buckets)}, slices.Repeat([]float64{1}, len(buckets))
	for rate := math.Inf(1); ; {
		best, least := -1, rate-worthwhile
		for d := range s.Allowed {
			var sum float64
			for i, b := range buckets {
				sum += passing[i] * b.allowed[d].chance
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
			passing[i] *= b.allowed[best].chance
			for member := range b.allowed[best].set.Bytes() {
				s.Allowed[best][member] |= 1 << i
			}
		}
	}
	slices.Sort(s.Probes)
	return s
}
