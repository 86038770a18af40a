package testkit

import (
	"strconv"
	"strings"

	"pgregory.net/rapid"
)

// Search is a list of patterns in the syntax of package regexp, and texts that nearly match them.
type Search struct {
	Patterns []string
	Inputs   [][]byte
}

// Searches makes what a search for literals can get wrong: literals that overlap, an earlier match whose literal comes
// later, case folding beyond ASCII, empty matches, look-behind and invalid UTF-8. Some have enough words for a hash.
func Searches(inputs int) *rapid.Generator[Search] {
	return rapid.Custom(func(t *rapid.T) Search {
		s := &searcher{dice: dice{t}}
		// Few letters make words that start, end and lie within each other.
		letters := strings.Split(s.pick("ab", "abk", "aks-", "kяé@", "QZk1"), "")
		for range s.between(2, 6) {
			s.words = append(s.words, s.word(letters, s.between(1, 10)))
		}
		var search Search
		for range s.between(1, 4) {
			search.Patterns = append(search.Patterns, s.pattern())
		}
		if s.oneIn(4) {
			shortest := s.between(3, 15)
			for range 40 {
				word := s.word(append(letters, "x", "J", "7"), shortest+s.below(3))
				s.words, search.Patterns = append(s.words, word), append(search.Patterns, word)
			}
		}
		for range inputs {
			search.Inputs = append(search.Inputs, s.input())
		}
		return search
	})
}

// SearchPrograms makes searches whose alternatives act in any way around a literal.
func SearchPrograms() *rapid.Generator[string] {
	return rapid.Custom(func(t *rapid.T) string {
		w := &writer{dice: dice{t}, features: Registers | UTF8 | Flags | LookAround | Functions}
		alternatives := w.several(1, 3, " | ", func() string {
			return "(" + w.term(w.below(3)) + ") " + w.treated(w.pick("QZ", "QZ;", "a@", "Zab", "[0-9]{3}")) + " (" + w.term(w.below(3)) + ")"
		})
		return "main := (" + alternatives + w.pick(" | /./)*", " | /./)*", " | /(?u:.)|./)*") + w.pick("", ` !p "." !q`)
	})
}

type searcher struct {
	dice
	words []string
}

func (s *searcher) word(letters []string, length int) (word string) {
	for range length {
		word += s.pick(letters...)
	}
	return word
}

func (s *searcher) pattern() string {
	pattern := s.pick("", "", "", "(?i)", "(?m)", "(?s)")
	for range s.between(1, 4) {
		pattern += s.part()
	}
	return pattern
}

func (s *searcher) part() string {
	switch s.below(8) {
	case 0:
		return s.pick(`\b`, `\b`, `\B`, `^`, `$`, `(?:\s|$)`)
	case 1, 2, 3:
		most := strconv.Itoa(s.between(2, 12))
		return s.pick(`\w`, `[a-z]`, `[0-9a-f]`, `.`, `\s`, `[^ ]`, `[\s\S]`, `\p{Cyrillic}`) +
			s.pick("", "*", "+", "+?", "*?", "?", "{0,"+most+"}", "{0,"+most+"}?", "{1,"+most+"}", "{2,"+most+"}", "{"+most+"}")
	case 4:
		return "(?:" + s.pick(s.words...) + "|" + s.part() + ")" + s.pick("", "", "?", "+")
	}
	return s.pick(s.words...)
}

func (s *searcher) input() (text []byte) {
	for range s.between(1, 40) {
		switch word := s.pick(s.words...); s.below(8) {
		case 0, 1, 2:
			text = append(text, word...)
		case 3:
			text = append(text, word[:s.below(len(word))]...)
		case 4:
			// The Kelvin sign and the long s are other cases of "k" and "s".
			text = append(text, s.pick(strings.ToUpper(word), strings.NewReplacer("k", "\u212a", "s", "ſ").Replace(word))...)
		case 5:
			text = append(text, strings.Repeat(s.pick("a", " ", "0", "я"), s.between(1, 70))...)
		default:
			text = append(text, s.pick(" ", " ", "\n", "_", "9f", "é", "€", "\xff", "\xe2\x84", "\x80")...)
		}
	}
	return text
}
