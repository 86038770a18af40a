package syntax

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/kxrun/kx/internal/byteset"
)

type flags struct {
	fold    bool // (?i)
	unicode bool // (?u)
}

func (p *parser) bareRegex() {
	rule := &Rule{Name: "main", Source: p.Source, End: len(p.src), Body: p.regex()}
	p.program.Rules, p.program.Stages = []*Rule{rule}, []*Rule{rule}
}

func (p *parser) regexTerm() *Node {
	start := p.pos
	p.pos++
	n := p.regex()
	p.closeWith("/", start, "this regex is not closed")
	return enclose(n, start, p.lastEnd)
}

func (p *parser) regex() *Node {
	p.flags = flags{}
	n := p.alternatives()
	if p.peek() == ')' {
		p.fail(p.pos, p.pos+1, "this ) closes nothing", `write \) for the character, or see whether the regex lacks its closing /`)
	}
	return n
}

func (p *parser) alternatives() *Node {
	base := len(p.stack)
	for more := true; more; more = p.eat("|") {
		n := p.concatenation()
		p.stack = append(p.stack, n)
	}
	return p.collect(Alt, base)
}

func (p *parser) concatenation() *Node {
	base := len(p.stack)
	for {
		if b := p.peek(); b == eof || b == '|' || b == ')' || b == '/' && p.mode != regexMode {
			return p.collect(Seq, base)
		}
		n := p.atom()
		if n == nil {
			continue
		}
		if isRepetition(p.peek()) {
			n = p.repetition(n, func() {}, `write \{ for the character`)
			if p.eat("?") {
				n.Lazy, n.End = true, int32(p.pos)
			}
			if isRepetition(p.peek()) {
				p.fail(p.pos, p.pos+1, "a repetition follows a repetition", "put the first in parentheses; there are no possessive forms")
			}
		}
		p.stack = append(p.stack, n)
	}
}

// atom returns nil for a setting of flags, which is no part of the tree.
func (p *parser) atom() *Node {
	start := p.pos
	switch b := p.peek(); {
	case p.atLiteral():
		return p.literal()
	case b == '(':
		return p.group()
	case b == '[':
		return p.class()
	case p.eat("."):
		return p.cachedClass(start, func() *Node { return p.classNode(start, &members{}, true) })
	case p.at("$(") && !p.at("$(?"):
		p.pos += len("$(")
		sub := p.inside(start, p.flags)
		if !p.eat("$") {
			p.fail(start, start+2, "this $( is not closed by )$", "write (?:$)( for the end of a line before a group")
		}
		return p.wrap(Mute, sub, start, p.pos)
	case p.eat("$"):
		return p.node(LineEnd, start, p.pos)
	case p.eat("^"):
		return p.edge(Behind, byteset.Of('\n').Not(), start)
	case p.eat(`\A`):
		return p.edge(Behind, byteset.All, start)
	case p.eat(`\z`):
		return p.edge(Ahead, byteset.All, start)
	case p.eat(`\b`), p.eat(`\B`):
		word := p.cachedClass(start, func() *Node { return p.classNode(start, p.word(), false) })
		return negated(p.wrap(Boundary, word, start, p.pos), p.src[start+1] == 'B')
	case b == '\\':
		return p.class()
	default:
		p.fail(start, start+1, "there is nothing before this "+string(rune(b))+" to repeat",
			`write \`+string(rune(b))+" for the character")
		return nil
	}
}

func (p *parser) atLiteral() bool {
	switch p.peek() {
	case eof, '|', '(', ')', '[', '.', '$', '^', '*', '+', '?', '{':
		return false
	case '/':
		return p.mode == regexMode
	case '\\':
		return p.pos+1 == len(p.src) || strings.IndexByte("AzbB"+classEscapes, p.src[p.pos+1]) < 0
	}
	return true
}

// literal reads a run of characters. It leaves one that repeats or folds for a node of its own.
func (p *parser) literal() *Node {
	start := p.pos
	text := make([]byte, 0, 32)
	for p.atLiteral() {
		before, problems := p.pos, len(p.problems)
		c := p.char()
		folds := p.flags.fold && !c.raw && unicode.SimpleFold(c.value) != c.value
		if before > start && (folds || isRepetition(p.peek())) {
			p.pos, p.problems = before, p.problems[:problems]
			break
		}
		if folds {
			return p.cachedClass(start, func() *Node {
				return p.classNode(start, &members{listed: []Range{{c.value, c.value}}, wide: c.value >= utf8.RuneSelf}, false)
			})
		}
		text = c.appendTo(text)
	}
	if plain := p.src[start:p.pos]; plain == string(text) {
		return p.leaf(Literal, plain, start, p.pos)
	}
	return p.leaf(Literal, string(text), start, p.pos)
}

// edge asserts that no byte of the set is on one side.
func (p *parser) edge(side Op, set byteset.Set, start int) *Node {
	sub := p.node(Bytes, start, p.pos)
	sub.Class = &Class{Set: set}
	return negated(p.wrap(side, sub, start, p.pos), true)
}

func negated(n *Node, negate bool) *Node {
	n.Negate = negate
	return n
}

func (p *parser) group() *Node {
	start := p.pos
	switch {
	case p.eat("(?="), p.eat("(?!"):
		return p.look(Ahead, start)
	case p.eat("(?<="), p.eat("(?<!"):
		return p.look(Behind, start)
	case p.eat("(?P<"), p.eat("(?<"):
		return p.capturing(start, p.groupName())
	case p.eat("(?"):
		return p.flagged(start)
	}
	p.pos++
	return p.capturing(start, "")
}

// inside parses a group's alternatives and its closing parenthesis.
func (p *parser) inside(start int, inner flags) *Node {
	p.enter(start)
	defer p.leave()
	outer := p.flags
	p.flags = inner
	n := p.alternatives()
	p.flags = outer
	if !p.eat(")") {
		p.fail(start, start+1, "this group is not closed", `write \( for the character, and \/ for a slash within a regex`)
	}
	return n
}

func (p *parser) look(side Op, start int) *Node {
	negate, outer := p.src[p.pos-1] == '!', p.inLook
	p.inLook = true
	sub := p.inside(start, p.flags)
	p.inLook = outer
	if outer {
		p.report(start, p.pos, "look-around cannot hold look-around",
			"put them side by side, as in (?=a)(?!ab), or in a choice, as in (?:(?=,)|(?!b))")
	}
	return negated(p.wrap(side, sub, start, p.pos), negate)
}

func (p *parser) groupName() string {
	start := p.pos
	end := len(p.src) - len(strings.TrimLeftFunc(p.src[start:], func(r rune) bool {
		return r == '_' || r == '-' || unicode.IsLetter(r) || unicode.IsDigit(r)
	}))
	p.pos = end
	if end == start || !p.eat(">") {
		p.fail(start, end, "expected a group's name and a closing >", "a named group is written as (?<name>…)")
	}
	return p.src[start:end]
}

func (p *parser) capturing(start int, name string) *Node {
	if p.mode != regexMode {
		n := p.inside(start, p.flags)
		return p.raise(enclose(n, start, p.pos))
	}
	p.program.Groups = append(p.program.Groups, name)
	number := len(p.program.Groups)
	sub := p.inside(start, p.flags)
	n := p.wrap(Group, sub, start, p.pos)
	n.Text, n.Min = name, int32(number)
	return n
}

// flagged parses the rest of (?flags) or (?flags:…).
func (p *parser) flagged(start int) *Node {
	inner, on := p.flags, true
	for {
		switch {
		case p.eat("i"):
			inner.fold = on
		case p.eat("u"):
			inner.unicode = on
		case on && p.eat("-"):
			on = false
		case p.eat(":"):
			n := p.inside(start, inner)
			return p.raise(enclose(n, start, p.pos))
		case p.pos > start+len("(?") && p.eat(")"):
			p.flags = inner
			return nil
		default:
			hint := "the flags are i and u; groups start with (, (?:, (?<name>, (?=, (?!, (?<= or (?<!"
			if slices.Contains([]byte("sm"), p.peek()) {
				hint = "no flag is needed: . matches a newline, and ^ and $ match at each line"
			}
			p.fail(start, p.pos+1, "unknown flag or kind of group", hint)
			return nil
		}
	}
}
