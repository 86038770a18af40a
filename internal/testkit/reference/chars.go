package reference

import (
	"slices"
	"sort"
	"unicode"
	"unicode/utf8"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/sst/syntax"
)

// group is the bytes after which the same ends of a character remain in a class.
type group struct {
	set  byteset.Set
	char rune           // the least character that could start with its least byte
	rest int            // bytes to come
	ends []syntax.Range // the members that remain, less char
}

// nextBytes returns the bytes that can come next in a character of a class, in
// the order of their least. With rest 0 the character is yet to start.
func nextBytes(class []syntax.Range, char rune, rest int) []group {
	var groups []group
	for b := range rune(256) {
		g, least := group{}, rune(0)
		switch {
		case rest > 0 && b&0xc0 == 0x80:
			g.char, g.rest = char|b&0x3f<<(6*(rest-1)), rest-1
		case rest > 0:
			continue
		case b < 0x80:
			g.char = b
		case b&0xe0 == 0xc0:
			g.char, g.rest, least = b&0x1f<<6, 1, 0x80
		case b&0xf0 == 0xe0:
			g.char, g.rest, least = b&0x0f<<12, 2, 0x800
		case b&0xf8 == 0xf0:
			g.char, g.rest, least = b&0x07<<18, 3, 0x10000
		default:
			continue
		}
		// A character has only its shortest form.
		if rest == 2 && char == 0 {
			least = 0x800
		} else if rest == 3 {
			least = 0x10000
		}
		lo, hi := max(g.char, least), min(g.char+1<<(6*g.rest)-1, unicode.MaxRune)
		for _, r := range class[firstAtOrAfter(class, lo):] {
			if max(r.Lo, lo) > hi {
				break
			}
			g.ends = append(g.ends, syntax.Range{Lo: max(r.Lo, lo) - g.char, Hi: min(r.Hi, hi) - g.char})
		}
		if g.ends == nil {
			continue
		}
		i := slices.IndexFunc(groups, func(h group) bool { return h.rest == g.rest && slices.Equal(h.ends, g.ends) })
		if i < 0 {
			i, groups = len(groups), append(groups, g)
		}
		groups[i].set.Add(byte(b))
	}
	return groups
}

func firstAtOrAfter(class []syntax.Range, r rune) int {
	return sort.Search(len(class), func(i int) bool { return class[i].Hi >= r })
}

// charAt returns the length of the class's character that text starts with, or 0.
func charAt(class []syntax.Range, text []byte) int {
	r, size := utf8.DecodeRune(text)
	if i := firstAtOrAfter(class, r); r == utf8.RuneError && size < 2 || i == len(class) || class[i].Lo > r {
		return 0
	}
	return size
}
