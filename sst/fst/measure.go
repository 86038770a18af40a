package fst

import (
	"github.com/kxrun/kx/internal/graph"
	"github.com/kxrun/kx/sst/syntax"
)

// size is a lower bound on the states that a term expands to.
type size struct {
	own      int64 // states that nothing else shares
	tail     int64 // states of a rule called in tail position, which other alternatives may share
	mustRead bool  // false if in doubt
}

// huge is where sizes stop growing; a product of two cannot overflow.
const huge = mostStates + 1

func (s size) total() int64 { return min(s.own+s.tail, huge) }

func (s size) states() int { return int(s.total()) }

// measure refuses, in time linear in the source, nearly every program that would expand too far.
func (j *job) measure() {
	rules := j.program.Rules
	callees := make([][]int32, len(rules))
	for i, rule := range rules {
		for n := range rule.Body.All() {
			if n.Op == syntax.Ref {
				callees[i] = append(callees[i], int32(n.Rule.Index))
			}
		}
	}
	component := graph.ComponentsOf(callees)
	// Callees come first. Within a cycle, a rule that is not yet measured counts as nothing.
	_, order := graph.Reverse(len(rules), func(visit func(from, to int32)) {
		for i, c := range component {
			visit(int32(i), c)
		}
	})
	j.sizes = make([]size, len(rules))
	for _, i := range order {
		j.sizes[i] = j.sizeOf(rules[i].Body)
	}

	var total int64
	for _, stage := range j.program.Stages {
		total += j.sizes[stage.Index].total()
		if total > int64(j.room) {
			j.exceed(int32(j.culprit(stage, callees).Pos))
			return
		}
	}
}

// culprit descends from a rule that is too large to one that is too large though no rule that it calls is.
func (j *job) culprit(rule *syntax.Rule, callees [][]int32) *syntax.Rule {
	seen := make([]bool, len(callees))
	for next := rule; next != nil; {
		rule, next = next, nil
		seen[rule.Index] = true
		for _, i := range callees[rule.Index] {
			if !seen[i] && j.sizes[i].states() > j.room {
				next = j.program.Rules[i]
				break
			}
		}
	}
	return rule
}

func (j *job) sizeOf(n *syntax.Node) size {
	if !j.poll(1) {
		return size{}
	}
	s := size{own: 1}
	switch n.Op {
	case syntax.Literal:
		s = size{own: int64(len(n.Text)), mustRead: true}
	case syntax.Bytes:
		s.mustRead = true
	case syntax.Chars:
		s = size{own: j.classes[j.classID(n)].states, mustRead: true}
	case syntax.Ref:
		rule := j.sizes[n.Rule.Index]
		s = size{tail: rule.total() + 1, mustRead: rule.mustRead}
	case syntax.Seq:
		s = size{}
		for _, sub := range n.Sub {
			part := j.sizeOf(sub)
			s = size{own: min(s.total()+part.own, huge), tail: part.tail, mustRead: s.mustRead || part.mustRead}
		}
	case syntax.Alt:
		s = size{own: -1, mustRead: true}
		for _, sub := range n.Sub {
			part := j.sizeOf(sub)
			s = size{own: min(s.own+1+part.own, huge), tail: max(s.tail, part.tail), mustRead: s.mustRead && part.mustRead}
		}
	case syntax.Repeat:
		s = j.sizeOfRepeat(n)
	case syntax.Mute, syntax.Group:
		s = j.sizeOf(n.Sub[0])
	case syntax.Capture, syntax.Call, syntax.Label:
		part := j.sizeOf(n.Sub[0])
		s = size{own: part.total() + 1, mustRead: part.mustRead}
	case syntax.Approx:
		// Part of it may be dead, and is then not copied: one copy is all that is sure.
		s.own = j.sizeOf(n.Sub[0]).total() + int64(n.Max) + 1
	}
	s.own = min(s.own, huge)
	return s
}

func (j *job) sizeOfRepeat(n *syntax.Node) size {
	if n.Max == 0 {
		return size{own: 1}
	}
	part := j.sizeOf(n.Sub[0])
	mustRead := part.mustRead && n.Min > 0
	if n.Max != syntax.Unbounded {
		return size{own: int64(n.Max-1)*part.total() + part.own + int64(n.Max-n.Min), tail: part.tail, mustRead: mustRead}
	}
	copies := int64(n.Min) + 1
	if mustRead {
		if j.shareable == nil {
			j.shareable = map[*syntax.Node]bool{}
		}
		j.shareable[n] = true
		copies--
	}
	return size{own: copies*part.total() + 1, mustRead: mustRead}
}
