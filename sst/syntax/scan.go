package syntax

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/kxrun/kx/internal/fault"
)

// eof is what peek returns at the end of the source; UTF-8 never holds it.
const eof = 0xff

func (p *parser) peek() byte {
	if p.pos < len(p.src) {
		return p.src[p.pos]
	}
	return eof
}

func (p *parser) at(prefix string) bool { return strings.HasPrefix(p.src[p.pos:], prefix) }

// eat passes over prefix if it comes next.
func (p *parser) eat(prefix string) bool {
	if !p.at(prefix) {
		return false
	}
	p.pos += len(prefix)
	return true
}

// token is eat between terms, where space may follow.
func (p *parser) token(text string) bool {
	if !p.eat(text) {
		return false
	}
	p.endToken()
	return true
}

func (p *parser) endToken() {
	p.lastEnd = p.pos
	p.pos = p.afterSpace(p.pos)
	if p.at("/*") {
		p.fail(p.pos, p.pos+2, "this comment is not closed", "")
		p.failedAt = len(p.src)
	}
}

// afterSpace returns where the space and the complete comments at i end.
func (p *parser) afterSpace(i int) int {
	for i < len(p.src) {
		switch b := p.src[i]; {
		case b == ' ' || b >= '\t' && b <= '\r':
			i++
		case strings.HasPrefix(p.src[i:], "//"):
			n := strings.IndexAny(p.src[i:], "\r\n")
			if n < 0 {
				return len(p.src)
			}
			i += n
		case strings.HasPrefix(p.src[i:], "/*"):
			n := strings.Index(p.src[i+2:], "*/")
			if n < 0 {
				return i
			}
			i += n + len("/**/")
		case b < utf8.RuneSelf:
			return i
		default:
			// A byte order mark is left in the middle when files are joined.
			r, size := utf8.DecodeRuneInString(p.src[i:])
			if !unicode.IsSpace(r) && r != '\ufeff' {
				return i
			}
			i += size
		}
	}
	return i
}

// nameAt returns the name that starts at i, or "".
func (p *parser) nameAt(i int) string { return leadingName(p.src[i:]) }

func leadingName(text string) string {
	for n, r := range text {
		if !unicode.IsLetter(r) && r != '_' && (n == 0 || r != '-' && !unicode.IsDigit(r) && !unicode.IsMark(r)) {
			return text[:n]
		}
	}
	return text
}

// name reads a name; what says which kind is expected.
func (p *parser) name(what string) string {
	name := p.nameAt(p.pos)
	if name == "" {
		p.expected(what, "")
	}
	p.token(name)
	return name
}

// ruleAt reports whether a definition starts at i.
func (p *parser) ruleAt(i int) bool {
	name := p.nameAt(i)
	return name != "" && strings.HasPrefix(p.src[p.afterParameters(p.afterSpace(i+len(name))):], ":=")
}

// afterParameters returns where a list such as (a, b) and the space after it end, or i if there is none at i.
func (p *parser) afterParameters(i int) int {
	end := i
	for lead := "("; p.mode == kleenexMode && strings.HasPrefix(p.src[end:], lead); lead = "," {
		end = p.afterSpace(end + 1)
		end = p.afterSpace(end + len(p.nameAt(end)))
	}
	if end == i || !strings.HasPrefix(p.src[end:], ")") {
		return i
	}
	return p.afterSpace(end + 1)
}

// expected fails at the next token.
func (p *parser) expected(what, hint string) {
	if p.failed {
		return
	}
	found := p.nameAt(p.pos)
	switch {
	case p.peek() == eof:
		p.fail(p.lastEnd, p.lastEnd, "expected "+what+", found the end of the program", hint)
		return
	case p.ruleAt(p.pos):
		p.fail(p.lastEnd, p.lastEnd, "expected "+what+", found the next rule", hint)
		return
	case found == "":
		_, size := utf8.DecodeRuneInString(p.src[p.pos:])
		found = p.src[p.pos : p.pos+size]
	}
	p.fail(p.pos, p.pos+len(found), "expected "+what+", found "+quote(found), hint)
}

// quote shows a piece of source in a message.
func quote(text string) string {
	if short := fmt.Sprintf("%.60s", text); short != text {
		text = short + "..."
	}
	return strconv.Quote(text)
}

// count reads the digits of a repeat count, if there are any.
func (p *parser) count() (n int32, ok bool) {
	start, limit := p.pos, min(p.config.Limits.Repeat, longestSource)
	var value int64
	for ; p.peek()-'0' < 10; p.pos++ {
		value = value*10 + int64(p.peek()-'0')
		if value > int64(limit) {
			p.exceed(fault.MaxRepeat, limit, start)
			return 0, true
		}
	}
	return int32(value), p.pos > start
}

// repetition reads the postfix at hand, which starts with one of *+?{, and applies it to sub.
// It calls gap wherever a term may have space.
func (p *parser) repetition(sub *Node, gap func(), hint string) *Node {
	start, lo, hi := p.pos, int32(0), int32(Unbounded)
	switch {
	case p.eat("+"):
		lo = 1
	case p.eat("?"):
		hi = 1
	case p.eat("{"):
		var hasLo, hasHi bool
		gap()
		lo, hasLo = p.count()
		hi = lo
		gap()
		if p.eat(",") {
			gap()
			hi, hasHi = p.count()
			if !hasHi {
				hi = Unbounded
			}
			gap()
		}
		if !hasLo && !hasHi || !p.eat("}") {
			p.fail(start, start+1, "expected a repeat count: {n}, {n,}, {,m} or {n,m}", hint)
		} else if hi != Unbounded && hi < lo {
			p.report(start, p.pos, "this range of repeats runs backwards", fmt.Sprintf("write {%d,%d}", hi, lo))
		}
	default:
		p.eat("*")
	}
	n := p.wrap(Repeat, sub, int(sub.Pos), p.pos)
	n.Min, n.Max = lo, hi
	return n
}

func isRepetition(b byte) bool { return b == '*' || b == '+' || b == '?' || b == '{' }

// char is a code point, or with raw a byte above ASCII.
type char struct {
	value rune
	raw   bool
}

func (c char) appendTo(text []byte) []byte {
	if c.raw {
		return append(text, byte(c.value))
	}
	return utf8.AppendRune(text, c.value)
}

// char reads one character or escape of a text, a regex or a class.
func (p *parser) char() char {
	start := p.pos
	r, size := utf8.DecodeRuneInString(p.src[p.pos:])
	p.pos += size
	if r != '\\' {
		return char{value: r}
	}
	r, size = utf8.DecodeRuneInString(p.src[p.pos:])
	p.pos += size
	switch i := strings.IndexRune("atnvfr", r); {
	case size == 0:
		p.report(start, p.pos, "nothing follows this backslash", `write \\ for a backslash`)
	case i >= 0:
		r = rune("\a\t\n\v\f\r"[i])
	case r == 'u':
		r = p.codePoint(start, p.hex(start, 4, 4, `\u needs four hex digits`))
	case r == 'x' && p.eat("{"):
		const message = `\x{ needs hex digits and a closing }`
		r = p.hex(start, 1, 8, message)
		if !p.eat("}") && r >= 0 {
			p.report(start, p.pos, message, "")
		}
		r = p.codePoint(start, r)
	case r == 'x':
		r = max(p.hex(start, 2, 2, `\x needs two hex digits`), 0)
		return char{value: r, raw: r >= utf8.RuneSelf}
	case unicode.IsLetter(r) || unicode.IsDigit(r):
		p.report(start, p.pos, `unknown escape \`+string(r), escapeHint(r))
	}
	return char{value: r}
}

func escapeHint(r rune) string {
	switch {
	case r == '0':
		return `write \x00 for a zero byte`
	case r == 'e':
		return `write \x1b for the escape character`
	case r == 'Z':
		return `write \z for the end of the input, or $ for the end of a line`
	case r >= '1' && r <= '9':
		return "there are no back-references; to write a match again, capture it with r@t and write it with !r"
	}
	return `write \\ for a backslash`
}

// hex reads from least to most hex digits. It returns -1 if there are too few.
func (p *parser) hex(start, least, most int, message string) rune {
	from := p.pos
	for p.pos-from < most && (p.peek()-'0' < 10 || p.peek()|0x20-'a' < 6) {
		p.pos++
	}
	if p.pos-from < least {
		p.report(start, p.pos, message, "")
		return -1
	}
	value, _ := strconv.ParseUint(p.src[from:p.pos], 16, 31) // too large a value comes back as the largest
	return rune(value)
}

func (p *parser) codePoint(start int, r rune) rune {
	if utf8.ValidRune(r) {
		return r
	}
	if r >= 0 {
		p.report(start, p.pos, p.src[start:p.pos]+" is not a Unicode character",
			`write a character above \uffff as one escape, such as \x{1f600}`)
	}
	return 0
}
