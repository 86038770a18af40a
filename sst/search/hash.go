package search

import (
	"encoding/binary"
	"math/bits"
)

// Hash is a prefilter for many cues. It hashes a few bytes, a gram, at every Stride-th place of the input.
//
// With grams of 4 bytes and a stride of 2, the table for "secret" holds "secr" and "ecre", since a sample falls on
// one of them wherever the word is. An entry says which of the places before the sample may be a cut.
type Hash struct {
	Sampling
	Mask  uint64 // keeps the gram's bytes, but not their case
	Shift uint   // leaves an index into the table
	// Table holds bit Stride-1-j at both indexes of a gram that is found j bytes into a cue.
	Table []byte
}

// Sampling says which bytes are hashed.
type Sampling struct{ Gram, Stride int }

// samplings lists those that need longer cues first.
var samplings = [...]Sampling{{8, 8}, {5, 8}, {8, 4}, {5, 4}, {6, 2}, {4, 2}, {4, 1}, {3, 1}}

// Multiplier is odd, and mixes every bit of a gram into the top bits.
const Multiplier = 0x9e3779b97f4a7c15

// LineBits is how many bits the two indexes of a gram differ in. They share a cache line, as most time goes to fetching it.
const LineBits = 6

// mostGrams keeps classes from filling the table: it admits one wide class among the bytes of a gram.
const mostGrams = 96

func (s Sampling) span() int { return s.Gram + s.Stride - 1 }

// rate guesses how many candidates a cue makes for each byte. It is negative if the cue does not suit.
func (s Sampling) rate(w cue) (rate float64) {
	if len(w.symbols) < s.span() {
		return -1
	}
	for offset := range s.Stride {
		grams, chance := 1, 1.0
		for _, sym := range w.symbols[offset:][:s.Gram] {
			grams, chance = min(grams*len(sym.folded), mostGrams+1), chance*sym.chance
		}
		if grams > mostGrams {
			return -1
		}
		rate += chance
	}
	return rate / float64(s.Stride)
}

func newHash(s Sampling, cues []cue) *Hash {
	h := &Hash{Sampling: s, Mask: 0x0101010101010101 * (0xff &^ caseBit) >> (64 - 8*s.Gram)}
	grams := make([][]uint64, s.Stride)
	for offset := range grams {
		for _, w := range cues {
			grams[offset] = appendGrams(grams[offset], 0, w.symbols[offset:][:s.Gram])
		}
	}
	// With 128 entries for each gram, a few places in ten thousand pass by chance. Larger tables miss the cache.
	size := min(max(bits.Len(uint(len(grams[0])))+7, 12), 18+s.Stride/8)
	h.Shift, h.Table = uint(64-size), make([]byte, 1<<size)
	for offset := range grams {
		for _, gram := range grams[offset] {
			first, second := h.indexes(gram)
			h.Table[first] |= 1 << (s.Stride - 1 - offset)
			h.Table[second] |= 1 << (s.Stride - 1 - offset)
		}
	}
	return h
}

// appendGrams appends each spelling of the symbols, followed by the bytes of rest.
func appendGrams(grams []uint64, rest uint64, symbols []*symbol) []uint64 {
	last := len(symbols) - 1
	if last < 0 {
		return append(grams, rest)
	}
	for _, b := range symbols[last].folded {
		grams = appendGrams(grams, rest<<8|uint64(b), symbols[:last])
	}
	return grams
}

func (h *Hash) indexes(gram uint64) (first, second uint64) {
	mixed := gram * Multiplier
	first = mixed >> (h.Shift & 63)
	return first, first ^ mixed>>((h.Shift-LineBits)&63)&(1<<LineBits-1)
}

// Mark sets a bit for each place in the text that passes. The text must reach 16 bytes past the last place.
func (h *Hash) Mark(places []uint64, text []byte) {
	for i := range places {
		var word uint64
		for at := 64; at > 0; at -= h.Stride {
			first, second := h.indexes(binary.LittleEndian.Uint64(text[i*64+at:]) & h.Mask)
			word = word<<(h.Stride&63) | uint64(h.Table[first]&h.Table[second])
		}
		places[i] |= word
	}
}
