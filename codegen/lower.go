package codegen

import (
	"cmp"
	"slices"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/sst"
)

// passes lists the steps of lowering in order. A step runs unless one of its switches is off.
var passes = []struct {
	on  config.Pass
	run func(*lowering)
}{
	{config.Minimise, (*lowering).minimise},
	{0, (*lowering).keepMarksInSlots},
	{config.Constants, (*lowering).findConstantMarks},
	{0, (*lowering).lowerEdges},
	{config.Scans, (*lowering).findScans},
	{config.Defer | config.Tables, (*lowering).chooseDeferred},
	{config.Skims | config.Tables, (*lowering).findSkims},
	{config.Tables, (*lowering).chooseTables},
	{config.Defer, (*lowering).deferEcho},
	{config.Runs, (*lowering).findRuns},
	{config.Masks, (*lowering).shareMasks},
}

type lowering struct {
	*Program
	tuning config.Tuning
}

// Lower translates the states that a graph holds. The graph may go on growing meanwhile.
func Lower(g *sst.Graph, tuning config.Tuning) *Program {
	l := &lowering{Program: &Program{Graph: g, sources: g.States()}, tuning: tuning}
	l.readGraph()
	for _, pass := range passes {
		if tuning.Has(pass.on) {
			pass.run(l)
		}
	}
	return l.Program
}

func (l *lowering) readGraph() {
	classes := l.Graph.Classes.Sets
	weights := make([]float64, len(classes))
	for class, set := range classes {
		weights[class] = weightOf(set)
	}
	states := make([]State, len(l.sources))
	l.Complete = true
	for i, source := range l.sources {
		s := &states[i]
		s.Index, s.Source, s.complete = i, source, true
		for class := range source.Row {
			switch t := source.Row[class].Load(); {
			case t == sst.Reject:
			case t == nil || !t.To.In(l.sources):
				s.complete, l.Complete = false, false
			default:
				e := s.edgeFor(&t.Update, &states[t.To.ID])
				e.On, e.weight = e.On.Or(classes[class]), e.weight+weights[class]
			}
		}
		l.States = append(l.States, s)
	}
	l.bySource = l.States
}

func (s *State) edgeFor(update *core.Update, to *State) *Edge {
	for _, e := range s.Edges {
		if e.update == update {
			return e
		}
	}
	e := &Edge{update: update, Action: Action{Length: 1, To: to}}
	s.Edges = append(s.Edges, e)
	return e
}

// lowerEdges rewrites each edge in terms of places, and merges those that have become equal.
func (l *lowering) lowerEdges() {
	for _, s := range l.States {
		edges := s.Edges[:0]
	edges:
		for _, e := range s.Edges {
			l.lowerEdge(s, e)
			for _, other := range edges {
				if other.Equals(&e.Action) && other.front == e.front {
					other.On, other.weight = other.On.Or(e.On), other.weight+e.weight
					continue edges
				}
			}
			edges = append(edges, e)
		}
		s.Edges = edges
	}
	for _, s := range l.States {
		slices.SortStableFunc(s.Edges, func(a, b *Edge) int { return cmp.Compare(b.likelihood(s), a.likelihood(s)) })
	}
}

func (l *lowering) lowerEdge(s *State, e *Edge) {
	for _, op := range e.update.Ops {
		e.add(l.LowerOp(s, op))
	}
	for i, pos := range e.update.Marks[:e.To.Slots] {
		e.store(e.To.Marks[i].Slot, s.Place(pos))
	}
	e.front = at(1)
	if len(e.update.Marks) > 0 {
		e.front = s.Place(e.update.Marks[0])
	}
}

// LowerOp gives an operation of the state its text, or the places of its span.
func (p *Program) LowerOp(s *State, op core.Op) Op {
	lowered := Op{Op: op}
	switch core.Definitions[op.Kind].Operands {
	case core.Constant:
		lowered.Text, lowered.A, lowered.B = p.Graph.Pool[op.A:op.B], 0, 0
	case core.InputSpan:
		lowered.From, lowered.To, lowered.A, lowered.B = s.Place(op.A), s.Place(op.B), 0, 0
	}
	return lowered
}

// Place returns where a position in the trees of the state is.
func (s *State) Place(pos sst.Pos) Place {
	if pos >= sst.Cursor {
		return at(pos - sst.Cursor)
	}
	return s.Marks[pos]
}
