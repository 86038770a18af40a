package workbench

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kxrun/kx/sst/syntax"
)

// word is a piece of source that has a colour. The class of a name is "".
type word struct {
	span
	class string
}

var (
	bareWord   = regexp.MustCompile(`start:|[$#!]?[\pL_][\pL\pN\pM_.-]*@?|:=|>>|<-|\+=|[~|*+?]`)
	definition = regexp.MustCompile(`^\s*(\([^()]*\)\s*)?:=`)
	nameStart  = regexp.MustCompile(`^[\pL_]`)
)

// words takes any text, since a program is mostly broken while it is typed.
func words(source string) []word {
	var all []word
	from := 0
	addBare := func(end int) {
		for _, match := range bareWord.FindAllStringIndex(source[from:end], -1) {
			s := span{match[0], match[1]}.moved(from)
			all = append(all, word{s, classOf(source[s.start:s.end])})
		}
	}
	for token := range syntax.Tokens(source) {
		addBare(token.Pos)
		all, from = append(all, word{span{token.Pos, token.End}, string(token.Kind)}), token.End
	}
	addBare(len(source))
	return all
}

func classOf(bare string) string {
	switch {
	case bare[0] == '!' || strings.HasSuffix(bare, "@"):
		return "register"
	case bare[0] == '$' || bare[0] == '#':
		return "function"
	case bare == "import" || bare == "start:" || !nameStart.MatchString(bare):
		return "operator"
	}
	return ""
}

// palette gives each rule a colour, in the order in which they are first asked for.
type palette []string

// colours is how many the style sheet has.
const colours = 8

func (p *palette) class(rule string) string {
	if !slices.Contains(*p, rule) {
		*p = append(*p, rule)
	}
	return "colour" + strconv.Itoa(slices.Index(*p, rule)%colours)
}

// outline is what can be seen in a source without parsing it.
type outline struct {
	box    Box
	source string
	words  []word
	rules  palette // those that it defines, and then those that it takes from an import
}

func newOutline(box Box, source string) *outline {
	o := &outline{box: box, source: source}
	if len(source) > limits.Source {
		return o
	}
	o.words = words(source)
	o.words = o.words[:min(len(o.words), mostMarks)]
	for _, w := range o.words {
		if w.class == "" && definition.MatchString(source[w.end:]) {
			o.rules.class(o.text(w))
		}
	}
	for _, w := range o.words {
		if w.class == "" && strings.Contains(o.text(w), ".") {
			o.rules.class(o.text(w))
		}
	}
	return o
}

func (o *outline) text(w word) string { return o.source[w.start:w.end] }

// nameAt returns the name at a byte of the source, or "".
func (o *outline) nameAt(at int) string {
	for _, w := range o.words {
		if w.class == "" && w.holds(at) {
			return o.text(w)
		}
	}
	return ""
}

// mention returns where a name first stands from some byte on.
func (o *outline) mention(name string, from int) place {
	for _, w := range o.words {
		if w.start >= from && o.text(w) == name {
			return place{o.box, w.span}
		}
	}
	return place{}
}

// Highlight colours a task's source. It compiles nothing, so it answers at once.
func Highlight(t Task) []Mark {
	r, o := newRulers(t.texts()), newOutline(t.source())
	var marks []Mark
	for _, w := range o.words {
		if w.class == "" && slices.Contains(o.rules, o.text(w)) {
			w.class = o.rules.class(o.text(w))
		}
		if w.class != "" {
			marks = append(marks, r.mark(place{o.box, w.span}, w.class))
		}
	}
	for i, pair := range t.Pairs {
		marks = append(marks, r.mark(wholePattern(i, pair), o.rules.class(pairName(i))))
	}
	return marks
}
