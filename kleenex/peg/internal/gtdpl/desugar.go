package gtdpl

import (
	"slices"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/sst/chartrie"
	"github.com/kxrun/kx/sst/syntax"
)

// mode is the setting in which a term runs. A rule gets a copy for each mode that calls it.
type mode struct{ muted, negated bool }

// scope is a mode, and whether nothing in the term's own rule waits for the term.
type scope struct {
	mode
	tail bool
}

func (s scope) inner() scope { return scope{mode: s.mode} }

// before is the scope of a term that next follows.
func (s scope) before(next ID) scope { return scope{s.mode, s.tail && next == EmptyID} }

// term desugars a node:
//
//	t u = t[u,F]    t | u = t[E,u]    t* = t[t*,E]    ^t = t[F,E]    &t = ^^t
func (b *builder) term(n *syntax.Node, s scope) ID {
	if b.full(n) {
		return FailID
	}
	switch n.Op {
	case syntax.Empty:
		return EmptyID
	case syntax.Literal:
		return b.literal(n.Text, s.mode)
	case syntax.Bytes:
		return b.read(n.Class.Set, s.mode)
	case syntax.Chars:
		return b.trie(slices.Concat(chartrie.ByLength(n.Class.Ranges)...), s.mode)
	case syntax.Ref:
		return b.call(n, s.mode)
	case syntax.Seq:
		next := EmptyID
		for _, sub := range slices.Backward(n.Sub) {
			next = b.followed(sub, next, s)
		}
		return next
	case syntax.Alt:
		last := len(n.Sub) - 1
		next := b.term(n.Sub[last], s)
		for _, sub := range slices.Backward(n.Sub[:last]) {
			next = b.cond(b.term(sub, s), EmptyID, next, s)
		}
		return next
	case syntax.Repeat:
		return b.repeat(n, EmptyID, s)
	case syntax.Mute:
		s.muted = true
		return b.term(n.Sub[0], s)
	case syntax.Text, syntax.Write, syntax.Capture, syntax.Call:
		return b.action(n, s)
	case syntax.Predicate, syntax.Ahead:
		inside := scope{mode: mode{muted: true, negated: s.negated != n.Negate}}
		return b.predicate(b.term(n.Sub[0], inside), n.Negate, s.mode)
	case syntax.LineEnd:
		inside := scope{mode: mode{muted: true, negated: s.negated}}
		ends := b.cond(b.literal("\r\n", inside.mode), EmptyID, EndID, inside)
		return b.predicate(b.cond(b.literal("\n", inside.mode), EmptyID, ends, inside), false, s.mode)
	case syntax.Approx:
		b.report(n, "a grammar cannot match approximately", "")
	default:
		b.report(n, "a grammar cannot look behind", `of the assertions it has (?=…), (?!…), $ and \z; the predicate ^t stands outside the slashes`)
	}
	return FailID
}

// followed desugars n and then next. A repetition takes next as its way out, as in t* u = t[t* u, u],
// so that one byte can tell whether it goes on without a look at the stack.
func (b *builder) followed(n *syntax.Node, next ID, s scope) ID {
	if n.Op == syntax.Repeat {
		return b.repeat(n, next, s)
	}
	return b.seq(b.term(n, s.before(next)), next, s)
}

func (b *builder) repeat(n *syntax.Node, exit ID, s scope) ID {
	if n.Lazy {
		b.report(n, "a repetition in a grammar cannot be lazy, as it is never tried again",
			"to stop before u, write (^u t)*")
	}
	body := b.term(n.Sub[0], s.inner())
	next := exit
	if n.Max == syntax.Unbounded {
		next = b.cond(body, ID(len(b.rules)), exit, s)
		b.loops = append(b.loops, site{body, n})
	}
	// The last round is in tail position, where its own sequences count as nesting.
	round := func() ID {
		if s.tail && next == EmptyID && b.calls[body] {
			return b.term(n.Sub[0], s)
		}
		return body
	}
	for i := n.Min; i < n.Max && !b.full(n); i++ {
		next = b.cond(round(), next, exit, s)
	}
	for i := int32(0); i < n.Min && !b.full(n); i++ {
		next = b.seq(round(), next, s)
	}
	return next
}

func (b *builder) action(n *syntax.Node, s scope) ID {
	switch {
	case s.muted && len(n.Sub) > 0:
		return b.term(n.Sub[0], s)
	case s.muted || n.Op == syntax.Text && n.Text == "":
		return EmptyID
	case n.Op == syntax.Text:
		return b.shared(Rule{Kind: Text, Arg: b.texts.index(n.Text)})
	case n.Op == syntax.Write:
		return b.shared(Rule{Kind: Write, Arg: b.registers.index(n.Text)})
	case n.Op == syntax.Capture:
		return b.captured(n, Rule{Kind: Pop, Arg: b.registers.index(n.Text)}, s)
	}
	return b.captured(n, Rule{Kind: Call, Arg: b.funcs.index(n.Text)}, s)
}

func (b *builder) captured(n *syntax.Node, closing Rule, s scope) ID {
	return b.seq(b.shared(Rule{Kind: Push}), b.followed(n.Sub[0], b.shared(closing), s), s)
}

func (b *builder) predicate(t ID, negate bool, m mode) ID {
	if !negate {
		t = b.cond(t, FailID, EmptyID, scope{mode: mode{negated: !m.negated}})
	}
	return b.cond(t, FailID, EmptyID, scope{mode: m})
}

func (b *builder) literal(text string, m mode) ID {
	next := EmptyID
	for i := len(text) - 1; i >= 0 && len(b.rules) <= b.room; i-- {
		next = b.seq(b.read(byteset.Of(text[i]), m), next, scope{mode: m})
	}
	return next
}

func (b *builder) trie(trie chartrie.Trie, m mode) ID {
	others := FailID
	for _, branch := range trie {
		rest := EmptyID
		if len(branch.Rest) > 0 {
			rest = b.trie(branch.Rest, m)
		}
		others = b.cond(b.read(branch.Set, m), rest, others, scope{mode: m})
	}
	return others
}

func (b *builder) read(set byteset.Set, m mode) ID {
	return b.shared(Rule{Kind: Byte, Arg: b.sets.index(set), Echo: !m.muted, Negated: m.negated})
}

func (b *builder) seq(x, y ID, s scope) ID {
	switch {
	case x == EmptyID:
		return y
	case y == EmptyID:
		return x
	}
	return b.cond(x, y, FailID, s)
}

func (b *builder) cond(x, y, z ID, s scope) ID {
	id := b.add(Rule{Kind: Cond, X: x, Y: y, Z: z, Negated: s.negated, Nests: s.tail && b.calls[x] && y != EmptyID})
	b.calls[id] = b.calls[x] || b.calls[y] || b.calls[z]
	return id
}
