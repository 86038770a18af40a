// Package chartrie spells a class of characters as a trie over UTF-8 bytes.
package chartrie

import (
	"slices"
	"sort"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/sst/syntax"
)

// Trie is a choice of branches that share no first byte. The empty trie ends a character.
type Trie []Branch

// Branch reads a byte of Set, and then Rest.
type Branch struct {
	Set  byteset.Set
	Rest Trie
}

var encodings = [...]struct {
	lo, hi rune
	lead   byte
}{{0, 0x7f, 0}, {0x80, 0x7ff, 0xc0}, {0x800, 0xffff, 0xe0}, {0x10000, 0x10ffff, 0xf0}}

// ByLength returns a trie for each length that the characters have in UTF-8, shortest first.
func ByLength(ranges []syntax.Range) []Trie {
	var tries []Trie
	for more, e := range encodings {
		if part := clip(ranges, e.lo, e.hi); len(part) > 0 {
			tries = append(tries, build(part, 0, e.lead, more))
		}
	}
	return tries
}

// AppendLengths appends the length of the characters of each trie that ByLength returns.
func AppendLengths(lengths []int, ranges []syntax.Range) []int {
	for more, e := range encodings {
		if rest := from(ranges, e.lo); len(rest) > 0 && rest[0].Lo <= e.hi {
			lengths = append(lengths, more+1)
		}
	}
	return lengths
}

// build spells the ranges from a byte that has the marker's bits and more bytes after it. That byte counts from base.
func build(ranges []syntax.Range, base rune, marker byte, more int) Trie {
	shift := 6 * more
	if more == 0 {
		var set byteset.Set
		for _, r := range ranges {
			set = set.Or(byteset.Between(marker|byte(r.Lo-base), marker|byte(r.Hi-base)))
		}
		return Trie{{Set: set}}
	}
	var trie Trie
	for v := (ranges[0].Lo - base) >> shift; v <= (ranges[len(ranges)-1].Hi-base)>>shift; v++ {
		lo := base + v<<shift
		whole := syntax.Range{Lo: lo, Hi: lo + 1<<shift - 1}
		var rest Trie
		switch part := clip(ranges, whole.Lo, whole.Hi); {
		case len(part) == 0:
			continue
		case part[0] == whole:
			for range more {
				rest = Trie{{byteset.Between(0x80, 0xbf), rest}}
			}
		default:
			rest = build(part, lo, 0x80, more-1)
		}
		i := slices.IndexFunc(trie, func(b Branch) bool { return equal(b.Rest, rest) })
		if i < 0 {
			i, trie = len(trie), append(trie, Branch{Rest: rest})
		}
		trie[i].Set.Add(marker | byte(v))
	}
	return trie
}

func equal(a, b Trie) bool {
	return slices.EqualFunc(a, b, func(x, y Branch) bool { return x.Set == y.Set && equal(x.Rest, y.Rest) })
}

func clip(ranges []syntax.Range, lo, hi rune) []syntax.Range {
	var part []syntax.Range
	for _, r := range from(ranges, lo) {
		if r.Lo > hi {
			break
		}
		part = append(part, syntax.Range{Lo: max(r.Lo, lo), Hi: min(r.Hi, hi)})
	}
	return part
}

// from drops the ranges that end before lo.
func from(ranges []syntax.Range, lo rune) []syntax.Range {
	return ranges[sort.Search(len(ranges), func(i int) bool { return ranges[i].Hi >= lo }):]
}
