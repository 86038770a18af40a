package trace

import (
	"slices"
	"sort"
	"strconv"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/funcs"
	"github.com/kxrun/kx/sst/syntax"
)

// Note [Markers]
//
// A marker is a write of a register whose name is the number of a site. The marked program only reads and passes
// markers. Writing ‹…› for a marker,
//
//	row := key ~/=/ "x"     becomes     row := ‹call key› key ‹term /=/› ~/=/ ‹term "x"›
//
// Nothing marks the end of a call, as that would take a call out of tail position. A marker's site knows its own
// rule, so the next marker shows which calls have ended.
//
// The marked program must have the same points (Note [Points] in fst), or a loop that can read nothing might take
// another way. Markers therefore go only before a term, or after one that has a continuation of its own anyway.
// A mute would drop the markers within it, so it moves down to the reads, and each rule has a muted copy.
// Both copies share what is under a mute, which becomes a rule of its own.

// site is what a marker stands for.
type site struct {
	node   *syntax.Node
	rule   *syntax.Rule // that holds it
	closes bool         // it comes after the node, not before it
	exact  Place        // of the node itself, which may be a part of a regex
	part   Part         // as the part starts out
}

type marker struct {
	program *syntax.Program
	config  *config.Config
	copies  []*syntax.Rule // of each rule, the plain one and then the muted one; after those, the rules in muted
	queue   []int          // the copies that are called but have no body yet
	muted   map[*syntax.Node]*syntax.Rule
	sites   map[string]*site
	tokens  map[*syntax.Source][]syntax.Token
}

func mark(p *syntax.Program, c *config.Config) (*syntax.Program, map[string]*site) {
	m := &marker{program: p, config: c, sites: map[string]*site{}, tokens: map[*syntax.Source][]syntax.Token{}}
	m.muted = map[*syntax.Node]*syntax.Rule{}
	for _, rule := range p.Rules {
		for range 2 {
			c := *rule
			c.Index, c.Body = len(m.copies), unmarked
			m.copies = append(m.copies, &c)
		}
	}
	marked := *p
	marked.Stages = nil
	for _, rule := range p.Stages {
		marked.Stages = append(marked.Stages, m.copyOf(rule, false))
	}
	for i := 0; i < len(m.queue); i++ {
		rule, muted := p.Rules[m.queue[i]/2], m.queue[i]%2 == 1
		m.copies[m.queue[i]].Body = m.term(rule.Body, rule, muted)
	}
	marked.Rules = m.copies
	return &marked, m.sites
}

// The bodies of a copy that nothing calls, and of one that waits in the queue.
var unmarked, queued = &syntax.Node{}, &syntax.Node{}

func (m *marker) copyOf(rule *syntax.Rule, muted bool) *syntax.Rule {
	index := 2 * rule.Index
	if muted {
		index++
	}
	if c := m.copies[index]; c.Body == unmarked {
		c.Body, m.queue = queued, append(m.queue, index)
	}
	return m.copies[index]
}

// mutedTerm returns a rule for the term under a mute.
func (m *marker) mutedTerm(n *syntax.Node, rule *syntax.Rule) *syntax.Rule {
	if m.muted[n] == nil {
		c := *rule
		c.Index, m.copies, m.muted[n] = len(m.copies), append(m.copies, &c), &c
		c.Body = m.term(n, rule, true)
	}
	return m.muted[n]
}

// term returns the marked copy of a term of a rule.
func (m *marker) term(n *syntax.Node, rule *syntax.Rule, muted bool) *syntax.Node {
	like := func(op syntax.Op, sub ...*syntax.Node) *syntax.Node {
		return &syntax.Node{Op: op, Pos: n.Pos, End: n.End, Min: n.Min, Max: n.Max, Lazy: n.Lazy, Sub: sub}
	}
	markerOf := func(part Part, closes bool) *syntax.Node {
		write := like(syntax.Write)
		write.Text, part.Muted = strconv.Itoa(len(m.sites)), muted
		m.sites[write.Text] = &site{node: n, rule: rule, closes: closes, exact: locate(m.program, int(n.Pos), int(n.End)), part: part}
		return write
	}
	around := func(kind Kind, body *syntax.Node) *syntax.Node {
		part := Part{Kind: kind, Name: n.Text, Place: locate(m.program, int(n.Pos), int(n.End))}
		return like(syntax.Seq, markerOf(part, false), body, markerOf(part, true))
	}
	switch n.Op {
	case syntax.Literal, syntax.Bytes, syntax.Chars:
		if muted {
			return like(syntax.Seq, markerOf(m.termPart(n), false), like(syntax.Mute, n))
		}
		return like(syntax.Seq, markerOf(m.termPart(n), false), n)
	case syntax.Text, syntax.Write:
		return markerOf(m.termPart(n), false)
	case syntax.Ref:
		call := like(syntax.Ref)
		call.Rule = m.copyOf(n.Rule, muted)
		return like(syntax.Seq, markerOf(rulePart(m.program, n.Rule), false), call)
	case syntax.Group:
		return m.term(n.Sub[0], rule, muted)
	case syntax.Mute:
		call := like(syntax.Ref)
		call.Rule = m.mutedTerm(n.Sub[0], rule)
		return call
	case syntax.Capture:
		return around(Register, m.term(n.Sub[0], rule, muted))
	case syntax.Call:
		muted = muted && !funcs.IsFail(n.Text, m.config) // as in fst: ~ does not turn a check off
		return around(Function, m.term(n.Sub[0], rule, muted))
	case syntax.Label:
		return around(Label, m.term(n.Sub[0], rule, muted))
	case syntax.Approx:
		return around(Approx, like(syntax.Approx, m.term(n.Sub[0], rule, muted)))
	case syntax.Seq, syntax.Alt, syntax.Repeat:
		c := like(n.Op)
		for _, sub := range n.Sub {
			c.Sub = append(c.Sub, m.term(sub, rule, muted))
		}
		return c
	}
	return n
}

func rulePart(p *syntax.Program, rule *syntax.Rule) Part {
	return Part{Kind: Rule, Name: rule.Name, Place: locate(p, rule.Pos, rule.End)}
}

func locate(p *syntax.Program, pos, end int) Place {
	source, at := p.Locate(pos)
	return Place{source, at, min(at+end-pos, len(source.Text))}
}

// termPart takes a whole regex as the term, since its single characters and classes would be too many to read.
func (m *marker) termPart(n *syntax.Node) Part {
	place := locate(m.program, int(n.Pos), int(n.End))
	tokens, known := m.tokens[place.Source]
	if !known {
		tokens = slices.DeleteFunc(slices.Collect(syntax.Tokens(place.Source.Text)), func(t syntax.Token) bool {
			return t.Kind == syntax.CommentToken
		})
		m.tokens[place.Source] = tokens
	}
	i := sort.Search(len(tokens), func(i int) bool { return tokens[i].End > place.Pos })
	if i < len(tokens) && tokens[i].Pos < place.End {
		place.Pos, place.End = tokens[i].Pos, tokens[i].End
	}
	return Part{Kind: Term, Name: place.Text(), Place: place}
}
