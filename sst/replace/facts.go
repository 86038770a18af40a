package replace

import (
	"regexp/syntax"
	"slices"
	"unicode"
	"unicode/utf8"
)

// Note [Bytes and characters]
//
// Take the pattern `[^"]{2}` on "é", which is two bytes. Go sees one character and no match, so the program must not
// take each of the bytes for a character.
//
// Go's regexp steps over characters, and takes a byte that starts none for
// U+FFFD. A program steps over bytes. Only a class that holds U+FFFD can tell
// the difference: any other starts with a byte that is never inside a character.
//
// The exact form of such a class looks ahead to see that a byte starts no
// character. That is left out where a way that splits a character cannot win:
// because what follows cannot match inside one, or because what follows always
// matches and the way that takes the whole character comes first. For the same
// two reasons a loop over all that is not ASCII, such as [^"]*, can be one over bytes.

// facts is what is known of a part of a pattern.
type facts struct {
	nullable bool // it may match without reading
	certain  bool // it can do so anywhere
	passes   bool // it may do so inside a character
	splits   bool // it may start to read inside a character
	special  bool // it needs terms: it holds a group that the template writes, or a loop that may read nothing
	height   int
}

// sequel is what is known of the rest of a pattern.
type sequel struct {
	aligned bool // it cannot match from inside a character
	certain bool // it matches anywhere
}

var atEnd = sequel{certain: true}

// before returns the sequel of what comes before re.
func (p *pattern) before(re *syntax.Regexp, s sequel) sequel {
	f := p.factsOf(re)
	return sequel{aligned: !f.splits && (!f.passes || s.aligned), certain: f.certain && s.certain}
}

// sequels returns the sequel of each of re's parts.
func (p *pattern) sequels(re *syntax.Regexp, s sequel) []sequel {
	if least, most, ok := bounds(re); ok && most != 1 {
		// In .{0,80} a way that splits a character only uses up the count sooner than the one before it.
		wasteful := least <= 1 && holdsAllWide(classOf(re.Sub[0]))
		return []sequel{{aligned: s.aligned && (wasteful || p.before(re.Sub[0], s).aligned), certain: s.certain && least <= 1}}
	}
	all := make([]sequel, len(re.Sub))
	for i, sub := range slices.Backward(re.Sub) {
		all[i] = s
		if re.Op == syntax.OpConcat {
			s = p.before(sub, s)
		}
	}
	return all
}

// bounds returns the counts of a repetition; most is -1 if there is no bound.
func bounds(re *syntax.Regexp) (least, most int, ok bool) {
	switch re.Op {
	case syntax.OpStar:
		return 0, -1, true
	case syntax.OpPlus:
		return 1, -1, true
	case syntax.OpQuest:
		return 0, 1, true
	case syntax.OpRepeat:
		return re.Min, re.Max, true
	}
	return 0, 0, false
}

func (p *pattern) factsOf(re *syntax.Regexp) facts {
	f, ok := p.known[re]
	if ok {
		return f
	}
	empty := facts{nullable: true, certain: true, passes: true}
	switch re.Op {
	case syntax.OpEmptyMatch, syntax.OpConcat:
		f = empty
	case syntax.OpNoWordBoundary:
		f = facts{nullable: true, passes: true}
	case syntax.OpBeginLine, syntax.OpEndLine, syntax.OpBeginText, syntax.OpEndText, syntax.OpWordBoundary:
		f.nullable = true
	case syntax.OpLiteral:
		f.splits = re.Rune[0] == utf8.RuneError
	case syntax.OpCharClass, syntax.OpAnyChar, syntax.OpAnyCharNotNL:
		f.splits = holds(classOf(re), utf8.RuneError, utf8.RuneError)
	case syntax.OpCapture:
		f.special = p.used[re.Cap]
	}
	least, most, repeats := bounds(re)
	if repeats && least == 0 {
		f = empty
	}
	for _, sub := range re.Sub {
		g := p.factsOf(sub)
		f.special, f.height = f.special || g.special || most < 0 && g.nullable, max(f.height, g.height+1)
		if re.Op == syntax.OpConcat {
			f.splits = f.splits || f.passes && g.splits
			f.nullable, f.certain, f.passes = f.nullable && g.nullable, f.certain && g.certain, f.passes && g.passes
		} else {
			f.splits = f.splits || g.splits
			f.nullable, f.certain, f.passes = f.nullable || g.nullable, f.certain || g.certain, f.passes || g.passes
		}
	}
	p.known[re] = f
	return f
}

// expandRepeats lets Go's own simplifier rewrite the repetitions of what may read nothing, as their exact form matters.
func (p *pattern) expandRepeats(re *syntax.Regexp) *syntax.Regexp {
	if _, most, ok := bounds(re); ok && (most == 0 || p.factsOf(re.Sub[0]).nullable) {
		return re.Simplify()
	}
	changed := *re
	changed.Sub = nil
	for _, sub := range re.Sub {
		changed.Sub = append(changed.Sub, p.expandRepeats(sub))
	}
	return &changed
}

// highestRegex keeps the source well within the default limit on nesting, whatever the pattern is.
const highestRegex = 30

func (f facts) isRegex() bool { return !f.special && f.height < highestRegex }

// classOf returns the ends of the ranges of a node that matches one character, or nil.
func classOf(re *syntax.Regexp) []rune {
	switch re.Op {
	case syntax.OpCharClass:
		return re.Rune
	case syntax.OpAnyChar:
		return []rune{0, unicode.MaxRune}
	case syntax.OpAnyCharNotNL:
		return []rune{0, '\n' - 1, '\n' + 1, unicode.MaxRune}
	}
	return nil
}

func holds(class []rune, lo, hi rune) bool {
	for i := 0; i < len(class); i += 2 {
		if class[i] <= lo && hi <= class[i+1] {
			return true
		}
	}
	return false
}

func holdsAllWide(class []rune) bool { return holds(class, utf8.RuneSelf, unicode.MaxRune) }

// loopsOverBytes reports whether re is a loop that may step over bytes (Note [Bytes and characters]).
func loopsOverBytes(re *syntax.Regexp, s sequel) bool {
	least, most, _ := bounds(re)
	return most < 0 && least <= 1 && holdsAllWide(classOf(re.Sub[0])) && (s.aligned || s.certain && !lazy(re))
}

// startsInside reports whether a search that steps over bytes could find a match inside a character.
func (p *pattern) startsInside(re *syntax.Regexp, s sequel) bool {
	switch {
	case p.before(re, s).aligned:
		return false
	case loopsOverBytes(re, s):
		// A match in which it reads would have been found at the start of the character.
		return p.factsOf(re).nullable && !s.aligned
	case re.Op == syntax.OpCapture || re.Op == syntax.OpConcat:
		return p.startsInside(re.Sub[0], p.sequels(re, s)[0])
	}
	return true
}
