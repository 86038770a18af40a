// Package funcs holds the functions that a program can call as $name(t).
package funcs

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"maps"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/kxrun/kx/internal/config"
)

// Lookup returns the function of that name. The host's functions shadow the built-in ones; c may be nil.
func Lookup(name string, c *config.Config) (config.Func, bool) {
	if c != nil && c.Funcs[name] != nil {
		return c.Funcs[name], true
	}
	switch name {
	case "json":
		return escapeJSON, true
	case "lower":
		return lower, true
	case "sha256":
		return hash, true
	case "upper":
		return upper, true
	}
	return nil, false
}

// Names returns the names that Lookup knows, in order.
func Names(c *config.Config) []string {
	names := []string{"json", "lower", "sha256", "upper"}
	if c != nil {
		names = slices.AppendSeq(names, maps.Keys(c.Funcs))
	}
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool {
		_, ok := Lookup(name, c)
		return !ok
	})
}

func upper(dst, src []byte) ([]byte, error) { return changeCase(dst, src, 'a', unicode.UpperCase), nil }

func lower(dst, src []byte) ([]byte, error) { return changeCase(dst, src, 'A', unicode.LowerCase), nil }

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

// escapeJSON writes U+FFFD for a byte that is not UTF-8, as a JSON string cannot hold one.
func escapeJSON(dst, src []byte) ([]byte, error) {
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

func hash(dst, src []byte) ([]byte, error) {
	sum := sha256.Sum256(src)
	return hex.AppendEncode(dst, sum[:]), nil
}
