package lint

import (
	"fmt"
	"regexp"
	"regexp/syntax"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/kxrun/kx/sst/lint/internal/shadow"
	"github.com/kxrun/kx/sst/replace"
)

// PairWarning is about the pattern or the template of a pair.
type PairWarning struct {
	Pair          int // its index
	InTemplate    bool
	Message, Hint string
}

// Place names the pattern or the template, and quotes it.
func (w PairWarning) Place(pairs []replace.Pair) string {
	if w.InTemplate {
		return "template " + asTyped(pairs[w.Pair].Template)
	}
	return "pattern " + asTyped(pairs[w.Pair].Pattern)
}

// Pairs finds what is legal in the pairs of a replacement, but silently does something other than it seems to.
// It passes over a pattern that is not valid.
func Pairs(pairs []replace.Pair, byLine bool) []PairWarning {
	var warnings []PairWarning
	patterns := make([]string, len(pairs))
	for i, pair := range pairs {
		warn := func(message, hint string) { warnings = append(warnings, PairWarning{i, true, message, hint}) }
		warnOfEscapes(pair, warn)
		if pair.Literal {
			patterns[i] = regexp.QuoteMeta(pair.Pattern)
			continue
		}
		patterns[i] = pair.Pattern
		if replace.IsPlain(pair.Pattern) && !strings.Contains(pair.Template, "$") {
			continue
		}
		if re, err := syntax.Parse(pair.Pattern, syntax.Perl); err == nil {
			warnOfGroups(re, pair, warn)
			if isWordInAngles(pair.Pattern) {
				warnings = append(warnings, PairWarning{i, false, `\< and \> match < and >`, `write \b for the start or the end of a word`})
			}
			if hasBoundaryAtOtherLetter(re) {
				warnings = append(warnings, PairWarning{i, false, `\b knows only ASCII letters, so it finds no word's edge beside any other`,
					`in a program, \b knows all letters after (?u): main := (~/(?u)\bcafé\b/ "bar" | /./)*`})
			}
		}
	}
	if len(pairs) > 1 || byLine {
		for _, loser := range shadow.Find(patterns, byLine) {
			message, hint := whyItLoses(pairs, loser, byLine)
			warnings = append(warnings, PairWarning{loser.Index, false, message, hint})
		}
	}
	return warnings
}

func whyItLoses(pairs []replace.Pair, loser shadow.Loser, byLine bool) (message, hint string) {
	const remedy = "at one place the earliest pair wins, not the longest: put this pair first"
	switch {
	case loser.Winner >= 0:
		return "it can never win, since " + asTyped(pairs[loser.Winner].Pattern) + " matches wherever it does", remedy
	case loser.Winner == shadow.Several:
		return "it can never win, since an earlier pattern matches wherever it does", remedy
	case byLine:
		return "it can never match within a line", "--lines hides the line ends: write $ for one, or leave --lines out"
	}
	return "it can never match", ""
}

// asTyped quotes a text, and leaves its backslashes as they were typed, where it can.
func asTyped(text string) string {
	if strconv.CanBackquote(text) {
		return `"` + text + `"`
	}
	return strconv.Quote(text)
}

// warnOfEscapes is silent if the pattern looks for a backslash itself, as in an edit of source code.
func warnOfEscapes(pair replace.Pair, warn func(message, hint string)) {
	if strings.Contains(pair.Pattern, `\\`) || pair.Literal && strings.Contains(pair.Pattern, `\`) {
		return
	}
	for _, escape := range [][2]string{{`\n`, "a newline"}, {`\t`, "a tab"}, {`\r`, "a carriage return"}} {
		if strings.Contains(strings.ReplaceAll(pair.Template, `\\`, ""), escape[0]) {
			warn(escape[0]+" is a backslash and a letter, not "+escape[1],
				"templates have no escapes: let the shell make "+escape[1]+", as with $'"+escape[0]+"'")
			return
		}
	}
}

// isWordInAngles knows the word boundaries of sed and Vim.
func isWordInAngles(pattern string) bool {
	return strings.HasPrefix(pattern, `\<`) && strings.HasSuffix(pattern, `\>`)
}

// hasBoundaryAtOtherLetter finds a \b that stands next to a letter outside ASCII, as the second in \bcafé\b does.
func hasBoundaryAtOtherLetter(re *syntax.Regexp) bool {
	for i := 1; re.Op == syntax.OpConcat && i < len(re.Sub); i++ {
		left, right := re.Sub[i-1], re.Sub[i]
		if left.Op == syntax.OpWordBoundary && hasOtherLetterAt(right, false) || right.Op == syntax.OpWordBoundary && hasOtherLetterAt(left, true) {
			return true
		}
	}
	return slices.ContainsFunc(re.Sub, hasBoundaryAtOtherLetter)
}

// hasOtherLetterAt reports whether a match can start, or end, with a letter outside ASCII that the pattern names.
// A class names the bounds of its ranges, so [а-я] counts and [^,] does not.
func hasOtherLetterAt(re *syntax.Regexp, atEnd bool) bool {
	isOther := func(r rune) bool { return r > unicode.MaxASCII && unicode.IsLetter(r) }
	edge := func(length int) int {
		if atEnd {
			return length - 1
		}
		return 0
	}
	switch re.Op {
	case syntax.OpLiteral:
		return isOther(re.Rune[edge(len(re.Rune))])
	case syntax.OpCharClass:
		// With (?i), [a-z] also holds the long s and the Kelvin sign.
		return slices.ContainsFunc(re.Rune, func(r rune) bool { return isOther(r) && r != '\u017f' && r != '\u212a' }) &&
			re.Rune[len(re.Rune)-1] != unicode.MaxRune
	case syntax.OpConcat:
		return hasOtherLetterAt(re.Sub[edge(len(re.Sub))], atEnd)
	}
	return slices.ContainsFunc(re.Sub, func(sub *syntax.Regexp) bool { return hasOtherLetterAt(sub, atEnd) })
}

func warnOfGroups(re *syntax.Regexp, pair replace.Pair, warn func(message, hint string)) {
	template := pair.Template
	if re.MaxCap() == 0 && strings.Contains(pair.Pattern, `\(`) && strings.Contains(template, `\1`) {
		warn(`\1 is plain text, and \( matches a parenthesis`, "write (x) for a group, and $1 for what it matched")
	}
	if strings.Contains(template, `\U$`) || strings.Contains(template, `\L$`) {
		warn(`\U and \L are plain text`, "a template cannot change case, but a program can, with $upper(t) and $lower(t)")
	}
	if name, ok := missingGroup(re, template); ok {
		warn(fmt.Sprintf("the pattern has no group %q, so it stands for nothing", name),
			"write ${1}x for group 1 and an x, and $$ for a dollar sign")
	}
	for group := 1; group <= min(re.MaxCap(), 9); group++ {
		if n := strconv.Itoa(group); strings.Contains(template, `\`+n) {
			warn(`\`+n+" is plain text", "write $"+n+" for group "+n)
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
