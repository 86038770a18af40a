package peg_test

import (
	"bytes"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/kxrun/kx/sst/syntax"
)

// progress is a backtracking parser's whole state. Each step makes a new one.
type progress struct {
	rest      string
	out       string
	registers map[string]string
}

// reference is the meaning of a grammar: plain recursive descent over its syntax tree.
func reference(grammar *syntax.Program, input string) (string, bool) {
	p, ok := descend(grammar.Stages[0].Body, progress{rest: input})
	return p.out, ok && p.rest == ""
}

func descend(n *syntax.Node, p progress) (progress, bool) {
	read := func(length int, ok bool) (progress, bool) {
		if ok {
			p.out, p.rest = p.out+p.rest[:length], p.rest[length:]
		}
		return p, ok
	}
	switch n.Op {
	case syntax.Literal:
		return read(len(n.Text), strings.HasPrefix(p.rest, n.Text))
	case syntax.Bytes:
		return read(1, p.rest != "" && n.Class.Set.Has(p.rest[0]))
	case syntax.Chars:
		c, size := utf8.DecodeRuneInString(p.rest)
		return read(size, size == utf8.RuneLen(c) &&
			slices.ContainsFunc(n.Class.Ranges, func(r syntax.Range) bool { return r.Lo <= c && c <= r.Hi }))
	case syntax.Text:
		p.out += n.Text
	case syntax.Write:
		p.out += p.registers[n.Text]
	case syntax.Ref:
		return descend(n.Rule.Body, p)
	case syntax.Seq:
		for _, sub := range n.Sub {
			var ok bool
			p, ok = descend(sub, p)
			if !ok {
				return p, false
			}
		}
	case syntax.Alt:
		for _, sub := range n.Sub {
			if q, ok := descend(sub, p); ok {
				return q, true
			}
		}
		return p, false
	case syntax.Repeat:
		for i := int32(0); i != n.Max; i++ {
			q, ok := descend(n.Sub[0], p)
			if !ok {
				return p, i >= n.Min
			}
			p = q
		}
	case syntax.Mute:
		q, ok := descend(n.Sub[0], p)
		p.rest = q.rest
		return p, ok
	case syntax.Capture, syntax.Call:
		q, ok := descend(n.Sub[0], progress{rest: p.rest, registers: p.registers})
		p.rest, p.registers = q.rest, map[string]string{}
		maps.Copy(p.registers, q.registers)
		if n.Op == syntax.Call {
			p.out += string(bytes.ToUpper([]byte(q.out)))
		} else {
			p.registers[n.Text] = q.out
		}
		return p, ok
	case syntax.Predicate, syntax.Ahead:
		_, ok := descend(n.Sub[0], p)
		return p, ok != n.Negate
	case syntax.LineEnd:
		return p, p.rest == "" || p.rest[0] == '\n' || strings.HasPrefix(p.rest, "\r\n")
	}
	return p, true
}
