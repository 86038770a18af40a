package codegen

import (
	"cmp"
	"slices"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/core"
)

const (
	lookaheadDepth  = 6   // bytes after the stop that are considered
	lookaheadTests  = 2   // of which so many are tested
	lookaheadPairs  = 128 // bounds the work for each of them
	lookaheadBudget = 200 // false starts followed in all; the states nearest to the first are served first
	rareStop        = 0.004

	motifLength   = 8
	shortestMotif = 6
	motifLetters  = 4
)

// falseStart holds two ways over the same bytes: one took the stop byte's edge, the other passed it as the scan
// would. Once they do the same and meet in one state, the stop was needless.
type falseStart struct{ stopped, passed Action }

// lookAhead lets the scan of a search pass the first byte of a pattern unless the next bytes fit too.
// For `(~/size/ | /./)*`, it stops only at an s that has a z two bytes on.
// It returns the number of false starts that it followed.
func (s *State) lookAhead() (work int) {
	scan := s.loop
	if scan.Last || scan.Kind == Map || scan.Dst != core.Out || scan.stopRate < rareStop || s.accepted() != byteset.All {
		return 0
	}
	loop := s.loopEdge()
	var open []falseStart
	for _, e := range s.Edges {
		if e != loop {
			open = append(open, falseStart{e.Action, loop.Action})
		}
	}
	tests, work := testsFor(open, lookaheadDepth)
	slices.SortStableFunc(tests, func(a, b Lookahead) int { return cmp.Compare(weightOf(a.Set), weightOf(b.Set)) })
	for _, test := range tests[:min(len(tests), lookaheadTests)] {
		if share := weightOf(test.Set) / s.weight(); share < 0.6 && scan.stopRate >= rareStop/4 {
			scan.Ahead, scan.stopRate = append(scan.Ahead, test), scan.stopRate*share
		}
	}
	if scan.Ahead != nil && len(open) > 1 && scan.Over.Not().Len() <= motifLetters {
		scan.Motifs = s.motifs(loop)
	}
	return work
}

// motifs returns the tests for each edge out of the loop, if the patterns are long and have only a few letters in all.
// Then the input most likely has no others, as in DNA, and two tests would pass little of it.
func (s *State) motifs(loop *Edge) (motifs [][]Lookahead) {
	var letters byteset.Set
	for _, e := range s.Edges {
		if e == loop {
			continue
		}
		tests, _ := testsFor([]falseStart{{e.Action, loop.Action}}, motifLength-1)
		tests = append(tests, Lookahead{0, e.On})
		for _, test := range tests {
			letters = letters.Or(test.Set)
		}
		if len(tests) < shortestMotif || letters.Len() > motifLetters {
			return nil
		}
		motifs = append(motifs, tests)
	}
	return motifs
}

// testsFor returns what the bytes after a stop must be for one of the false starts to stay open,
// and how many false starts it has followed.
func testsFor(open []falseStart, depth int32) (tests []Lookahead, work int) {
	for offset := int32(1); offset <= depth && len(open) <= lookaheadPairs; offset++ {
		var unsettled byteset.Set
		work += len(open)
		open, unsettled = extendFalseStarts(open)
		if unsettled == byteset.All {
			break
		}
		tests = append(tests, Lookahead{offset, unsettled})
	}
	return tests, work
}

// extendFalseStarts follows each false start over one more byte. It returns those that stay open, and on which bytes.
func extendFalseStarts(starts []falseStart) (open []falseStart, unsettled byteset.Set) {
	for _, start := range starts {
		if start.stopped.To.accepted().And(start.passed.To.accepted()) != byteset.All || len(open) > lookaheadPairs {
			return nil, byteset.All
		}
		for _, a := range start.stopped.To.Edges {
			for _, b := range start.passed.To.Edges {
				on := a.On.And(b.On)
				if on.Empty() {
					continue
				}
				if next := (falseStart{start.stopped.then(&a.Action), start.passed.then(&b.Action)}); !next.stopped.Equals(&next.passed) {
					open, unsettled = append(open, next), unsettled.Or(on)
				}
			}
		}
		if unsettled == byteset.All {
			break
		}
	}
	return open, unsettled
}

func (s *State) accepted() byteset.Set {
	var set byteset.Set
	for _, e := range s.Edges {
		set = set.Or(e.On)
	}
	return set
}
