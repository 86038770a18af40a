package main

import (
	"fmt"
	"regexp"
	"regexp/syntax"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/kxrun/kx/cmd/kxrun/internal/shadow"
	"github.com/kxrun/kx/kleenex"
)

// warnOfPairs reports what is legal in the pairs of replace, but silently does something other than it seems to.
func (j *job) warnOfPairs(pairs []kleenex.Pair, byLine bool) {
	patterns := make([]string, len(pairs))
	for i, pair := range pairs {
		warnOfEscapes(j.con, pair)
		if pair.Literal {
			patterns[i] = regexp.QuoteMeta(pair.Pattern)
			continue
		}
		patterns[i] = pair.Pattern
		re, err := syntax.Parse(pair.Pattern, syntax.Perl)
		if err != nil {
			continue
		}
		warnOfGroups(j.con, re, pair)
		if !byLine {
			j.anchors.atLineEnds = append(j.anchors.atLineEnds, lineEndSlips(re, pair.Pattern)...)
		}
		if !mentions(re, '\ufeff') && hasPart(re, isCaret) {
			j.anchors.missBOM = func() bool { return true }
		}
	}
	if len(pairs) > 1 || byLine {
		for _, loser := range shadow.Find(patterns, byLine) {
			warnOfLoser(j.con, pairs, loser, byLine)
		}
	}
}

// lineEndSlips is silent where the pattern names a line end itself, as \r?$ and \n+$ do.
func lineEndSlips(re *syntax.Regexp, pattern string) []lineEndSlip {
	var slips []lineEndSlip
	if !mentions(re, '\r') && hasPart(re, isDollar) {
		slips = append(slips, dollarBeforeCR)
	}
	if mentions(re, '\n') {
		return slips
	}
	if hasPart(re, isDollarOfInput) {
		slips = append(slips, dollarOfInput)
	}
	// The parser does not tell ^ from \A.
	if !strings.Contains(pattern, `\A`) && !mentions(re, '\ufeff') && hasPart(re, isStartOfInput) {
		slips = append(slips, caretOfInput)
	}
	return slips
}

func warnOfLoser(con *console, pairs []kleenex.Pair, loser shadow.Loser, byLine bool) {
	place := "pattern " + quoted(pairs[loser.Index].Pattern)
	const remedy = "at one place the earliest pair wins, not the longest: put this pair first"
	switch {
	case loser.Winner >= 0:
		con.warn(place, "it can never win, since "+quoted(pairs[loser.Winner].Pattern)+" matches wherever it does", remedy)
	case loser.Winner == shadow.Several:
		con.warn(place, "it can never win, since an earlier pattern matches wherever it does", remedy)
	case byLine:
		con.warn(place, "it can never match within a line", "--lines hides the line ends: write $ for one, or leave --lines out")
	default:
		con.warn(place, "it can never match", "")
	}
}

// quoted leaves backslashes as they were typed, where it can.
func quoted(text string) string {
	if strconv.CanBackquote(text) {
		return `"` + text + `"`
	}
	return strconv.Quote(text)
}

// warnOfEscapes is silent if the pattern looks for a backslash itself, as in an edit of source code.
func warnOfEscapes(con *console, pair kleenex.Pair) {
	if strings.Contains(pair.Pattern, `\\`) || pair.Literal && strings.Contains(pair.Pattern, `\`) {
		return
	}
	for _, escape := range [][2]string{{`\n`, "a newline"}, {`\t`, "a tab"}, {`\r`, "a carriage return"}} {
		if strings.Contains(strings.ReplaceAll(pair.Template, `\\`, ""), escape[0]) {
			con.warn("template "+quoted(pair.Template), escape[0]+" is a backslash and a letter, not "+escape[1],
				"templates have no escapes: let the shell make "+escape[1]+", as with $'"+escape[0]+"'")
			return
		}
	}
}

func warnOfGroups(con *console, re *syntax.Regexp, pair kleenex.Pair) {
	template := pair.Template
	place := "template " + quoted(template)
	if re.MaxCap() == 0 && strings.Contains(pair.Pattern, `\(`) && strings.Contains(template, `\1`) {
		con.warn(place, `\1 is plain text, and \( matches a parenthesis`, "write (x) for a group, and $1 for what it matched")
	}
	if name, ok := missingGroup(re, template); ok {
		con.warn(place, fmt.Sprintf("the pattern has no group %q, so it stands for nothing", name),
			"write ${1}x for group 1 and an x, and $$ for a dollar sign")
	}
	for group := 1; group <= min(re.MaxCap(), 9); group++ {
		if n := strconv.Itoa(group); strings.Contains(template, `\`+n) {
			con.warn(place, `\`+n+" is plain text", "write $"+n+" for group "+n)
			return
		}
	}
}

// missingGroup finds a reference that Go's regexp expands to nothing, such as $1x for ${1}x.
func missingGroup(re *syntax.Regexp, template string) (string, bool) {
	groups := re.CapNames()
	for i := range len(groups) {
		groups = append(groups, strconv.Itoa(i))
	}
	for _, text := range strings.Split(strings.ReplaceAll(template, "$$", " "), "$")[1:] {
		text, braced := strings.CutPrefix(text, "{")
		rest := strings.TrimLeftFunc(text, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' })
		name := text[:len(text)-len(rest)]
		if name != "" && (!braced || strings.HasPrefix(rest, "}")) && !slices.Contains(groups, name) {
			return name, true
		}
	}
	return "", false
}

func hasPart(re *syntax.Regexp, is func(*syntax.Regexp) bool) bool {
	return is(re) || slices.ContainsFunc(re.Sub, func(sub *syntax.Regexp) bool { return hasPart(sub, is) })
}

func isStartOfInput(re *syntax.Regexp) bool { return re.Op == syntax.OpBeginText }

func isCaret(re *syntax.Regexp) bool { return re.Op == syntax.OpBeginLine || isStartOfInput(re) }

func isDollarOfInput(re *syntax.Regexp) bool {
	return re.Op == syntax.OpEndText && re.Flags&syntax.WasDollar != 0
}

func isDollar(re *syntax.Regexp) bool { return re.Op == syntax.OpEndLine || isDollarOfInput(re) }

// mentions reports whether a pattern names a character outside a class, which shows that its writer expects it.
func mentions(re *syntax.Regexp, char rune) bool {
	return hasPart(re, func(re *syntax.Regexp) bool { return re.Op == syntax.OpLiteral && slices.Contains(re.Rune, char) })
}
