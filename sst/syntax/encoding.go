package syntax

import (
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// decode turns a program as an editor saved it into UTF-8 without a byte order mark.
func (p *parser) decode() {
	src := p.src
	// The ":=" that every program holds shows UTF-16, and its byte order, where there is no mark.
	wide := -1
	if !strings.Contains(src, ":=") {
		wide = strings.Index(src, ":\x00=")
	}
	switch {
	case strings.HasPrefix(src, "\xff\xfe\x00\x00"), strings.HasPrefix(src, "\x00\x00\xfe\xff"):
		p.setText("")
		p.fail(0, 0, "the source is UTF-32", "save it as UTF-8")
	case strings.HasPrefix(src, "\xff\xfe"):
		p.decodeUTF16(src[2:], 0)
	case strings.HasPrefix(src, "\xfe\xff"):
		p.decodeUTF16(src[2:], 1)
	case wide >= 0:
		p.decodeUTF16(src, wide%2)
	default:
		p.setText(strings.TrimPrefix(src, "\ufeff"))
		p.checkUTF8()
	}
}

func (p *parser) setText(text string) { p.src, p.Text = text, text }

// decodeUTF16 takes the low byte of each unit from index low, which is 0 or 1.
func (p *parser) decodeUTF16(src string, low int) {
	unit := func(i int) rune { return rune(src[i+low]) | rune(src[i+1-low])<<8 }
	text := make([]byte, 0, len(src)/2)
	i := 0
	for ; i+2 <= len(src); i += 2 {
		r := unit(i)
		if utf16.IsSurrogate(r) {
			if i+4 > len(src) {
				break
			}
			r = utf16.DecodeRune(r, unit(i+2))
			if r == utf8.RuneError {
				break
			}
			i += 2
		}
		text = utf8.AppendRune(text, r)
	}
	p.setText(string(text))
	if i < len(src) {
		p.fail(len(text), len(text), "the source is UTF-16 with half a character here", "save it as UTF-8")
	}
}

func (p *parser) checkUTF8() {
	if utf8.ValidString(p.src) {
		return
	}
	for i, r := range p.src {
		if r == utf8.RuneError && !strings.HasPrefix(p.src[i:], "\ufffd") {
			p.fail(i, i+1, fmt.Sprintf("the source is not UTF-8: found byte 0x%02x", p.src[i]),
				fmt.Sprintf(`it may be in a legacy code page such as Windows-1252: save it as UTF-8, or write \x%02x for the byte itself`, p.src[i]))
			return
		}
	}
}
