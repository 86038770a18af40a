package explain

import (
	"cmp"
	"slices"

	"github.com/kxrun/kx/sst/search"
)

// Search says how a stage finds its matches.
type Search struct {
	Prefilter string
	Targets   []Target // in the order of the source
}

// Target is what the prefilter looks for at one place of an alternative.
type Target struct{ Place, Text string }

// Search returns nil unless the stage is a search.
func (s *Stage) Search() *Search {
	if s.plan == nil {
		return nil
	}
	found := &Search{Prefilter: s.plan.Prefilter.String()}
	for _, cut := range s.cuts() {
		found.Targets = append(found.Targets, Target{s.tree.Location(int(s.graph.Origins[cut.State()])), cut.String()})
	}
	found.Targets = slices.Compact(found.Targets)
	return found
}

func (s *Stage) cuts() []search.Cut {
	return slices.SortedStableFunc(slices.Values(s.plan.Cuts), func(a, b search.Cut) int {
		return cmp.Compare(s.graph.Origins[a.State()], s.graph.Origins[b.State()])
	})
}

// commonCuts names the alternatives whose candidates slow all the others down.
func (s *Stage) commonCuts() (findings []Finding) {
	const common = 0.02 // candidates for each byte
	for _, cut := range s.cuts() {
		if cut.Rate() > common {
			findings = append(findings, s.finding(Slow, cut.State(),
				"this alternative has nothing rare to look for, so the search stops at every "+cut.String(),
				"let every match hold a literal of three or more bytes, or start it with \\b"))
		}
	}
	return slices.CompactFunc(findings, func(a, b Finding) bool { return a.Problem == b.Problem })
}
