package syntax

import (
	"cmp"
	"maps"
	"slices"
	"sync"
	"unicode"
)

// normalise sorts and joins ranges in place.
func normalise(ranges []Range) []Range {
	slices.SortFunc(ranges, func(a, b Range) int { return cmp.Compare(a.Lo, b.Lo) })
	joined := ranges[:0]
	for _, r := range ranges {
		if last := len(joined) - 1; last >= 0 && r.Lo <= joined[last].Hi+1 {
			joined[last].Hi = max(joined[last].Hi, r.Hi)
		} else {
			joined = append(joined, r)
		}
	}
	return joined
}

// complement needs normalised ranges.
func complement(ranges []Range) []Range {
	var gaps []Range
	var next rune
	for _, r := range ranges {
		if r.Lo > next {
			gaps = append(gaps, Range{next, r.Lo - 1})
		}
		next = r.Hi + 1
	}
	if next <= unicode.MaxRune {
		gaps = append(gaps, Range{next, unicode.MaxRune})
	}
	return gaps
}

func withoutSurrogates(ranges []Range) []Range {
	const first, last = 0xd800, 0xdfff
	kept := make([]Range, 0, len(ranges)+1)
	for _, r := range ranges {
		if r.Lo < first {
			kept = append(kept, Range{r.Lo, min(r.Hi, first-1)})
		}
		if r.Hi > last {
			kept = append(kept, Range{max(r.Lo, last+1), r.Hi})
		}
	}
	return kept
}

func foldASCII(ranges []Range) []Range {
	folded := slices.Clone(ranges)
	for _, r := range ranges {
		for _, first := range []rune{'A', 'a'} {
			if lo, hi := max(r.Lo, first), min(r.Hi, first+25); lo <= hi {
				folded = append(folded, Range{lo ^ 0x20, hi ^ 0x20})
			}
		}
	}
	return normalise(folded)
}

// foldUnicode adds the other cases of each member. The result is not normalised.
func foldUnicode(ranges []Range) []Range {
	folded := slices.Clone(ranges)
	orbit := func(c rune) {
		for other := unicode.SimpleFold(c); other != c; other = unicode.SimpleFold(other) {
			folded = append(folded, Range{other, other})
		}
	}
	for _, r := range ranges {
		if r.Hi-r.Lo < 256 {
			for c := r.Lo; c <= r.Hi; c++ {
				orbit(c)
			}
			continue
		}
		all := foldable()
		i, _ := slices.BinarySearch(all, r.Lo)
		for ; i < len(all) && all[i] <= r.Hi; i++ {
			orbit(all[i])
		}
	}
	return folded
}

// foldable lists the characters that have another case, so that a wide range need not be walked.
var foldable = sync.OnceValue(func() []rune {
	var all []rune
	for _, r := range tableRanges(unicode.Lu, unicode.Ll, unicode.Lt, unicode.Other_Lowercase, unicode.Other_Uppercase) {
		for c := r.Lo; c <= r.Hi; c++ {
			if unicode.SimpleFold(c) != c {
				all = append(all, c)
			}
		}
	}
	return all
})

// unicodeWord is the \w of Unicode Technical Standard 18. Callers must not change it.
var unicodeWord = sync.OnceValue(func() []Range {
	return tableRanges(unicode.L, unicode.Nl, unicode.Other_Alphabetic, unicode.M, unicode.Nd, unicode.Pc, unicode.Join_Control)
})

func unicodeClass(name string) ([]Range, bool) {
	if name == "Any" {
		return complement(nil), true
	}
	table := cmp.Or(unicode.Categories[name], unicode.Scripts[name], unicode.Categories[unicode.CategoryAliases[name]])
	if table == nil {
		return nil, false
	}
	return tableRanges(table), true
}

func unicodeClassNames() []string {
	names := slices.AppendSeq([]string{"Any"}, maps.Keys(unicode.Categories))
	names = slices.AppendSeq(names, maps.Keys(unicode.Scripts))
	names = slices.AppendSeq(names, maps.Keys(unicode.CategoryAliases))
	slices.Sort(names)
	return names
}

func tableRanges(tables ...*unicode.RangeTable) []Range {
	var ranges []Range
	add := func(lo, hi, stride rune) {
		if stride == 1 {
			ranges = append(ranges, Range{lo, hi})
			return
		}
		for c := lo; c <= hi; c += stride {
			ranges = append(ranges, Range{c, c})
		}
	}
	for _, table := range tables {
		for _, r := range table.R16 {
			add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
		}
		for _, r := range table.R32 {
			add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
		}
	}
	return normalise(ranges)
}
