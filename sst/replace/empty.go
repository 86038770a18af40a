package replace

import (
	"regexp/syntax"
	"slices"
	"strings"
)

// Note [Empty matches]
//
// Replacing `a*` by "-" in "baac" gives "-b-c-": the empty matches before the b and at the end count, but not the one
// between "aa" and the c.
//
// After an empty match the search moves on by one character, and an empty match
// just after another match is not replaced. So what follows a pattern depends on
// whether it has read anything, and on what came before it. The parts of a pattern
// that may read nothing become rules that end by calling what follows them, once
// for each of the three cases. The parts that must read stay whole.

// The cases.
const (
	fresh      = iota // nothing is read yet
	afterMatch        // nor since the last match
	started
	cases
)

// ways holds a sequence of terms for each case, which does all that is left.
type ways [cases]string

func (w *writer) programWithEmptyMatches(patterns []*pattern, other string) string {
	var first [started][]string
	for _, p := range patterns {
		var entry ways
		if p.nullable() {
			template := write(p.template)
			entry = p.then(p.whole(), atEnd, nil, ways{
				fresh: sequence(template, "other"), afterMatch: "other", started: sequence(template, "after"),
			})
			entry = ways{sequence(p.resets(), entry[fresh]), sequence(p.resets(), entry[afterMatch])}
		} else {
			rule := w.define(sequence(p.replacement(), "after"))
			entry = ways{rule, rule}
		}
		for i := range first {
			first[i] = append(first[i], entry[i])
		}
	}
	return "main  := " + strings.Join(append(first[fresh], "other"), alternativeBreak) +
		"\nafter := " + strings.Join(append(first[afterMatch], "other"), alternativeBreak) +
		"\nother := " + other + " main | 1\n"
}

// named turns the ways into rules, so that they can be mentioned more than once.
func (p *pattern) named(all ways) ways {
	names := map[string]string{}
	for i, way := range all {
		if strings.Contains(way, " ") {
			if names[way] == "" {
				names[way] = p.define(way)
			}
			all[i] = names[way]
		}
	}
	return all
}

// then returns the ways to match re and go on with next. What re reads is added to the open groups.
func (p *pattern) then(re *syntax.Regexp, s sequel, open []int, next ways) ways {
	var all ways
	if p.room < 0 {
		return next
	}
	if !p.factsOf(re).nullable {
		way := p.adding(re, s, open) + " " + next[started]
		return ways{way, way, way}
	}
	sequels := p.sequels(re, s)
	least, most, repeats := bounds(re)
	switch {
	case re.Op == syntax.OpConcat:
		for i, sub := range slices.Backward(re.Sub) {
			next = p.then(sub, sequels[i], open, p.named(next))
		}
		return next
	case re.Op == syntax.OpCapture && p.used[re.Cap]:
		all = p.named(p.then(re.Sub[0], s, append(slices.Clip(open), re.Cap), next))
		for i := range all {
			all[i] = reset(re.Cap) + " " + all[i]
		}
	case re.Op == syntax.OpCapture:
		return p.then(re.Sub[0], s, open, next)
	case re.Op == syntax.OpAlternate:
		next = p.named(next)
		var choices [cases][]string
		for _, sub := range re.Sub {
			for i, way := range p.named(p.then(sub, s, open, next)) {
				choices[i] = append(choices[i], way)
			}
		}
		for i := range all {
			all[i] = "(" + strings.Join(choices[i], " | ") + ")"
		}
	case most < 0 && p.emptyLoops > 0 && !p.factsOf(re.Sub[0]).nullable:
		// Elsewhere x* is written (x+)?, but here a way can come back to its one choice without reading.
		loop, set := p.reserve()
		again := p.define(p.adding(re.Sub[0], sequels[0], open) + " " + loop)
		set(ordered(re, again, next[started]))
		for i := range started {
			all[i] = "(" + ordered(re, again, next[i]) + ")"
		}
		all[started] = loop
	case repeats && least == 0:
		once := re.Sub[0]
		if most != 1 {
			once = &syntax.Regexp{Op: syntax.OpRepeat, Min: 1, Max: most, Flags: re.Flags, Sub: re.Sub}
		}
		next = p.named(next)
		for i, way := range p.named(p.then(once, s, open, next)) {
			all[i] = "(" + ordered(re, way, next[i]) + ")"
		}
	case repeats: // x+, as expandRepeats has rewritten the other repetitions of what may read nothing
		var loop ways
		var set [cases]func(string)
		for i := range loop {
			loop[i], set[i] = p.reserve()
		}
		p.emptyLoops++
		all = p.named(p.then(re.Sub[0], sequels[0], open, loop))
		p.emptyLoops--
		for i := range loop {
			set[i](ordered(re, all[i], next[i]))
		}
	case re.Op == syntax.OpEmptyMatch:
		return next
	default:
		for i := range all {
			all[i] = p.term(re, s, false) + " " + next[i]
		}
	}
	return all
}

// adding returns a term for re that adds what it reads to the registers of the open groups.
func (p *pattern) adding(re *syntax.Regexp, s sequel, open []int) string {
	term := p.term(re, s, len(open) > 0)
	switch len(open) {
	case 0:
		return term
	case 1:
		return register(open[0]) + "@(!" + register(open[0]) + " " + term + ")"
	}
	terms := []string{"part@(" + term + ")"}
	for _, group := range open {
		terms = append(terms, "["+register(group)+" += part]")
	}
	p.room -= len(open) * len("[g0 += part]")
	return sequence(terms...)
}
