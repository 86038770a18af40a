package replace

import (
	"regexp/syntax"
	"strings"
)

// term writes a part of a pattern as a sequence of terms, which with echo writes what it reads.
func (p *pattern) term(re *syntax.Regexp, s sequel, echo bool) string {
	f := p.factsOf(re)
	if f.isRegex() || p.room < 0 {
		if echo {
			return "/" + p.regex(re, s) + "/"
		}
		return "~/" + p.regex(re, s) + "/"
	}
	if re.Op == syntax.OpRepeat && lazy(re) {
		return p.term(uncounted(re), s, echo) // terms have no lazy counts
	}
	captures := re.Op == syntax.OpCapture && p.used[re.Cap]
	var parts []string
	for i, each := range p.sequels(re, s) {
		parts = append(parts, p.term(re.Sub[i], each, echo || captures))
	}
	text := p.compose(re, parts, echo)
	if f.height%highestRegex == highestRegex-1 {
		return p.define(text)
	}
	return text
}

func (p *pattern) compose(re *syntax.Regexp, parts []string, echo bool) string {
	body := parts[0]
	least, most, repeats := bounds(re)
	switch {
	case re.Op == syntax.OpAlternate:
		return "(" + strings.Join(parts, " | ") + ")"
	case re.Op == syntax.OpCapture && p.used[re.Cap] && echo:
		return register(re.Cap) + "@(" + body + ") !" + register(re.Cap)
	case re.Op == syntax.OpCapture && p.used[re.Cap]:
		return register(re.Cap) + "@(" + body + ")"
	case !repeats:
		return sequence(parts...)
	case !lazy(re) && !p.factsOf(re.Sub[0]).nullable:
		return "(" + body + ")" + postfix(re)
	case most == 1:
		return "(" + ordered(re, body, "1") + ")"
	}
	// Go's x+ has one copy of x where t+ has two, and its x* is (x+)?. That shows if x may read nothing.
	loop, set := p.reserve()
	set(body + " (" + ordered(re, loop, "1") + ")")
	if least == 0 {
		return "(" + ordered(re, loop, "1") + ")"
	}
	return loop
}

// uncounted writes a counted repetition with copies, ?, * and +. It leaves what is repeated as it is.
func uncounted(re *syntax.Regexp) *syntax.Regexp {
	standIn, repeat := &syntax.Regexp{Op: syntax.OpAnyChar}, *re
	repeat.Sub = []*syntax.Regexp{standIn}
	simple := repeat.Simplify()
	*standIn = *re.Sub[0]
	return simple
}
