// Package lint finds what is legal in a program but probably not meant. It is
// a stage of the compiler, not an API for users.
package lint

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/sst/fst"
	"github.com/kxrun/kx/sst/syntax"
)

// mostWarnings keeps the report on a generated program readable, and quick to make.
const mostWarnings = 100

type warning struct {
	pos, end      int
	message, hint string
}

// Check returns a program's warnings in source order, 100 at most; docs/debugging.md lists their kinds.
// The presets name the registers that the host sets.
// Its error is the one that compiling the program would give.
func Check(src string, c *config.Config, presets ...string) ([]fault.Problem, error) {
	p, err := syntax.Parse(src, c)
	if err != nil {
		return nil, err
	}
	if _, err := fst.Build(context.Background(), p, c); err != nil {
		return nil, err
	}
	warnings := slices.Concat(unusedRules(p), unsetRegisters(p, presets), cutRegexes(p), slips(p))
	if c.Lines == "" {
		warnings = append(warnings, runawayDots(p)...)
	}
	warnings = append(warnings, losingAlternatives(p, c)...) // last, as it rewrites the tree

	// An imported file is checked on its own: what loses in this use of it may win in another.
	warnings = slices.DeleteFunc(warnings, func(w warning) bool {
		source, _ := p.Locate(w.pos)
		return source != p.Source
	})
	place := func(w warning) int {
		_, offset := p.Locate(w.pos)
		return offset
	}
	slices.SortStableFunc(warnings, func(a, b warning) int { return cmp.Compare(place(a), place(b)) })
	warnings = slices.CompactFunc(warnings, func(a, b warning) bool { return place(a) == place(b) && a.message == b.message })
	var problems []fault.Problem
	for _, w := range warnings[:min(len(warnings), mostWarnings)] {
		problems = append(problems, p.Problem(w.pos, w.end, w.message, w.hint))
	}
	return problems, nil
}

func unusedRules(p *syntax.Program) []warning {
	used := make([]bool, len(p.Rules))
	for work := slices.Clone(p.Stages); len(work) > 0; {
		rule := work[len(work)-1]
		if work = work[:len(work)-1]; used[rule.Index] {
			continue
		}
		used[rule.Index] = true
		for n := range rule.Body.All() {
			if n.Op == syntax.Ref {
				work = append(work, n.Rule)
			}
		}
	}
	var warnings []warning
	for _, rule := range p.Rules {
		if !used[rule.Index] {
			warnings = append(warnings, warning{
				pos: rule.Pos, end: rule.Pos + len(rule.Name), message: "rule " + strconv.Quote(rule.Name) + " is never used",
			})
		}
	}
	return warnings
}
