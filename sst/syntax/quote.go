package syntax

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// QuoteText returns a text term, with its quotes, that writes exactly these bytes.
func QuoteText(text string) string { return `"` + escape(text, `"\`) + `"` }

// QuoteRegex returns a regex term, with its slashes, that matches exactly these bytes.
func QuoteRegex(text string) string {
	if text == "" {
		return "/(?:)/" // two slashes would start a comment
	}
	return "/" + EscapeRegex(text) + "/"
}

// EscapeRegex is QuoteRegex without the slashes.
func EscapeRegex(text string) string { return escape(text, `\/.+*?()|[]{}^$`) }

func escape(text, special string) string {
	out := make([]byte, 0, len(text))
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		switch {
		case strings.ContainsRune(special, r):
			out = append(out, '\\', text[0])
		case r == '\t' || r == '\n' || r == '\r':
			out = append(out, '\\', "tnvfr"[r-'\t'])
		case r != utf8.RuneError && unicode.IsPrint(r):
			out = append(out, text[:size]...)
		case size == 1:
			out = fmt.Appendf(out, `\x%02x`, text[0])
		default:
			out = fmt.Appendf(out, `\x{%x}`, r)
		}
		text = text[size:]
	}
	return string(out)
}
