package main

import (
	"os"
	"regexp/syntax"
	"slices"
	"strings"

	"golang.org/x/term"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/sst/lint"
	"github.com/kxrun/kx/sst/replace"
)

// warnOfPairs reports what is legal in the pairs of replace, but silently does something other than it seems to.
func (j *job) warnOfPairs(pairs []kleenex.Pair, byLine bool) {
	converted := make([]replace.Pair, len(pairs))
	for i, pair := range pairs {
		converted[i] = replace.Pair(pair)
		re, err := syntax.Parse(pair.Pattern, syntax.Perl)
		if err != nil || pair.Literal {
			continue
		}
		if !byLine {
			j.anchors.atLineEnds = append(j.anchors.atLineEnds, lineEndSlips(re, pair.Pattern)...)
		}
		if !mentions(re, '\ufeff') && hasPart(re, isCaret) {
			j.anchors.missBOM = func() bool { return true }
		}
	}
	for _, w := range lint.Pairs(converted, byLine) {
		j.con.warn(w.Place(converted), w.Message, w.Hint)
	}
}

// warnOfFileAsTemplate explains why kxrun seems to hang, as it waits for standard input.
func (j *job) warnOfFileAsTemplate(pair kleenex.Pair) {
	_, isFile := j.regularInput(pair.Template)
	stdin, _ := j.con.stdin.(*os.File)
	if isFile && pair.Template != standard && (isSedCommand(pair.Pattern) || stdin != nil && term.IsTerminal(int(stdin.Fd()))) {
		j.con.warn(pair.Template, "this file's name is taken as the template",
			"the pattern and the template are two arguments: kxrun replace PATTERN TEMPLATE FILE")
	}
}

// isSedCommand knows texts such as s/old/new/g.
func isSedCommand(text string) bool {
	return len(text) > 1 && text[0] == 's' && strings.Contains("/|#,", text[1:2]) && strings.Count(text, text[1:2]) == 3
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
