package chartrie

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/kxrun/kx/sst/syntax"
)

func spell(words []string, prefix []byte, trie Trie) []string {
	if len(trie) == 0 {
		return append(words, string(prefix))
	}
	for _, branch := range trie {
		for b := range branch.Set.Bytes() {
			words = spell(words, append(prefix, b), branch.Rest)
		}
	}
	return words
}

func TestTriesSpellJustTheCharacters(t *testing.T) {
	ranges := []syntax.Range{
		{Lo: 'a', Hi: 'c'}, {Lo: 0x7e, Hi: 0x101}, {Lo: 0x7c1, Hi: 0x2041}, {Lo: 0xd7f0, Hi: 0xd7ff},
		{Lo: 0xfffe, Hi: 0x12001}, {Lo: 0x10fffe, Hi: 0x10ffff},
	}
	var want, got []string
	for _, r := range ranges {
		for c := r.Lo; c <= r.Hi; c++ {
			want = append(want, string(c))
		}
	}
	for i, trie := range ByLength(ranges) {
		words := spell(nil, nil, trie)
		assert.Len(t, words[0], i+1)
		got = append(got, words...)
	}
	slices.Sort(got)
	assert.Equal(t, want, got)
	assert.Empty(t, ByLength(nil))
}
