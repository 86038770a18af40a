package core

import (
	"bytes"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// UnJSON is $unjson. A backslash that starts no escape stays, and half a surrogate pair becomes U+FFFD.
func UnJSON(dst, src []byte) ([]byte, error) {
	for {
		i := bytes.IndexByte(src, '\\')
		if i < 0 || i == len(src)-1 {
			return append(dst, src...), nil
		}
		dst, src = append(dst, src[:i]...), src[i:]
		r, size := codeUnit(src), len(`\u0000`)
		if short := strings.IndexByte(`"\/bfnrt`, src[1]); short >= 0 {
			r, size = rune("\"\\/\b\f\n\r\t"[short]), 2
		} else if r < 0 {
			r, size = '\\', 1
		} else if pair := utf16.DecodeRune(r, codeUnit(src[size:])); pair != utf8.RuneError {
			r, size = pair, 2*size
		}
		dst, src = utf8.AppendRune(dst, r), src[size:]
	}
}

// codeUnit returns the value of the \uXXXX that text starts with, or -1.
func codeUnit(text []byte) rune {
	if len(text) < len(`\u0000`) || text[0] != '\\' || text[1] != 'u' {
		return -1
	}
	unit, err := strconv.ParseUint(string(text[2:6]), 16, 16)
	if err != nil {
		return -1
	}
	return rune(unit)
}
