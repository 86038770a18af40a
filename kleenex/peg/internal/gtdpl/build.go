package gtdpl

import (
	"cmp"
	"slices"
	"strings"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/sst/syntax"
)

// Build checks a grammar and returns a program for each stage, with at most maxRules rules in all.
// Its error is a *fault.CompileError or a *fault.LimitError.
func Build(grammar *syntax.Program, maxRules int) ([]*Program, error) {
	var programs []*Program
	room, used := maxRules, make([]bool, len(grammar.Rules))
	build := func(roots ...*syntax.Rule) (*Program, error) {
		b := newBuilder(grammar, room)
		p := b.program(roots)
		switch {
		case b.overflow != nil:
			return nil, grammar.Exceeded(fault.MaxTransducer, maxRules, int(b.overflow.Pos))
		case len(b.problems) > 0:
			return nil, b.err()
		}
		for v := range b.variants {
			used[v.rule.Index] = true
		}
		room -= len(b.rules)
		return p, nil
	}
	for _, stage := range grammar.Stages {
		p, err := build(stage)
		if err != nil {
			return nil, err
		}
		programs = append(programs, p)
	}
	// A rule that no stage calls must be sound too.
	unused := slices.DeleteFunc(slices.Clone(grammar.Rules), func(r *syntax.Rule) bool { return used[r.Index] })
	if len(unused) > 0 {
		if _, err := build(unused...); err != nil {
			return nil, err
		}
	}
	return programs, nil
}

type variant struct {
	rule *syntax.Rule
	mode
}

// site is a rule and the node that it came from.
type site struct {
	id   ID
	node *syntax.Node
}

type builder struct {
	grammar  *syntax.Program
	room     int
	overflow *syntax.Node // where the room ran out
	problems map[*syntax.Node]fault.Problem

	rules    []Rule
	calls    []bool // for each rule, whether it holds a call
	simple   map[Rule]ID
	variants map[variant]ID
	todo     []variant
	refs     map[ID]*syntax.Node
	loops    []site // the bodies of unbounded repetitions

	sets                    list[byteset.Set]
	texts, registers, funcs list[string]
}

// list numbers distinct values.
type list[T comparable] struct {
	values  []T
	indexes map[T]int32
}

func (l *list[T]) index(value T) int32 {
	i, ok := l.indexes[value]
	if !ok {
		if l.indexes == nil {
			l.indexes = map[T]int32{}
		}
		i = int32(len(l.values))
		l.indexes[value], l.values = i, append(l.values, value)
	}
	return i
}

func newBuilder(grammar *syntax.Program, room int) *builder {
	const mostRules = 1 << 29 // a rule's ID and a flag fit in 32 bits
	return &builder{
		grammar: grammar, room: min(room, mostRules), problems: map[*syntax.Node]fault.Problem{},
		rules: []Rule{EmptyID: {Kind: Empty}, FailID: {Kind: Fail}, EndID: {Kind: End}}, calls: make([]bool, 3),
		simple: map[Rule]ID{}, variants: map[variant]ID{}, refs: map[ID]*syntax.Node{},
	}
}

// program desugars the roots and what they call. The first root is the start. It returns nil if something is wrong.
func (b *builder) program(roots []*syntax.Rule) *Program {
	start := b.variant(variant{rule: roots[0]})
	for _, root := range roots[1:] {
		b.variant(variant{rule: root})
	}
	for ; len(b.todo) > 0; b.todo = b.todo[1:] {
		v := b.todo[0]
		body := b.term(v.rule.Body, scope{v.mode, true})
		b.rules[b.variants[v]].X = body
		if b.full(v.rule.Body) {
			return nil
		}
	}
	empty := nullable(b.rules)
	for _, loop := range b.loops {
		if empty[loop.id] {
			b.report(loop.node, "this repetition can go round without reading", "make what it repeats read at least one byte")
		}
	}
	if len(b.problems) > 0 {
		return nil
	}
	sorted, cycle := order(b.rules, empty)
	if cycle != nil {
		b.reportCycle(cycle)
		return nil
	}
	rules, moved := renumber(b.rules, sorted)
	return &Program{
		Name: roots[0].Name, Start: moved[start], Rules: rules,
		Sets: b.sets.values, Texts: b.texts.values, Funcs: b.funcs.values, Registers: len(b.registers.values),
	}
}

func (b *builder) add(r Rule) ID {
	b.rules, b.calls = append(b.rules, r), append(b.calls, false)
	return ID(len(b.rules) - 1)
}

// shared adds a simple rule, unless it is there already.
func (b *builder) shared(r Rule) ID {
	id, ok := b.simple[r]
	if !ok {
		id = b.add(r)
		b.simple[r] = id
	}
	return id
}

// variant returns a jump to a rule's body, which is desugared later.
func (b *builder) variant(v variant) ID {
	id, ok := b.variants[v]
	if !ok {
		id = b.add(Rule{Kind: jump})
		b.variants[v], b.todo = id, append(b.todo, v)
	}
	return id
}

// call gives each reference a jump of its own, so that a cycle has places to show.
func (b *builder) call(ref *syntax.Node, m mode) ID {
	id := b.add(Rule{Kind: jump, X: b.variant(variant{ref.Rule, m})})
	b.calls[id], b.refs[id] = true, ref
	return id
}

func (b *builder) full(at *syntax.Node) bool {
	if b.overflow == nil && len(b.rules) > b.room {
		b.overflow = at
	}
	return b.overflow != nil
}

func (b *builder) report(n *syntax.Node, message, hint string) {
	const mostProblems = 10
	if len(b.problems) < mostProblems {
		b.problems[n] = b.grammar.Problem(int(n.Pos), int(n.End), message, hint)
	}
}

func (b *builder) reportCycle(cycle []ID) {
	var refs []*syntax.Node
	for _, id := range cycle {
		if ref := b.refs[id]; ref != nil {
			// Under a predicate, a cycle passes through a second copy of the same rules.
			if len(refs) > 0 && ref == refs[0] {
				break
			}
			refs = append(refs, ref)
		}
	}
	last := refs[len(refs)-1]
	names := []string{last.Text}
	for _, ref := range refs {
		names = append(names, ref.Text)
	}
	const longestShown = 20
	if len(names) > longestShown {
		names = append(names[:longestShown-2], "...", last.Text)
	}
	b.report(last, "left recursion: "+strings.Join(names, " -> ")+" reads nothing",
		"use a repetition: for a := a x | y, write a := y x*")
}

func (b *builder) err() error {
	err := &fault.CompileError{}
	for _, problem := range b.problems {
		err.Problems = append(err.Problems, problem)
	}
	slices.SortFunc(err.Problems, func(p, q fault.Problem) int {
		return cmp.Or(p.Line-q.Line, p.Column-q.Column, cmp.Compare(p.Excerpt, q.Excerpt))
	})
	return err
}
