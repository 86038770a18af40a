package redact

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"regexp/syntax"
	"slices"
	"strings"
	"sync"

	"github.com/kxrun/kx/kleenex"
)

// Note [Patterns]
//
// One search looks for all the patterns at once, but it stops at the leftmost match and goes on after it. That match
// may fail its entropy, and another rule's may start within it. So a hit only says where to look: its judge runs
// package regexp on the rest of the line, for each rule whose keywords are there. A match that goes on for further
// lines, such as a private key's, would escape that, so the rules that can have one get searches of their own.

const (
	// longestJudged is how far a judge reads beyond its hit, if the line does not end.
	longestJudged = 64 << 10
	// mostLongSearches bounds the passes over the input; further rules for many lines share them.
	mostLongSearches = 8
)

// lazyRegexp is compiled when it is first needed, as most never are.
type lazyRegexp func() *regexp.Regexp

type pattern struct {
	Pattern
	rule       *rule
	regex      lazyRegexp
	path       lazyRegexp // or nil
	keywords   [][]byte
	implied    bool // every match holds a keyword
	manyLines  bool
	allowlists []allowlist
}

type allowlist struct {
	Allowlist
	regexes, paths []lazyRegexp
	stopWords      [][]byte
	pathMatches    bool // for the file at hand
}

func (s *shared) addPatterns(patterns []Pattern) error {
	regexps := regexpCache{}
	for _, p := range patterns {
		ready, err := newPattern(p, regexps)
		if err != nil {
			return fmt.Errorf("rule %s: %w", p.ID, err)
		}
		ready.rule = s.rule("secret", p.ID)
		s.patterns = append(s.patterns, ready)
	}
	return nil
}

func newPattern(p Pattern, regexps regexpCache) (*pattern, error) {
	tree, err := syntax.Parse(p.Regex, syntax.Perl)
	switch {
	case err != nil:
		return nil, err
	case p.Regex == "":
		return nil, errors.New("it has no regex")
	case p.SecretGroup < 0 || p.SecretGroup > tree.MaxCap():
		return nil, fmt.Errorf("its regex has no group %d", p.SecretGroup)
	}
	ready := &pattern{Pattern: p, regex: compileLater(p.Regex), keywords: lowered(p.Keywords), manyLines: spansManyLines(tree)}
	ready.implied = holdsKeyword(tree, ready.keywords)
	if p.Path != "" {
		paths, err := regexps.all(p.Path)
		if err != nil {
			return nil, err
		}
		ready.path = paths[0]
	}
	for _, a := range p.Allowlists {
		if !slices.Contains([]string{"", "secret", "match", "line"}, a.Target) {
			return nil, fmt.Errorf("unknown target %q in an allowlist: the targets are secret, match and line", a.Target)
		}
		regexes, badRegex := regexps.all(a.Regexes...)
		paths, badPath := regexps.all(a.Paths...)
		if err := errors.Join(badRegex, badPath); err != nil {
			return nil, err
		}
		ready.allowlists = append(ready.allowlists, allowlist{Allowlist: a, regexes: regexes, paths: paths, stopWords: lowered(a.StopWords)})
	}
	return ready, nil
}

func compileLater(checked string) lazyRegexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(checked) })
}

// regexpCache lets rules share the allowlist that they all have.
type regexpCache map[string]lazyRegexp

func (c regexpCache) all(sources ...string) ([]lazyRegexp, error) {
	list := make([]lazyRegexp, len(sources))
	for i, src := range sources {
		if c[src] == nil {
			if _, err := syntax.Parse(src, syntax.Perl); err != nil {
				return nil, err
			}
			c[src] = compileLater(src)
		}
		list[i] = c[src]
	}
	return list, nil
}

func lowered(words []string) [][]byte {
	list := make([][]byte, len(words))
	for i, word := range words {
		list[i] = bytes.ToLower([]byte(word))
	}
	return list
}

// selectPatterns returns the patterns as they apply to a file, and a key that is the same for files with the same ones.
func selectPatterns(all []*pattern, name string) (selected []*pattern, key string) {
	name = filepath.ToSlash(name)
	known := map[*regexp.Regexp]bool{}
	matches := func(lazy lazyRegexp) bool {
		re := lazy()
		if _, ok := known[re]; !ok {
			known[re] = re.MatchString(name)
		}
		return known[re]
	}
	var choices []byte
	for i, p := range all {
		if p.path != nil && (name == "" || !matches(p.path)) {
			continue
		}
		own := *p
		own.allowlists = slices.Clone(p.allowlists)
		choices = fmt.Append(choices, " ", i)
		exempt := false
		for j := range own.allowlists {
			a := &own.allowlists[j]
			a.pathMatches = name != "" && slices.ContainsFunc(a.paths, matches)
			if a.pathMatches {
				choices = fmt.Append(choices, ".", j)
				exempt = exempt || !a.All || len(a.regexes)+len(a.stopWords) == 0
			}
		}
		if !exempt {
			selected = append(selected, &own)
		}
	}
	return selected, string(choices)
}

// patternSet is the patterns of one search.
type patternSet []*pattern

func (s *shared) patternSearches(patterns []*pattern) []*search {
	sets := make([]patternSet, 1+mostLongSearches)
	var keywords [][]byte
	long := 0
	for _, p := range patterns {
		i := 0
		if p.manyLines {
			i = 1 + long%mostLongSearches
			long++
		}
		sets[i] = append(sets[i], p)
		if !p.implied {
			keywords = append(keywords, p.keywords...)
		}
	}
	var searches []*search
	if len(keywords) > 0 {
		searches = append(searches, s.keywordSearch(keywords))
	}
	for _, set := range sets {
		var regexes []string
		for _, p := range set {
			regexes = append(regexes, p.Regex)
		}
		if len(set) > 0 {
			searches = append(searches, s.regexpSearch(regexes, set.judge))
		}
	}
	return searches
}

// regexpSearch shares its program with the searches for other files that have the same rules.
func (s *shared) regexpSearch(regexes []string, j judge) *search {
	compile, _ := s.byRegexes.LoadOrStore(strings.Join(regexes, "\x00"), sync.OnceValue(func() *kleenex.Program {
		pairs := make([]kleenex.Pair, len(regexes))
		for i, regex := range regexes {
			pairs[i] = kleenex.Pair{Pattern: regex, Template: openMark + "hit:" + nameEnd + "${0}" + closeMark}
		}
		return kleenex.Replace(pairs, s.options...)
	}))
	return newSearch(j, compile.(func() *kleenex.Program))
}

// judge finds the matches from the start of a hit to the end of its last line. See Note [Patterns].
func (set patternSet) judge(s *scanner, f *finder, hit span) bool {
	if hit.end <= f.judged || hit.start == hit.end {
		return true
	}
	if set.awaitsKeyword(s, hit) {
		return false
	}
	end := min(hit.end+longestJudged, s.text.end())
	if i := bytes.IndexByte(s.text.slice(hit.end-1, end), '\n'); i >= 0 {
		end = hit.end + int64(i)
	} else if end < hit.end+longestJudged && !s.ended {
		return false
	}
	f.judged = end

	start := max(hit.start-lookBack, 0)
	start += int64(bytes.LastIndexByte(s.text.slice(start, hit.start), '\n') + 1)
	lines := s.text.slice(start, end)
	s.scratch = appendLower(s.scratch[:0], lines)
	// One byte before the hit tells \b and ^ where they are.
	from := int(max(hit.start-1, start) - start)
	for _, p := range set {
		if len(p.keywords) > 0 && !containsAny(s.scratch, p.keywords) && (p.implied || !slices.ContainsFunc(p.keywords, s.saw)) {
			continue
		}
		for _, groups := range p.regex().FindAllSubmatchIndex(lines[from:], -1) {
			first, last := p.secret(groups)
			if first < last && p.accepts(lines, from+groups[0], from+groups[1], lines[from+first:from+last]) {
				s.add(max(start+int64(from+first), hit.start), start+int64(from+last), p.rule)
			}
		}
	}
	return true
}

func (p *pattern) secret(groups []int) (start, end int) {
	group := p.SecretGroup
	for i := 1; group == 0 && 2*i < len(groups); i++ {
		if groups[2*i] < groups[2*i+1] {
			group = i
		}
	}
	return groups[2*group], groups[2*group+1]
}

// accepts tests a secret whose match is lines[start:end].
func (p *pattern) accepts(lines []byte, start, end int, secret []byte) bool {
	secret = bytes.Trim(secret, "\n")
	if p.Entropy != 0 && entropy(secret) <= p.Entropy {
		return false
	}
	for i := range p.allowlists {
		a, target := &p.allowlists[i], secret
		switch a.Target {
		case "match":
			target = bytes.Trim(lines[start:end], "\n")
		case "line":
			target = linesAround(lines, start, end)
		}
		if a.allows(target, secret) {
			return false
		}
	}
	return true
}

// linesAround returns the lines of text[start:end], but no more than lookBack bytes on either side.
func linesAround(text []byte, start, end int) []byte {
	least, most := max(start-lookBack, 0), min(end+lookBack, len(text))
	if i := bytes.IndexByte(text[end-1:most], '\n'); i >= 0 {
		most = end - 1 + i
	}
	return text[min(least+bytes.LastIndexByte(text[least:start], '\n')+1, most):most]
}

func (a *allowlist) allows(target, secret []byte) bool {
	stopped := len(a.stopWords) > 0 && containsAny(bytes.ToLower(secret), a.stopWords)
	if stopped && !a.All {
		return true
	}
	matched := slices.ContainsFunc(a.regexes, func(re lazyRegexp) bool { return re().Match(target) })
	if !a.All {
		return matched
	}
	return (matched || stopped) && matched == (len(a.regexes) > 0) && stopped == (len(a.stopWords) > 0) &&
		a.pathMatches == (len(a.paths) > 0)
}

// entropy is Shannon's, over the characters. As in gitleaks, their shares are of the length in bytes.
func entropy(text []byte) float64 {
	chars := bytes.Runes(text)
	slices.Sort(chars)
	sum := 0.0
	for start, i := 0, 1; i <= len(chars); i++ {
		if i == len(chars) || chars[i] != chars[start] {
			share := float64(i-start) / float64(len(text))
			sum -= share * math.Log2(share)
			start = i
		}
	}
	return sum
}
