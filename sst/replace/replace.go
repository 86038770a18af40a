// Package replace writes the Kleenex program that does what regexp.ReplaceAll
// does. It is a part of the compiler, not an API for users.
package replace

import (
	"errors"
	"fmt"
	"regexp/syntax"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/fault"
	kex "github.com/kxrun/kx/sst/syntax"
)

// Pair is a Go regexp and the template for its matches, or with Literal two strings of plain bytes.
// A kleenex.Pair converts to it.
type Pair struct {
	Pattern, Template string
	Literal           bool
}

// Source returns the program that replaces the matches of the pairs, the earliest pair first at each place.
// Its error is a *fault.CompileError that points into the patterns, or a *fault.LimitError.
func Source(pairs []Pair, c *config.Config) (string, error) {
	w := &writer{room: c.Limits.Source}
	for _, pair := range pairs {
		w.room -= len(pair.Pattern) + len(pair.Template)
	}
	tooLong := &fault.LimitError{Limit: fault.MaxSource, Max: int64(c.Limits.Source), File: c.Name}
	if w.room < 0 {
		return "", tooLong
	}
	w.room = c.Limits.Source

	var patterns []*pattern
	var bad fault.CompileError
	for i, pair := range pairs {
		p, err := w.parse(pair)
		if err != nil && len(bad.Problems) < mostProblems {
			source := &kex.Source{Name: "pattern", Text: pair.Pattern}
			if len(pairs) > 1 {
				source.Name = fmt.Sprint("pattern ", i+1)
			}
			bad.Problems = append(bad.Problems, problem(source, err))
		}
		patterns = append(patterns, p)
	}
	if bad.Problems != nil {
		return "", &bad
	}
	src := w.program(patterns)
	if c.Lines != "" {
		src = aroundNewline + src
	}
	if w.room < 0 || len(src) > c.Limits.Source {
		return "", tooLong
	}
	return src, nil
}

// aroundNewline hides a line's end from the patterns, or ^ and $ would match after it too, and \s would join lines.
const aroundNewline = `start: chop >> line
chop := /[^\n]*/ ~/\n/
line := main "\n"
`

// mostProblems is about a screenful.
const mostProblems = 10

func problem(source *kex.Source, err error) fault.Problem {
	var bad *syntax.Error
	if !errors.As(err, &bad) {
		return source.Problem(0, len(source.Text), err.Error(), "")
	}
	hint := ""
	for _, look := range []string{"(?=", "(?!", "(?<=", "(?<!"} {
		if strings.HasPrefix(bad.Expr, look) {
			hint = "a Go regexp has no look-around, but a regex in a Kleenex program does"
		}
	}
	if bad.Expr == "(?u" {
		hint = `a Go regexp has no (?u), but a regex in a Kleenex program does; here, \pL is a letter of any script`
	}
	pos := max(strings.Index(source.Text, bad.Expr), 0)
	return source.Problem(pos, pos+len(bad.Expr), bad.Code.String(), hint)
}

// writer collects the rules of the program.
type writer struct {
	rules []string
	room  int // bytes of source; writing stops once it is negative
}

// reserve returns the name of a new rule, and the function that gives it a body.
func (w *writer) reserve() (string, func(body string)) {
	i := len(w.rules)
	name := fmt.Sprint("r", i+1)
	w.rules = append(w.rules, "")
	return name, func(body string) { w.rules[i] = name + " := " + body + "\n" }
}

func (w *writer) define(body string) string {
	name, set := w.reserve()
	set(body)
	w.room -= len(name)
	return name
}

// pattern is one pair on its way to source.
type pattern struct {
	*writer
	tree     *syntax.Regexp // nil for a literal
	literal  string
	template []piece
	used     map[int]bool // the groups that the template writes
	known    map[*syntax.Regexp]facts

	emptyLoops int // around the part being written, that may go round without reading
}

// IsPlain reports whether a pattern matches just its own bytes, and so needs no parsing. Long lists are mostly of these.
// U+FFFD is not plain, as it also matches any byte that starts no character.
func IsPlain(pattern string) bool {
	return pattern != "" && !strings.ContainsAny(pattern, `\.+*?()|[]{}^$`) && !strings.ContainsRune(pattern, utf8.RuneError)
}

func (w *writer) parse(pair Pair) (*pattern, error) {
	p := &pattern{writer: w}
	if pair.Literal || IsPlain(pair.Pattern) && !strings.Contains(pair.Template, "$") {
		p.literal, p.template = pair.Pattern, []piece{{text: pair.Template}}
		if p.literal != "" {
			return p, nil
		}
	}
	tree, err := syntax.Parse(pair.Pattern, syntax.Perl)
	if err != nil {
		return nil, err
	}
	p.used, p.known = map[int]bool{}, map[*syntax.Regexp]facts{}
	if !pair.Literal {
		if err := p.parseTemplate(pair.Template, tree); err != nil {
			return nil, err
		}
	}
	p.tree = p.expandRepeats(tree)
	return p, nil
}

func (p *pattern) nullable() bool { return p.tree != nil && p.factsOf(p.tree).nullable }

// program relies on the loop around the patterns to take any input. Then the
// first way to match a pattern is the one that wins, as it is in Go's regexp.
func (w *writer) program(patterns []*pattern) string {
	other, nullable := "/./", slices.ContainsFunc(patterns, (*pattern).nullable)
	for _, p := range patterns {
		// After an empty match a character is passed over, though a pattern may match from its start.
		if p.tree != nil && !p.before(p.tree, atEnd).aligned && (nullable || p.startsInside(p.tree, atEnd)) {
			other = "/(?u:.)|./"
		}
	}
	if nullable {
		return w.programWithEmptyMatches(patterns, other) + strings.Join(w.rules, "")
	}
	var ways []string
	for _, p := range patterns {
		ways = append(ways, p.replacement())
	}
	return "main := (" + strings.Join(append(ways, other), alternativeBreak) + ")*\n" + strings.Join(w.rules, "")
}

const alternativeBreak = "\n       | "

// replacement returns the term that replaces a match of a pattern that must read.
func (p *pattern) replacement() string {
	if p.tree == nil {
		return sequence("~"+kex.QuoteRegex(p.literal), write(p.template))
	}
	if before, after, ok := p.aroundMatch(); ok {
		return sequence(write(before), p.term(p.tree, atEnd, true), write(after))
	}
	return sequence(p.resets(), p.term(p.whole(), atEnd, false), write(p.template))
}

// whole returns the tree, in a capture if the template writes the whole match.
func (p *pattern) whole() *syntax.Regexp {
	if p.used[0] {
		return &syntax.Regexp{Op: syntax.OpCapture, Sub: []*syntax.Regexp{p.tree}}
	}
	return p.tree
}

// sequence joins terms, of which any may be missing.
func sequence(terms ...string) string {
	var present []string
	for _, term := range terms {
		if term != "" {
			present = append(present, term)
		}
	}
	return strings.Join(present, " ")
}

// ordered returns a choice between going on with a repetition and leaving it.
func ordered(re *syntax.Regexp, again, leave string) string {
	if lazy(re) {
		return leave + " | " + again
	}
	return again + " | " + leave
}

func lazy(re *syntax.Regexp) bool { return re.Flags&syntax.NonGreedy != 0 }
