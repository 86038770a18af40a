package search

import (
	"math"

	"github.com/kxrun/kx/internal/byteset"
)

// Model holds the share of the input that each byte is expected to have. It decides only how fast a search is.
type Model [256]float64

// TextModel is a guess at prose, logs and source code. A program that looks for a word in some script is likely to
// be given text in that script, so the bytes that start the letters of widely used scripts count as common.
func TextModel() *Model {
	var m Model
	give := func(share float64, sets ...byteset.Set) {
		for _, set := range sets {
			for b := range set.Bytes() {
				m[b] = share
			}
		}
	}
	of := func(members string) byteset.Set { return byteset.Of([]byte(members)...) }
	give(0.0001, byteset.All)
	give(0.001, byteset.Between('!', '~'), of("\r"))
	give(0.0025, byteset.Between('A', 'Z').Minus(of("JKQXYZ")))
	give(0.005, of("kv_=()[],\t"))
	give(0.012, of("bfgwy3456789\n\"-/:"))
	give(0.022, of("cdhlmpu012."))
	give(0.045, of("ainorst"))
	give(0.07, of("e"))
	give(0.12, of(" "))
	give(0.012, byteset.Between(0x80, 0xbf))
	give(0.002, byteset.Between(0xc2, 0xf4))
	give(0.05, of("\xc3\xe4\xe5\xe6\xe7\xe8\xe9\xea\xeb\xec\xed"))
	give(0.2, of("\xce\xcf\xd0\xd1\xd7\xd8\xd9\xe0\xe3"))
	return &m
}

// ModelOf returns the shares that the bytes have in a sample of the input.
func ModelOf(sample []byte) *Model {
	var m Model
	for _, b := range sample {
		m[b]++
	}
	for b := range m {
		m[b] = (m[b] + 0.1) / float64(len(sample)+1)
	}
	return &m
}

// chance guesses how often a cue goes on with a byte of the set. That is more than the set's share, since bytes
// are not independent: "th" is often followed by "e", and a digit by a digit.
func (m *Model) chance(set byteset.Set) float64 {
	var share, beyondASCII float64
	for b := range set.Bytes() {
		if b < 0x80 {
			share += m[b]
		} else {
			beyondASCII += m[b]
		}
	}
	share = min(max(share, beyondASCII), 1)
	if isRange(set) {
		return math.Pow(share, 0.4)
	}
	return math.Pow(share, 0.75)
}

// isRange tells a class such as [0-9] from a few bytes such as [kK]: it holds six bytes in a row.
func isRange(set byteset.Set) bool {
	for _, w := range set {
		threes := w & (w >> 1) & (w >> 2)
		if threes&(threes>>3) != 0 {
			return true
		}
	}
	return false
}

// symbol is a set of bytes at one place in a cue.
type symbol struct {
	set    byteset.Set
	chance float64
	folded []byte // its members without the bit that tells the cases of a letter apart
}

// caseBit is the difference between "a" and "A", and between the two cases of many other letters in UTF-8.
const caseBit = 0x20

// symbols keeps one symbol for each set.
type symbols struct {
	model *Model
	known map[byteset.Set]*symbol
}

func (s *symbols) of(set byteset.Set) *symbol {
	sym := s.known[set]
	if sym == nil {
		sym = &symbol{set: set, chance: s.model.chance(set)}
		for b := range set.Bytes() {
			if b&caseBit == 0 || !set.Has(b&^caseBit) {
				sym.folded = append(sym.folded, b&^caseBit)
			}
		}
		s.known[set] = sym
	}
	return sym
}
