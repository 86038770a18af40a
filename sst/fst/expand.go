package fst

import (
	"github.com/kxrun/kx/internal/funcs"
	"github.com/kxrun/kx/sst/syntax"
)

// Note [Points]
//
// Take `("x" | /a/)+` on "aa", which writes "xaa". The first, required copy of the term prefers "x". In the loop after
// it, "x" would lead back to the start of the loop without reading, so there the a's are read.
//
// A way does not count if it comes back to the same point without reading, so
// which states are shared is part of a program's meaning. A point is a term, what
// is left to do after it, and whether it is muted. Each point gets states of its
// own, with two exceptions that change no result:
//
//   - The last required copy of t in t+ is also the loop's body if t must read,
//     since then no way passes from one copy into the same place in the other
//     without reading.
//   - Later passes drop or copy states that have one way out. A way that
//     visits such a state twice visits the next choice state twice too.

// continuation is what is left to do after a term. Those with different
// frames are different, even if they lead to the same state.
type continuation struct {
	to    ID
	frame int32
}

// scope is what the terms around a term change about it.
type scope struct {
	call     int32 // see Note [Open rules]
	mute     bool
	bytewise bool // classes are needed as bytes at once, and no loop may share states
}

// instance identifies one expansion of a rule.
type instance struct {
	rule, frame int32
	mute        bool
}

// mutedTerm identifies one expansion of a term right under a ~.
type mutedTerm struct {
	term *syntax.Node
	next continuation
}

type expansion struct {
	entry ID
	call  int32
}

type pendingRule struct {
	entry ID
	body  *syntax.Node
	next  continuation
	scope scope
}

func (b *builder) then(to ID) continuation {
	b.frames++
	return continuation{to, b.frames}
}

// expandAll makes n the whole transducer. Rules wait in a list, since calls can chain far deeper than terms nest.
func (b *builder) expandAll(n *syntax.Node, in scope) {
	b.start = b.expand(n, b.then(acceptID), in)
	for len(b.pending) > 0 && b.err == nil {
		p := b.pending[len(b.pending)-1]
		b.pending = b.pending[:len(b.pending)-1]
		body := b.expand(p.body, p.next, p.scope)
		b.states[p.entry].Next = body
	}
}

// expand returns the first state of n. Every term adds a state, if only a skip, so that the limit bounds the time.
func (b *builder) expand(n *syntax.Node, next continuation, in scope) ID {
	if b.err != nil {
		return deadID
	}
	switch n.Op {
	case syntax.Literal:
		to, origin := next.to, b.originIn(in.call, n.Pos)
		for i := len(n.Text) - 1; i >= 0 && b.err == nil; i-- {
			to = b.add(State{Kind: Read, Echo: !in.mute, Next: to, Arg: b.byteID(n.Text[i])}, origin)
		}
		return to
	case syntax.Bytes:
		return b.add(State{Kind: Read, Echo: !in.mute, Next: next.to, Arg: b.setID(n.Class.Set)}, b.originIn(in.call, n.Pos))
	case syntax.Chars:
		s := State{Kind: readClass, Echo: !in.mute, Next: next.to, Arg: b.classID(n)}
		if in.bytewise {
			return b.expandClass(s, b.originIn(in.call, n.Pos))
		}
		b.hasClasses = true
		return b.add(s, b.originIn(in.call, n.Pos))
	case syntax.Text:
		if !in.mute && n.Text != "" {
			return b.addString(Text, n.Text, next.to, n.Pos)
		}
	case syntax.Write:
		if !in.mute {
			return b.addString(Write, n.Text, next.to, n.Pos)
		}
	case syntax.Ref:
		return b.expandRef(n, next, in)
	case syntax.Seq:
		for i := len(n.Sub) - 1; i >= 0; i-- {
			next = b.then(b.expand(n.Sub[i], next, in))
		}
		return next.to
	case syntax.Alt:
		rest := b.expand(n.Sub[len(n.Sub)-1], next, in)
		for i := len(n.Sub) - 2; i >= 0 && b.err == nil; i-- {
			rest = b.add(choice(b.expand(n.Sub[i], next, in), rest), n.Sub[i].Pos)
		}
		return rest
	case syntax.Repeat:
		return b.expandRepeat(n, next, in)
	case syntax.Mute, syntax.Group:
		return b.expandWrapped(n, next, in)
	case syntax.Capture:
		return b.expandCapture(n, Pop, next, in)
	case syntax.Call:
		if funcs.IsFail(n.Text, b.config) {
			in.mute = false // a check that ~ turned off would let bad input through
			return b.add(State{Kind: Note, Next: b.expandCapture(n, Call, next, in)}, n.Pos)
		}
		return b.expandCapture(n, Call, next, in)
	case syntax.Label:
		return b.expandLabel(n, next, in)
	case syntax.Approx:
		return b.expandApprox(n, next, in)
	case syntax.Ahead, syntax.Behind, syntax.Boundary, syntax.LineEnd:
		b.hasAsserts = true
		return b.add(State{Kind: assertion, Next: next.to, Arg: b.conditionID(n)}, n.Pos)
	}
	return b.add(State{Kind: skip, Next: next.to}, n.Pos)
}

// expandWrapped expands the term within groups and mutes. In `r := "x" ~r | ~/a*/`, the rule is expanded both with and
// without ~, but /a*/ is muted in both and has the same left to do, so it is one point.
func (b *builder) expandWrapped(n *syntax.Node, next continuation, in scope) ID {
	mutes := false
	for ; n.Op == syntax.Mute || n.Op == syntax.Group; n = n.Sub[0] {
		mutes = mutes || n.Op == syntax.Mute
		b.spend(1, n.Sub[0].Pos) // these alone add no state
	}
	in.mute = in.mute || mutes
	if !mutes || len(n.Sub) == 0 {
		return b.expand(n, next, in)
	}
	key := mutedTerm{n, next}
	entry, known := b.muted[key]
	if !known {
		if b.muted == nil {
			b.muted = map[mutedTerm]ID{}
		}
		entry = b.expand(n, next, in)
		b.muted[key] = entry
	}
	return entry
}

// expandRef gives a call in tail position the states that the rule already has, which closes its loop.
func (b *builder) expandRef(n *syntax.Node, next continuation, in scope) ID {
	key := instance{int32(n.Rule.Index), next.frame, in.mute}
	if known, ok := b.rules[key]; ok {
		b.shareCall(known.call, in.call)
		return known.entry
	}
	if b.rules == nil {
		b.rules = map[instance]expansion{}
	}
	in.call = b.newCall(n.Rule, in.call, next.frame)
	entry := b.add(State{Kind: skip}, n.Pos)
	b.rules[key] = expansion{entry, in.call}
	b.pending = append(b.pending, pendingRule{entry, n.Rule.Body, next, in})
	return entry
}

func (b *builder) expandRepeat(n *syntax.Node, next continuation, in scope) ID {
	exit, required := next.to, n.Min
	again := func(body ID) State {
		if n.Lazy {
			return choice(exit, body)
		}
		return choice(body, exit)
	}
	if n.Max == syntax.Unbounded {
		loop := b.add(State{}, n.Pos)
		body := b.expand(n.Sub[0], b.then(loop), in)
		b.states[loop] = again(body)
		next = b.then(loop)
		if b.shareable[n] && !in.bytewise {
			next.to = body
			required--
		}
	}
	for i := n.Min; i < n.Max && b.err == nil; i++ {
		next = b.then(b.add(again(b.expand(n.Sub[0], next, in)), n.Pos))
	}
	for ; required > 0 && b.err == nil; required-- {
		next = b.then(b.expand(n.Sub[0], next, in))
	}
	if n.Min == n.Max && n.Max <= 1 {
		return b.add(State{Kind: skip, Next: next.to}, n.Pos)
	}
	return next.to
}

func (b *builder) expandCapture(n *syntax.Node, closer Kind, next continuation, in scope) ID {
	if in.mute {
		return b.add(State{Kind: skip, Next: b.expand(n.Sub[0], b.then(next.to), in)}, n.Pos)
	}
	end := b.addString(closer, n.Text, next.to, n.Pos)
	return b.add(State{Kind: Push, Next: b.expand(n.Sub[0], b.then(end), in)}, n.Pos)
}

// expandLabel makes the same points whether or not anybody listens, so that the same way wins.
func (b *builder) expandLabel(n *syntax.Node, next continuation, in scope) ID {
	if !b.config.Labels {
		return b.add(State{Kind: skip, Next: b.expand(n.Sub[0], b.then(next.to), in)}, n.Pos)
	}
	end := b.add(State{Kind: Note, Next: b.addString(Report, n.Text, next.to, n.Pos)}, n.Pos)
	return b.add(State{Kind: Note, Next: b.expand(n.Sub[0], b.then(end), in)}, n.Pos)
}
