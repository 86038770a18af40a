package codegen

import (
	"cmp"
	"slices"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/sst"
)

// passes lists the steps of lowering in order. A step runs unless one of its switches is off.
// Each leaves a valid program, and none takes back what an earlier one has set. An analysis changes nothing
// that a back end can see: it notes what a state would gain, for the passes that choose among those gains.
var passes = []struct {
	name string
	on   config.Pass
	run  func(*lowering)
}{
	{"minimise", config.Minimise, (*lowering).minimise},
	{"merge edges", 0, (*lowering).mergeEdges},
	{"analyse counts", config.Counts, (*lowering).analyseCounts},
	{"constant marks", config.Constants, (*lowering).findConstantMarks},
	{"analyse loops", config.Scans, (*lowering).analyseLoops},
	{"analyse echo", config.Defer | config.Tables, (*lowering).analyseEcho},
	{"skims", config.Skims | config.Tables, (*lowering).findSkims},
	{"tables", config.Tables, (*lowering).chooseTables},
	{"deferred echo", config.Defer, (*lowering).deferEcho},
	{"analyse lines", config.Traces, (*lowering).analyseLines},
	{"scans", config.Scans, (*lowering).scanLoops},
	{"counts", config.Counts, (*lowering).useCounts},
	{"traces", config.Traces, (*lowering).followTraces},
	{"runs", config.Runs, (*lowering).findRuns},
	{"forks", config.Forks, (*lowering).findForks},
	{"masks", config.Masks, (*lowering).shareMasks},
}

type lowering struct {
	*Program
	tuning config.Tuning
	sample Sample

	// What analyseLines has found.
	text        []byte  // of the whole sample
	startsLines *State  // the state in which most of its lines start, or nil if there are to be no traces
	lineStarts  []visit // to that state
}

// Lower translates the states that a graph holds. The graph may go on growing meanwhile.
func Lower(g *sst.Graph, tuning config.Tuning) *Program { return LowerFor(nil, g, tuning) }

// LowerFor is Lower for a program that is to be fastest on input like the sample.
func LowerFor(sample Sample, g *sst.Graph, tuning config.Tuning) *Program {
	l := readGraph(g, tuning)
	l.sample = sample
	for _, pass := range passes {
		if tuning.Has(pass.on) {
			pass.run(l)
		}
	}
	return l.Program
}

// readGraph makes the plainest program: a state for each of the graph's, with every mark in a slot.
func readGraph(g *sst.Graph, tuning config.Tuning) *lowering {
	l := &lowering{Program: &Program{Graph: g, sources: g.States()}, tuning: tuning}
	classes := l.Graph.Classes.Sets
	weights := make([]float64, len(classes))
	for class, set := range classes {
		weights[class] = weightOf(set)
	}
	states := make([]State, len(l.sources))
	l.Complete = true
	for i, source := range l.sources {
		s := &states[i]
		s.Index, s.Source, s.complete, s.Marks = i, source, true, make([]Place, source.Marks)
		s.useSlots(source.Marks)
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
	for _, s := range l.States {
		for _, e := range s.Edges {
			l.lowerEdge(s, e)
		}
	}
	l.bySource = l.States
	return l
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

// mergeEdges merges the edges of a state that do the same, and puts the likeliest first.
func (l *lowering) mergeEdges() {
	for _, s := range l.States {
		edges := s.Edges[:0]
	edges:
		for _, e := range s.Edges {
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

// lowerEdge states an edge's update in terms of places.
func (l *lowering) lowerEdge(s *State, e *Edge) {
	e.Ops, e.Stores = e.Ops[:0], e.Stores[:0]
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
