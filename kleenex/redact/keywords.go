package redact

import (
	"bytes"
	"cmp"
	"regexp"
	"regexp/syntax"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Most keywords are only a shortcut, as every match of their rule holds one. But a rule for any 40 hex digits may
// apply only where "sourcegraph" is near, which to gitleaks is anywhere in a piece of up to 125 kB. Here such a keyword
// counts once it has been read. A hit waits for one only while more input is at hand, so a live stream is not held up.

// keywordReach is how far a hit looks ahead for a keyword.
const keywordReach = 128 << 10

func (s *shared) keywordSearch(keywords [][]byte) *search {
	slices.SortFunc(keywords, func(a, b []byte) int { return cmp.Or(len(b)-len(a), bytes.Compare(a, b)) })
	keywords = slices.CompactFunc(keywords, bytes.Equal)
	var regexes []string
	for _, keyword := range keywords {
		regexes = append(regexes, "(?i)"+regexp.QuoteMeta(string(keyword)))
	}
	return s.regexpSearch(regexes, func(s *scanner, _ *finder, hit span) bool {
		s.scratch = appendLower(s.scratch[:0], s.text.slice(hit.start, hit.end))
		for _, keyword := range keywords {
			if bytes.Contains(s.scratch, keyword) && !s.saw(keyword) {
				s.keywords = append(s.keywords, keyword)
			}
		}
		return true
	})
}

func (s *scanner) saw(keyword []byte) bool {
	return slices.ContainsFunc(s.keywords, func(seen []byte) bool { return bytes.Equal(seen, keyword) })
}

// awaitsKeyword reports whether a hit should wait for a keyword that input at hand may hold.
func (set patternSet) awaitsKeyword(s *scanner, hit span) bool {
	reach := int64(min(keywordReach, s.r.config.Limits.Buffer/4))
	return s.flowing && s.text.end()-hit.end < reach && slices.ContainsFunc(set, func(p *pattern) bool {
		return !p.implied && !slices.ContainsFunc(p.keywords, s.saw)
	})
}

func containsAny(text []byte, words [][]byte) bool {
	return slices.ContainsFunc(words, func(word []byte) bool { return bytes.Contains(text, word) })
}

func appendLower(dst, text []byte) []byte {
	for i, b := range text {
		if b >= utf8.RuneSelf {
			return append(dst, bytes.ToLower(text[i:])...)
		}
		if 'A' <= b && b <= 'Z' {
			b += 'a' - 'A'
		}
		dst = append(dst, b)
	}
	return dst
}

// holdsKeyword reports whether every match is sure to hold one of the keywords, or there are none.
func holdsKeyword(re *syntax.Regexp, keywords [][]byte) bool {
	holds := func(texts []string) bool {
		return texts != nil && !slices.ContainsFunc(texts, func(text string) bool { return !containsAny([]byte(text), keywords) })
	}
	switch re.Op {
	case syntax.OpConcat:
		for i, sub := range re.Sub {
			if holdsKeyword(sub, keywords) {
				return true
			}
			texts := spellings(sub)
			for j := i + 1; j < len(re.Sub) && texts != nil; j++ {
				texts = joined(texts, spellings(re.Sub[j]))
				if holds(texts) {
					return true
				}
			}
		}
		return false
	case syntax.OpAlternate:
		return !slices.ContainsFunc(re.Sub, func(sub *syntax.Regexp) bool { return !holdsKeyword(sub, keywords) })
	case syntax.OpCapture, syntax.OpPlus:
		return holdsKeyword(re.Sub[0], keywords)
	}
	return len(keywords) == 0 || holds(spellings(re))
}

const mostSpellings = 32

// spellings returns all that re matches, in lower case; or nil if that is too much.
func spellings(re *syntax.Regexp) (texts []string) {
	switch re.Op {
	case syntax.OpLiteral:
		return []string{strings.ToLower(string(re.Rune))}
	case syntax.OpEmptyMatch, syntax.OpWordBoundary:
		return []string{""}
	case syntax.OpCharClass:
		for i := 0; i < len(re.Rune); i += 2 {
			for r := re.Rune[i]; r <= re.Rune[i+1] && len(texts) <= mostSpellings; r++ {
				texts = append(texts, string(unicode.ToLower(r)))
			}
		}
	case syntax.OpCapture, syntax.OpConcat:
		texts = []string{""}
		for _, sub := range re.Sub {
			texts = joined(texts, spellings(sub))
		}
	case syntax.OpAlternate, syntax.OpQuest:
		if re.Op == syntax.OpQuest {
			texts = []string{""}
		}
		for _, sub := range re.Sub {
			more := spellings(sub)
			if more == nil {
				return nil
			}
			texts = append(texts, more...)
		}
	}
	if len(texts) > mostSpellings {
		return nil
	}
	return texts
}

func joined(firsts, seconds []string) (texts []string) {
	if len(firsts)*len(seconds) > mostSpellings {
		return nil
	}
	for _, first := range firsts {
		for _, second := range seconds {
			texts = append(texts, first+second)
		}
	}
	return texts
}

// fewLines is what the spaces around an equals sign usually allow for.
const fewLines = 5

// spansManyLines reports whether a match can go on over lines of text, rather than just over blank ones.
func spansManyLines(re *syntax.Regexp) bool {
	repeats := re.Op == syntax.OpStar || re.Op == syntax.OpPlus || re.Op == syntax.OpRepeat && (re.Max < 0 || re.Max >= fewLines)
	if repeats && reads(re.Sub[0], '\n') && reads(re.Sub[0], 'A') {
		return true
	}
	return slices.ContainsFunc(re.Sub, spansManyLines)
}

// reads reports whether a match may hold the character.
func reads(re *syntax.Regexp, char rune) bool {
	switch re.Op {
	case syntax.OpAnyChar:
		return true
	case syntax.OpAnyCharNotNL:
		return char != '\n'
	case syntax.OpLiteral:
		return slices.Contains(re.Rune, char)
	case syntax.OpCharClass:
		i, found := slices.BinarySearch(re.Rune, char)
		return found || i%2 == 1
	}
	return slices.ContainsFunc(re.Sub, func(sub *syntax.Regexp) bool { return reads(sub, char) })
}
