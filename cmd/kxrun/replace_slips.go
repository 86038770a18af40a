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
		if pair.Literal || replace.IsPlain(pair.Pattern) {
			continue
		}
		re, err := syntax.Parse(pair.Pattern, syntax.Perl)
		if err != nil {
			continue
		}
		if !byLine {
			j.anchors.atLineEnds = append(j.anchors.atLineEnds, lineEndSlips(re, pair.Pattern)...)
		}
		if !mentions(re, '\ufeff') && hasPart(re, isCaret) {
			j.anchors.missBOM = func() bool { return true }
		}
	}
	// A list of words can draw the same advice thousands of times.
	const mostOfAKind = 3
	seen, hidden := map[string]int{}, 0
	for _, w := range lint.Pairs(converted, byLine) {
		seen[w.Hint]++
		if seen[w.Hint] > mostOfAKind {
			hidden++
			continue
		}
		j.con.warn(w.Place(converted), w.Message, w.Hint)
	}
	if hidden > 0 {
		j.con.note(count(hidden, "more warning") + " like those above")
	}
}

// warnOfFileAsTemplate explains why kxrun changes nothing, asks for files, or seems to hang as it waits for standard input.
func warnOfFileAsTemplate(con *console, pair kleenex.Pair, files *fileFlags, inputs []string) {
	stdin, _ := con.stdin.(*os.File)
	needsFile := files.inPlace || stdin != nil && term.IsTerminal(int(stdin.Fd()))
	lacksFile := needsFile && len(inputs) == 0 && !files.tree.recursive
	if !lacksFile && !isSedCommand(pair.Pattern) {
		return
	}
	if _, err := os.Stat(pair.Template); err == nil {
		con.warn(pair.Template, "this file's name is taken as the template",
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
