package parse_test

import (
	"fmt"
	"slices"
	"strings"

	"pgregory.net/rapid"
)

// expr is a regex in the core forms. It shares nothing with the package but the source text.
type expr struct {
	op          byte // one of 1 c . | * and L, the lazy star
	letters     []string
	left, right *expr
}

var empty = &expr{op: '1'}

func letter(letters ...string) *expr { return &expr{op: 'c', letters: letters} }
func seq(l, r *expr) *expr           { return &expr{op: '.', left: l, right: r} }
func alt(l, r *expr) *expr           { return &expr{op: '|', left: l, right: r} }

func (e *expr) clone() *expr {
	if e == nil {
		return nil
	}
	return &expr{e.op, e.letters, e.left.clone(), e.right.clone()}
}

// drawRegex returns a regex and its core form. Each letter is one character of the alphabet.
func drawRegex(t *rapid.T, depth int, a, b string) (string, *expr) {
	if depth == 0 {
		switch rapid.IntRange(0, 15).Draw(t, "atom") {
		case 0, 1, 2, 3, 4, 5:
			return a, letter(a)
		case 6, 7, 8, 9:
			return b, letter(b)
		case 10, 11, 12:
			if len(a) != len(b) {
				return "[" + a + b + "]", alt(letter(a), letter(b))
			}
			return "[" + a + b + "]", letter(a, b)
		case 13, 14:
			return "(?:)", empty
		}
		return `[^\x00-\xff]`, letter()
	}
	sub := func() (string, *expr) { return drawRegex(t, rapid.IntRange(0, depth-1).Draw(t, "depth"), a, b) }
	x, l := sub()
	switch form := rapid.SampledFrom([]string{".", "|", "*", ".", "|", "*", ".", "||", "+", "?", "*?", "??", "{1,3}"}).Draw(t, "form"); form {
	case ".":
		y, r := sub()
		return x + y, seq(l, r)
	case "|":
		y, r := sub()
		return fmt.Sprintf("(%s|%s)", x, y), alt(l, r)
	case "||":
		y, m := sub()
		z, r := sub()
		return fmt.Sprintf("(%s|%s|%s)", x, y, z), alt(l, alt(m, r))
	default:
		return "(" + x + ")" + form, map[string]*expr{
			"*": {op: '*', left: l}, "*?": {op: 'L', left: l}, "+": seq(l, &expr{op: '*', left: l.clone()}),
			"?": alt(l, empty), "??": alt(empty, l), "{1,3}": seq(l, alt(seq(l.clone(), alt(l.clone(), empty)), empty)),
		}[form]
	}
}

// way is a path so far. It may not pass a choice twice between two reads.
type way struct {
	rest, code string
	passed     []*expr
}

// backtracker tries the left of each choice first. It gives up when its fuel runs out.
type backtracker struct{ fuel int }

func (b *backtracker) greedy(e *expr, input string) (code string, ok bool) {
	ok = b.try(e, way{rest: input}, func(w way) bool {
		code = w.code
		return w.rest == ""
	})
	return code, ok
}

func (b *backtracker) try(e *expr, w way, then func(way) bool) bool {
	b.fuel--
	if b.fuel < 0 {
		return false
	}
	switch e.op {
	case '1':
		return then(w)
	case 'c':
		return slices.ContainsFunc(e.letters, func(l string) bool {
			rest, ok := strings.CutPrefix(w.rest, l)
			return ok && then(way{rest: rest, code: w.code})
		})
	case '.':
		return b.try(e.left, w, func(w way) bool { return b.try(e.right, w, then) })
	}
	if slices.Contains(w.passed, e) {
		return false
	}
	passed := append(slices.Clip(w.passed), e)
	zero, one := way{w.rest, w.code + "0", passed}, way{w.rest, w.code + "1", passed}
	again := func(w way) bool { return b.try(e, w, then) }
	switch e.op {
	case '|':
		return b.try(e.left, zero, then) || b.try(e.right, one, then)
	case '*':
		return b.try(e.left, zero, again) || then(one)
	}
	return then(zero) || b.try(e.left, one, again)
}

// size counts the letters.
func (e *expr) size() int {
	if e == nil {
		return 0
	}
	return min(len(e.letters), 1) + e.left.size() + e.right.size()
}
