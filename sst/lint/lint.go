// Package lint finds what is legal in a program but probably not meant. It is
// a part of the compiler, not an API for users.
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
	// An imported rule's alternative that loses in this program may win in another.
	for _, w := range losingAlternatives(p, c) { // last, as it rewrites the tree
		if source, _ := p.Locate(w.pos); source == p.Source {
			warnings = append(warnings, w)
		}
	}
	// The main file comes first. A rule with parameters draws the same warning in each of its calls.
	order := func(a, b warning) int {
		inA, atA := p.Locate(a.pos)
		inB, atB := p.Locate(b.pos)
		return cmp.Or(cmp.Compare(importName(p, inA), importName(p, inB)), atA-atB)
	}
	slices.SortStableFunc(warnings, order)
	warnings = slices.CompactFunc(warnings, func(a, b warning) bool { return order(a, b) == 0 && a.message == b.message })
	var problems []fault.Problem
	for _, w := range warnings[:min(len(warnings), mostWarnings)] {
		problems = append(problems, p.Problem(w.pos, w.end, w.message, w.hint))
	}
	return problems, nil
}

// importName returns "" for the main file.
func importName(p *syntax.Program, source *syntax.Source) string {
	if source == p.Source {
		return ""
	}
	return source.Name
}

func unusedRules(p *syntax.Program) []warning {
	used := make([]bool, len(p.Rules))
	for work := slices.Clone(p.Stages); len(work) > 0; {
		rule := work[len(work)-1]
		work = work[:len(work)-1]
		if used[rule.Index] {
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
		if !used[rule.Index] && rule.Source == p.Source {
			warnings = append(warnings, warning{
				pos: rule.Pos, end: rule.Pos + len(rule.Name), message: "rule " + strconv.Quote(rule.Name) + " is never used",
			})
		}
	}
	return warnings
}
