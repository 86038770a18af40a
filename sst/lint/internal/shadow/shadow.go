// Package shadow finds the patterns in an ordered list that can never win.
//
// At each place the earliest pattern that matches is taken, however short its match. So after "abc", the pattern
// "abcdef" never wins: each of its matches starts with a match of the first. To find out, the later pattern's automaton
// and the earlier ones' read all texts together, in search of one that the later matches before any other has.
package shadow

import (
	"fmt"
	"regexp/syntax"
	"slices"
	"unicode"

	"github.com/kxrun/kx/sst/replace"
)

// budget is how many steps all searches together may take, which is a few milliseconds. Without it a verdict could
// take exponential time. A pattern that is left undecided is taken to win.
const budget = 100_000

// Loser is a pattern that can never win.
type Loser struct {
	Index  int
	Winner int // the index of an earlier pattern that always wins in its place, or Nobody or Several
}

// The winners that are no index.
const (
	Nobody  = -1 // the pattern never matches at all
	Several = -2 // it takes more than one of the earlier patterns to beat it
)

// Find takes patterns in the syntax of package regexp, and passes over those that are not valid.
// With inLines, no text holds a newline.
func Find(patterns []string, inLines bool) []Loser {
	s := search{patterns: patterns, progs: make([]*syntax.Prog, len(patterns)), inLines: inLines, steps: budget}
	var losers []Loser
	var all, notPlain []int
	plain := map[string]int{} // long lists are mostly of plain texts, which need no search among themselves
	for i, pattern := range patterns {
		text, isPlain := pattern, replace.IsPlain(pattern)
		if !isPlain {
			prog := s.prog(i)
			if prog == nil {
				continue
			}
			text, isPlain = prog.Prefix()
		}
		rivals, winner, loses := all, Nobody, false
		if isPlain {
			rivals = notPlain
			for end := 0; end <= len(text) && !loses; end++ {
				winner, loses = plain[text[:end]]
			}
		}
		if !loses && s.steps > 0 && (len(rivals) > 0 || inLines) && s.loses(i, rivals) {
			winner, loses = s.blame(i, rivals), true
		}
		switch {
		case loses:
			losers = append(losers, Loser{i, winner})
		case isPlain:
			all, plain[text] = append(all, i), i
		default:
			all, notPlain = append(all, i), append(notPlain, i)
		}
	}
	return losers
}

func compile(pattern string) *syntax.Prog {
	re, err := syntax.Parse(pattern, syntax.Perl)
	if err != nil {
		return nil
	}
	prog, _ := syntax.Compile(re.Simplify())
	return prog
}

// prog compiles a pattern when it is first needed. It returns nil for one that is not valid.
func (s *search) prog(pattern int) *syntax.Prog {
	if s.progs[pattern] == nil {
		s.progs[pattern] = compile(s.patterns[pattern])
	}
	return s.progs[pattern]
}

type search struct {
	patterns []string
	progs    []*syntax.Prog
	inLines  bool
	steps    int
}

// thread is a place in the automaton of a pattern.
type thread struct {
	pattern int
	pc      uint32
}

// state is where the automata are after some text, whose last character is like previous.
type state struct {
	threads  []thread
	previous rune
}

// edge stands for the start or the end of the text, as in [syntax.EmptyOpContext].
const edge = -1

// blame returns the Winner for a pattern that loses to the rivals.
func (s *search) blame(pattern int, rivals []int) int {
	if s.loses(pattern, nil) {
		return Nobody
	}
	for i := range rivals {
		if s.loses(pattern, rivals[i:i+1]) {
			return rivals[i]
		}
	}
	return Several
}

func (s *search) loses(pattern int, rivals []int) bool {
	var start []thread
	for _, i := range append(slices.Clip(rivals), pattern) {
		start = append(start, thread{i, uint32(s.prog(i).Start)})
	}
	open := []state{{start, edge}, {start, ' '}, {start, 'a'}}
	if !s.inLines {
		open = append(open, state{start, '\n'})
	}
	seen := map[string]bool{}
	for len(open) > 0 {
		from := open[len(open)-1]
		open = open[:len(open)-1]
		for _, char := range s.alphabet(from.threads) {
			if s.steps < 0 {
				return false
			}
			next, first := s.step(from, char)
			if first == pattern {
				return false
			}
			if first >= 0 || !isAlive(next, pattern) {
				continue
			}
			to := state{next, kindOf(char)}
			if key := fmt.Sprint(to); !seen[key] {
				seen[key], open = true, append(open, to)
			}
		}
	}
	return true
}

func isAlive(threads []thread, pattern int) bool {
	return slices.ContainsFunc(threads, func(t thread) bool { return t.pattern == pattern })
}

// step reads a character. It also returns the earliest pattern that matches just before it, or -1.
func (s *search) step(from state, char rune) (next []thread, first int) {
	first = -1
	s.follow(from.threads, syntax.EmptyOpContext(from.previous, char), func(t thread, inst *syntax.Inst) {
		if inst.Op == syntax.InstMatch && first < 0 {
			first = t.pattern
		}
		if inst.Op != syntax.InstMatch && char != edge && inst.MatchRune(char) {
			next = append(next, thread{t.pattern, inst.Out})
		}
	})
	return next, first
}

// follow visits the instructions that read or match, and that the threads reach where the given assertions hold.
func (s *search) follow(threads []thread, holds syntax.EmptyOp, visit func(thread, *syntax.Inst)) {
	seen := map[thread]bool{}
	var reach func(pattern int, pc uint32)
	reach = func(pattern int, pc uint32) {
		t, inst := thread{pattern, pc}, &s.progs[pattern].Inst[pc]
		if seen[t] {
			return
		}
		seen[t] = true
		s.steps--
		switch inst.Op {
		case syntax.InstFail:
		case syntax.InstAlt, syntax.InstAltMatch:
			reach(pattern, inst.Out)
			reach(pattern, inst.Arg)
		case syntax.InstCapture, syntax.InstNop:
			reach(pattern, inst.Out)
		case syntax.InstEmptyWidth:
			if syntax.EmptyOp(inst.Arg)&^holds == 0 {
				reach(pattern, inst.Out)
			}
		default:
			visit(t, inst)
		}
	}
	for _, t := range threads {
		reach(t.pattern, t.pc)
	}
}

// alphabet has the end of the text, and a character from each range that the threads or an assertion tell apart.
func (s *search) alphabet(threads []thread) []rune {
	chars := []rune{edge, 0, '\n', '\n' + 1, '0', '9' + 1, 'A', 'Z' + 1, '_', '_' + 1, 'a', 'z' + 1}
	s.follow(threads, ^syntax.EmptyOp(0), func(_ thread, inst *syntax.Inst) {
		for _, bound := range inst.Rune {
			chars = append(chars, bound, bound+1)
			for c := unicode.SimpleFold(bound); len(inst.Rune) == 1 && c != bound; c = unicode.SimpleFold(c) {
				chars = append(chars, c, c+1)
			}
		}
	})
	slices.Sort(chars)
	return slices.DeleteFunc(slices.Compact(chars), func(c rune) bool { return c > unicode.MaxRune || c == '\n' && s.inLines })
}

// kindOf returns one character for all that assertions treat alike.
func kindOf(char rune) rune {
	switch {
	case char == '\n':
		return char
	case syntax.IsWordChar(char):
		return 'a'
	}
	return ' '
}
