package core

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"slices"
	"unicode"
	"unicode/utf8"
)

// Upper is $upper.
func Upper(dst, src []byte) ([]byte, error) { return changeCase(dst, src, 'a', unicode.UpperCase), nil }

// Lower is $lower.
func Lower(dst, src []byte) ([]byte, error) { return changeCase(dst, src, 'A', unicode.LowerCase), nil }

// changeCase differs from bytes.ToUpper in that it keeps bytes that are not UTF-8.
// The ASCII letters that change start at first.
func changeCase(dst, src []byte, first byte, to int) []byte {
	dst = slices.Grow(dst, len(src))
	for i := 0; i < len(src); {
		b, size := src[i], 1
		if b-first < 26 {
			b ^= 'a' - 'A'
		}
		var r rune
		if b >= utf8.RuneSelf {
			r, size = utf8.DecodeRune(src[i:])
		}
		if size == 1 {
			dst = append(dst, b)
		} else {
			dst = utf8.AppendRune(dst, unicode.To(to, r))
		}
		i += size
	}
	return dst
}

// JSON is $json. It writes U+FFFD for a byte that is not UTF-8, as a JSON string cannot hold one.
func JSON(dst, src []byte) ([]byte, error) {
	const digits = "0123456789abcdef"
	copied := 0
	for i := 0; i < len(src); i++ {
		for len(src)-i >= 8 && plainInJSON(binary.LittleEndian.Uint64(src[i:])) {
			i += 8
		}
		if len(src) >= 8 && len(src)-i < 8 && plainInJSON(binary.LittleEndian.Uint64(src[len(src)-8:])) || i == len(src) {
			break
		}
		b := src[i]
		if b >= utf8.RuneSelf {
			if _, size := utf8.DecodeRune(src[i:]); size > 1 {
				i += size - 1
				continue
			}
		} else if b >= ' ' && b != '"' && b != '\\' {
			continue
		}
		dst = append(append(dst, src[copied:i]...), '\\')
		copied = i + 1
		switch {
		case b >= utf8.RuneSelf:
			dst = append(dst, "ufffd"...)
		case b >= ' ':
			dst = append(dst, b)
		case b >= '\b' && b <= '\r' && b != '\v':
			dst = append(dst, "btnvfr"[b-'\b'])
		default:
			dst = append(dst, 'u', '0', '0', digits[b>>4], digits[b&15])
		}
	}
	return append(dst, src[copied:]...), nil
}

// plainInJSON reports whether eight bytes are all ASCII that needs no escape.
func plainInJSON(word uint64) bool {
	const each = 0x0101010101010101
	// A subtraction sets a byte's top bit only if that byte or a lower one is too small.
	return (word|(word-each*' ')|(word^each*'"'-each)|(word^each*'\\'-each))&(each*0x80) == 0
}

// SHA256 is $sha256.
func SHA256(dst, src []byte) ([]byte, error) {
	sum := sha256.Sum256(src)
	return hex.AppendEncode(dst, sum[:]), nil
}
