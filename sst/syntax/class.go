package syntax

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/kxrun/kx/internal/byteset"
)

// classEscapes holds the letters that name a class after a backslash.
const classEscapes = "dDsSwWpP"

// members is a class as it is written, before it is known to be one of bytes or one of characters.
type members struct {
	listed []Range     // characters and ranges, which (?i) has yet to fold
	named  []Range     // from named classes; above ASCII, these stand for all bytes unless wide
	raw    byteset.Set // \x80 to \xff
	wide   bool        // a member is a character above ASCII
}

type classKey struct {
	text  string
	flags flags
}

// cachedClass calls build once for the source from start on, so that equal classes share their memory.
func (p *parser) cachedClass(start int, build func() *Node) *Node {
	key := classKey{p.src[start:p.pos], p.flags}
	if first := p.classes[key]; first != nil {
		n := p.node(first.Op, start, p.pos)
		n.Class = first.Class
		return n
	}
	if p.classes == nil {
		p.classes = map[classKey]*Node{}
	}
	n := build()
	p.classes[key] = n
	return n
}

// class parses a class in brackets, or one that an escape names.
func (p *parser) class() *Node {
	start := p.pos
	var m members
	negate := p.at("[^")
	if !p.eat("[^") && !p.eat("[") {
		p.namedClass(&m)
	} else {
		for first := true; !p.failed && (first || !p.eat("]")); first = false {
			if p.peek() == eof {
				p.pos = start
				p.fail(start, start+1, "this class is not closed", `write \[ for the character`)
			} else if !p.namedClass(&m) {
				p.classRange(&m)
			}
		}
	}
	return p.cachedClass(start, func() *Node { return p.classNode(start, &m, negate) })
}

func (p *parser) classRange(m *members) {
	start := p.pos
	lo := p.char()
	hi := lo
	if p.at("-") && !p.at("-]") && p.pos+1 < len(p.src) {
		p.pos++
		if p.namedClass(m) {
			p.report(start, p.pos, "a range cannot end in a class", `write \- for the character`)
			return
		}
		hi = p.char()
	}
	if hi.value < lo.value {
		p.report(start, p.pos, "this range runs backwards", `put its lower end first, or write \- for the character`)
		return
	}
	for _, c := range []char{lo, hi} {
		m.wide = m.wide || !c.raw && c.value >= utf8.RuneSelf
	}
	if lo.raw || hi.raw {
		m.raw = m.raw.Or(byteset.Between(byte(max(lo.value, utf8.RuneSelf)), byte(min(hi.value, 0xff))))
		hi.value = utf8.RuneSelf - 1
	}
	if lo.value <= hi.value {
		m.listed = append(m.listed, Range{lo.value, hi.value})
	}
}

// namedClass adds the class that comes next, if one does: \d, \p{Greek}, [:alpha:] or one of their kin.
func (p *parser) namedClass(m *members) bool {
	start := p.pos
	var ranges []Range
	var negate bool
	switch {
	case p.at("[:"):
		name := strings.TrimPrefix(p.src[start+2:], "^")
		rest := strings.TrimLeft(name, "abcdefghijklmnopqrstuvwxyz")
		if !strings.HasPrefix(rest, ":]") {
			return false
		}
		negate, p.pos = p.at("[:^"), len(p.src)-len(rest)+2
		ranges = asciiClass(name[:len(name)-len(rest)])
		if ranges == nil {
			p.report(start, p.pos, "unknown class "+quote(p.src[start:p.pos]),
				"the classes are alnum, alpha, ascii, blank, cntrl, digit, graph, lower, print, punct, space, upper, word and xdigit")
		}
		if p.flags.fold {
			ranges = foldASCII(ranges)
		}
	case p.eat(`\d`), p.eat(`\D`):
		ranges = asciiClass("digit")
	case p.eat(`\s`), p.eat(`\S`):
		ranges = asciiClass("space")
	case p.eat(`\w`), p.eat(`\W`):
		word := p.word()
		ranges, m.wide = word.named, m.wide || word.wide
	case p.eat(`\p`), p.eat(`\P`):
		ranges, negate = p.property(start)
		m.wide = true
	default:
		return false
	}
	if p.src[start] == '\\' && p.src[start+1] < 'a' {
		negate = !negate
	}
	if negate {
		ranges, m.wide = complement(ranges), m.wide || p.flags.unicode
	}
	p.spend(len(ranges)/rangesPerNode, start)
	m.named = append(m.named, ranges...)
	return true
}

// rangesPerNode is how many ranges take the memory of a node.
const rangesPerNode = 8

func (p *parser) word() *members {
	if p.flags.unicode {
		return &members{named: unicodeWord(), wide: true}
	}
	return &members{named: asciiClass("word")}
}

// property parses the rest of \pL, \p{Greek} or \p{^Greek}.
func (p *parser) property(start int) (ranges []Range, negate bool) {
	var name string
	if p.eat("{") {
		negate = p.eat("^")
		name = p.nameAt(p.pos)
		p.pos += len(name)
		if !p.eat("}") {
			name = ""
		}
	} else if p.peek()|0x20-'a' < 26 {
		name = p.src[p.pos : p.pos+1]
		p.pos++
	}
	if name == "" {
		p.fail(start, p.pos, `expected a script or a category, as in \p{Greek} or \p{Lu}`, "")
		return nil, false
	}
	ranges, ok := unicodeClass(name)
	if !ok && !p.done() {
		p.report(start, p.pos, "unknown script or category "+quote(name), suggest(name, unicodeClassNames()))
	}
	if p.flags.fold {
		ranges = p.fold(ranges, start)
	}
	return ranges, negate
}

func (p *parser) fold(ranges []Range, pos int) []Range {
	folded := foldUnicode(normalise(ranges))
	p.spend(len(folded)/rangesPerNode, pos)
	return normalise(folded)
}

// classNode decides between bytes and characters.
func (p *parser) classNode(start int, m *members, negate bool) *Node {
	n := p.node(Bytes, start, p.pos)
	n.Class = &Class{}
	wide := m.wide || negate && p.flags.unicode
	if wide && !m.raw.Empty() {
		p.report(start, p.pos, "this class mixes whole characters with bytes above ASCII",
			`write \u00e9 rather than \xe9 for a character, or put the bytes in a class of their own`)
	}
	listed := m.listed
	if p.flags.fold {
		// Folding takes k and s beyond ASCII. A class with bytes above ASCII cannot follow them.
		hasHighBytes := negate || !m.raw.Empty() || slices.ContainsFunc(m.named, aboveASCII)
		if !wide && hasHighBytes {
			listed = foldASCII(listed)
		} else {
			listed = p.fold(listed, start)
			wide = wide || slices.ContainsFunc(listed, aboveASCII)
		}
	}
	ranges := append(listed, m.named...)
	if wide {
		ranges = normalise(ranges)
		if negate {
			ranges = complement(ranges)
		}
		n.Op, n.Class.Ranges = Chars, withoutSurrogates(ranges)
		return n
	}
	set := m.raw
	for _, r := range ranges {
		set = set.Or(byteset.Between(byte(r.Lo), byte(min(r.Hi, unicode.MaxLatin1))))
	}
	if negate {
		set = set.Not()
	}
	n.Class.Set = set
	return n
}

func aboveASCII(r Range) bool { return r.Hi >= utf8.RuneSelf }

func asciiClass(name string) []Range {
	var ends string
	switch name {
	case "alnum":
		ends = "09AZaz"
	case "alpha":
		ends = "AZaz"
	case "ascii":
		ends = "\x00\x7f"
	case "blank":
		ends = "\t\t  "
	case "cntrl":
		ends = "\x00\x1f\x7f\x7f"
	case "digit":
		ends = "09"
	case "graph":
		ends = "!~"
	case "lower":
		ends = "az"
	case "print":
		ends = " ~"
	case "punct":
		ends = "!/:@[`{~"
	case "space":
		ends = "\t\r  "
	case "upper":
		ends = "AZ"
	case "word":
		ends = "09AZ__az"
	case "xdigit":
		ends = "09AFaf"
	}
	var ranges []Range
	for i := 0; i < len(ends); i += 2 {
		ranges = append(ranges, Range{rune(ends[i]), rune(ends[i+1])})
	}
	return ranges
}
