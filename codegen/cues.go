package codegen

import (
	"cmp"
	"slices"

	"github.com/kxrun/kx/internal/byteset"
)

// The size of a skim's cues, and their number: one for each bit of a byte.
const (
	CueLength = 4
	MostCues  = 8
)

// Cue is a pattern of adjacent bytes.
type Cue [CueLength]byteset.Set

// rate estimates how often the cue occurs, per byte of ordinary text.
func (c Cue) rate() float64 {
	rate := 1.0
	for _, set := range c {
		rate *= shareOf(set)
	}
	return rate
}

// grid is a cue as a vector tests it: each byte by its two halves alone, which lets some other bytes pass too.
type grid [CueLength]struct{ high, low uint16 }

func gridOf(c Cue) (g grid) {
	for i, set := range c {
		for high := range 16 {
			if row := set.Row(high); row != 0 {
				g[i].high, g[i].low = g[i].high|1<<high, g[i].low|row
			}
		}
	}
	return g
}

func (g grid) with(other grid) grid {
	for i := range g {
		g[i].high, g[i].low = g[i].high|other[i].high, g[i].low|other[i].low
	}
	return g
}

func (g grid) cue() (c Cue) {
	for i := range g {
		c[i] = byteset.Grid(g[i].high, g[i].low)
	}
	return c
}

// mergeCues covers cues with at most MostCues, and estimates the rate of those.
// The commonest go first, each where it adds least.
func mergeCues(cues []Cue) (merged []Cue, rate float64) {
	type rated struct {
		grid
		rate float64
	}
	all := make([]rated, len(cues))
	for i, cue := range cues {
		g := gridOf(cue)
		all[i] = rated{g, g.cue().rate()}
	}
	slices.SortStableFunc(all, func(a, b rated) int { return cmp.Compare(b.rate, a.rate) })
	var buckets [MostCues]rated
	for _, next := range all {
		best, joined := -1, rated{}
		for i, b := range buckets {
			g := b.with(next.grid)
			if rate := g.cue().rate(); best < 0 || rate-b.rate < joined.rate-buckets[best].rate {
				best, joined = i, rated{g, rate}
			}
		}
		buckets[best] = joined
	}
	for _, b := range buckets {
		if b.rate > 0 {
			merged, rate = append(merged, b.cue()), rate+b.rate
		}
	}
	return merged, rate
}
