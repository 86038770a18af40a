package replace

import (
	"fmt"
	"regexp/syntax"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/kxrun/kx/internal/byteset"
	kex "github.com/kxrun/kx/sst/syntax"
)

const nothing = `[^\x00-\xff]`

// regex writes a part that needs no terms. It has no | outside parentheses.
func (p *pattern) regex(re *syntax.Regexp, s sequel) string {
	if p.room < 0 {
		return nothing
	}
	if len(re.Sub) == 0 {
		text := leaf(re, s)
		p.room -= len(text)
		return text
	}
	if loopsOverBytes(re, s) {
		p.room--
		return byteClass(asciiOf(classOf(re.Sub[0])).Or(highBytes)) + postfix(re)
	}
	var parts []string
	for i, each := range p.sequels(re, s) {
		parts = append(parts, p.regex(re.Sub[i], each))
	}
	switch sub := re.Sub[0]; {
	case re.Op == syntax.OpConcat || re.Op == syntax.OpCapture:
		return strings.Join(parts, "")
	case re.Op == syntax.OpAlternate:
		return "(" + strings.Join(parts, "|") + ")"
	case classOf(sub) != nil || sub.Op == syntax.OpAlternate || len(parts[0]) == 1:
		return parts[0] + postfix(re)
	}
	return "(" + parts[0] + ")" + postfix(re)
}

func postfix(re *syntax.Regexp) string {
	var text string
	switch least, most, _ := bounds(re); {
	case least <= 1 && most < 0:
		text = "*+"[least:][:1]
	case least == 0 && most == 1:
		text = "?"
	case most < 0:
		text = fmt.Sprintf("{%d,}", least)
	case least == most:
		return fmt.Sprintf("{%d}", least)
	default:
		text = fmt.Sprintf("{%d,%d}", least, most)
	}
	if lazy(re) {
		text += "?"
	}
	return text
}

func leaf(re *syntax.Regexp, s sequel) string {
	switch re.Op {
	case syntax.OpLiteral:
		return literal(re)
	case syntax.OpCharClass, syntax.OpAnyChar, syntax.OpAnyCharNotNL:
		return class(classOf(re), s)
	case syntax.OpBeginLine:
		return "^"
	case syntax.OpEndLine:
		return `(?![^\n])` // $ would match before \r\n too
	case syntax.OpBeginText:
		return `\A`
	case syntax.OpEndText:
		return `\z`
	case syntax.OpWordBoundary:
		return `\b`
	case syntax.OpNoWordBoundary:
		return `\B`
	case syntax.OpNoMatch:
		return nothing
	}
	return "(?:)"
}

func literal(re *syntax.Regexp) string {
	var text strings.Builder
	for _, r := range re.Rune {
		if r == utf8.RuneError || !utf8.ValidRune(r) {
			text.WriteString(class([]rune{r, r}, sequel{}))
		} else {
			text.WriteString(kex.EscapeRegex(string(r)))
		}
	}
	if re.Flags&syntax.FoldCase != 0 {
		return "(?i:" + text.String() + ")"
	}
	return text.String()
}

var highBytes = byteset.Set{2: ^uint64(0), 3: ^uint64(0)}

// class returns one atom; see Note [Bytes and characters].
func class(ends []rune, s sequel) string {
	members := ""
	if ascii := asciiOf(ends); !ascii.Empty() {
		members = strings.TrimSuffix(strings.TrimPrefix(byteClass(ascii), "["), "]")
	}
	text := []byte(members)
	for i := 0; i < len(ends); i += 2 {
		lo, hi := max(ends[i], utf8.RuneSelf), ends[i+1]
		if !utf8.ValidRune(lo) {
			lo = 0xe000
		}
		if !utf8.ValidRune(hi) {
			hi = 0xd7ff
		}
		if lo <= hi {
			text = fmt.Appendf(text, `\x{%x}-\x{%x}`, lo, min(hi, unicode.MaxRune))
		}
	}
	switch valid := "[" + string(text) + "]"; {
	case len(text) == 0:
		return nothing
	case !holds(ends, utf8.RuneError, utf8.RuneError):
		return valid
	case s.aligned || s.certain && holdsAllWide(ends):
		return "(" + valid + `|[\x80-\xff])`
	default:
		return "(" + valid + `|(?!(?u:.))[\x80-\xff])`
	}
}

func asciiOf(ends []rune) byteset.Set {
	var set byteset.Set
	for i := 0; i < len(ends) && ends[i] < utf8.RuneSelf; i += 2 {
		set = set.Or(byteset.Between(byte(ends[i]), byte(min(ends[i+1], utf8.RuneSelf-1))))
	}
	return set
}

// byteClass escapes [ too, which could otherwise start a name such as [:alpha:].
func byteClass(set byteset.Set) string {
	text := set.String()
	return text[:1] + strings.ReplaceAll(text[1:], "[", `\[`)
}
