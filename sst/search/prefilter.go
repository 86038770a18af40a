package search

import (
	"math"

	"github.com/kxrun/kx/internal/config"
)

// Prefilter finds the places where a cut may be. Each of its parts looks for some of the cues, in a pass of its own.
//
// A place is given by the byte before the cut, so that a cue can start with the context of its match.
type Prefilter struct {
	Shuffles []*Shuffle
	Pairs    []*Pairs
	Hashes   []*Hash
	Span     int     // the most bytes after a cut that any part looks at
	Rate     float64 // a guess at the candidates for each byte
	reading  float64 // and at the cycles of the passes
}

// CostAt guesses the cycles for each byte, with so many candidates for each.
func (p *Prefilter) CostAt(rate float64) float64 { return p.reading + rate*costOfCandidate }

// costOfCandidate is in cycles, as the costs below are. Much of it is a mispredicted branch.
const costOfCandidate = 70

// pass describes a way to test eight buckets.
type pass struct {
	cost     float64 // for each byte
	load     int     // of the cues that it can tell from other text
	most     int     // passes
	inPairs  bool
	byHalves bool // it looks up the two halves of a byte apart
}

func (p pass) passesFor(load int) int { return (load + p.load - 1) / p.load }

// costs describes a way to run a prefilter.
type costs struct {
	passes []pass
	hash   float64 // of each byte that is sampled
}

// costsOn returns those of native code, or for the zero instruction set those of Go.
func costsOn(set config.InstructionSet) costs {
	pairs := func(cost float64) pass { return pass{cost: cost, load: 1000, most: 2, inPairs: true} }
	return [...]costs{
		0:             {[]pass{pairs(2.5)}, 3.5},
		config.Scalar: {[]pass{pairs(2)}, 2.5},
		config.AVX2:   {[]pass{pairs(1), {cost: 0.35, load: 16, most: 2, byHalves: true}, {cost: 0.15, load: 1, most: 1, byHalves: true}}, 2.5},
		config.AVX512: {[]pass{pairs(1), {cost: 0.13, load: 32, most: 7}}, 2.5},
	}[set]
}

// cheapest returns the best kind of pass for a load, and what all its passes cost.
func (c costs) cheapest(load int) (best pass, least float64) {
	least = math.Inf(1)
	for _, p := range c.passes {
		if cost := p.cost * float64(p.passesFor(load)); cost < least {
			best, least = p, cost
		}
	}
	return best, least
}

// newPrefilter gives long cues to at most two hashes, where there are enough of them to pay, and the rest to buckets.
func newPrefilter(cues []cue, syms *symbols, c costs) *Prefilter {
	rates := make([][len(samplings)]float64, len(cues))
	for i, w := range cues {
		for k, s := range samplings {
			rates[i][k] = s.rate(w)
		}
	}
	// A cue goes to the first sampling that takes it; len(samplings) stands for none, or for the buckets.
	const none = len(samplings)
	partOf := func(i int, choice [2]int) int {
		for _, k := range choice {
			if k != none && rates[i][k] >= 0 {
				return k
			}
		}
		return none
	}
	p, best, least := &Prefilter{Span: 1}, [2]int{}, math.Inf(1)
	rest := &sorter{symbols: syms, unions: map[[2]*symbol]*symbol{}}
	for first := range none + 1 {
		for second := min(first+1, none); second <= none; second++ {
			choice, cost, load := [2]int{first, second}, 0.0, 0
			for _, k := range choice {
				if k != none {
					cost += c.hash / float64(samplings[k].Stride)
				}
			}
			for i, w := range cues {
				if k := partOf(i, choice); k != none {
					cost += rates[i][k] * costOfCandidate
				} else {
					cost, load = cost+w.chance()*costOfCandidate, load+w.load()
				}
			}
			kind, passes := c.cheapest(load)
			if cost+passes < least {
				least, best, rest.pass = cost+passes, choice, kind
			}
		}
	}

	var parts [none + 1][]cue
	for i, w := range cues {
		k := partOf(i, best)
		parts[k], p.Rate = append(parts[k], w), p.Rate+w.chance()
	}
	for k, s := range samplings {
		if len(parts[k]) > 0 {
			p.Hashes, p.Span = append(p.Hashes, newHash(s, parts[k])), max(p.Span, s.span())
			p.reading += c.hash / float64(s.Stride)
		}
	}
	for _, buckets := range rest.sort(parts[none]) {
		p.Span, p.reading = max(p.Span, probed), p.reading+rest.cost
		if rest.inPairs {
			p.Pairs = append(p.Pairs, newPairs(buckets))
		} else {
			p.Shuffles = append(p.Shuffles, newShuffle(buckets))
		}
	}
	return p
}
