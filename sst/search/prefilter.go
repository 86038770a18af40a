package search

import (
	"math"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/config"
)

// Prefilter finds the places where a cut may be. Each of its parts looks for some of the windows, in a pass of its own.
//
// A place is given by the byte before the cut, so that a window can start with the context of its match.
type Prefilter struct {
	Shuffles []*Shuffle
	Hashes   []*Hash
	Span     int     // the most bytes after a cut that any part looks at
	Rate     float64 // a guess at the candidates for each byte
	Cost     float64 // and at the cycles, with those for the candidates
}

// costOfCandidate is in cycles, as the costs below are. Most of it is two mispredicted branches.
const costOfCandidate = 50

// costs describes a way to run a prefilter.
type costs struct {
	shuffle    float64 // of a pass, for each byte
	perShuffle int     // windows that a pass can tell from other text
	hash       float64 // of each byte that is sampled
	// blur returns the bytes that a shuffle cannot tell from those of a set.
	blur func(byteset.Set) byteset.Set
}

// costsOn returns those of native code, or for the zero instruction set those of Go.
func costsOn(set config.InstructionSet) costs {
	return [...]costs{
		0:             {2, 32, 3, exactly},
		config.Scalar: {1.2, 32, 1.6, exactly},
		config.AVX2:   {0.45, 16, 1.6, byHalves},
		config.AVX512: {0.13, 32, 1.6, exactly},
	}[set]
}

// newPrefilter gives long windows to at most two hashes, where there are enough of them to pay, and the rest to shuffles.
func newPrefilter(windows []window, syms *symbols, c costs) *Prefilter {
	rates := make([][len(samplings)]float64, len(windows))
	for i, w := range windows {
		for k, s := range samplings {
			rates[i][k] = s.rate(w)
		}
	}
	// A window goes to the first sampling that takes it; len(samplings) stands for none, or for the shuffles.
	const none = len(samplings)
	partOf := func(i int, choice [2]int) int {
		for _, k := range choice {
			if k != none && rates[i][k] >= 0 {
				return k
			}
		}
		return none
	}
	p, best := &Prefilter{Span: 1, Cost: math.Inf(1)}, [2]int{}
	for first := range none + 1 {
		for second := min(first+1, none); second <= none; second++ {
			choice, cost, load := [2]int{first, second}, 0.0, 0
			for _, k := range choice {
				if k != none {
					cost += c.hash / float64(samplings[k].Stride)
				}
			}
			for i, w := range windows {
				if k := partOf(i, choice); k != none {
					cost += rates[i][k] * costOfCandidate
				} else {
					cost, load = cost+w.chance(shuffleSpan)*costOfCandidate, load+w.load()
				}
			}
			cost += c.shuffle * float64((load+c.perShuffle-1)/c.perShuffle)
			if cost < p.Cost {
				p.Cost, best = cost, choice
			}
		}
	}

	var parts [none + 1][]window
	for i, w := range windows {
		k := partOf(i, best)
		parts[k], p.Rate = append(parts[k], w), p.Rate+w.chance(judged)
	}
	for k, s := range samplings {
		if len(parts[k]) > 0 {
			p.Hashes, p.Span = append(p.Hashes, newHash(s, parts[k])), max(p.Span, s.span())
		}
	}
	p.Shuffles = newShuffles(parts[none], syms, c)
	for _, s := range p.Shuffles {
		p.Span = max(p.Span, s.Probes[len(s.Probes)-1])
	}
	return p
}
