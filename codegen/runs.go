package codegen

import (
	"slices"

	"github.com/kxrun/kx/internal/byteset"
)

const (
	// LongestRun is the width of a vector.
	LongestRun  = 32
	shortestRun = 3 // but two after a scan
	// mostLookups bounds the pairs of a run and its different sets that are no plain range, as each needs a test.
	mostLookups   = 6
	mostRunOutput = 256
)

// unlikely holds the bytes that mostly leave a run's way: the ends of lines, and the start of an escape.
var unlikely = byteset.Of('\n', '\r', '\\')

// findRuns fuses chains of likely edges: `/[0-9]{4}-[0-9]{2}/` becomes one test and one copy of seven bytes.
// The states inside a run keep their edges, for a miss and for the end of the input at hand.
func (l *lowering) findRuns() {
	for _, head := range l.States {
		if head.inRun || head.Original != nil || head.Tabled || head.Count != nil {
			continue
		}
		head.Run = runFrom(head)
		if head.Run == nil || head.Scan != nil {
			continue
		}
		for _, s := range head.Run.passed {
			s.inRun = s.inRun || s != head.Run.To
		}
	}
}

// runFrom returns the longest run from a state, or for a cycle the longest that ends where it began,
// unless a shorter one writes exactly one vector.
// If the state has a scan, the run starts with the byte that the scan stops at.
func runFrom(head *State) *Run {
	var cycle *Run
	run := Run{Action: Action{To: head}}
	for next, ok := run.over(head.likelyAfterScan()); ok; next, ok = run.extended() {
		run = next
		if run.To == head {
			if cycle == nil || !cycle.fillsVector() {
				cycle = new(run)
			}
		} else if run.To.Run != nil && head.Scan == nil {
			break
		}
	}
	if cycle != nil {
		run = *cycle
	}
	if run.Length < shortestRun && (head.Scan == nil || run.Length < 2) {
		return nil
	}
	run.bypassBuffers()
	return &run
}

// extended returns the run with one more step, if there is a likely one.
func (r *Run) extended() (Run, bool) {
	if s := r.To; s.Scan != nil || s.Count != nil || s.Tabled || s.Original != nil || !r.extensible() {
		return Run{}, false
	}
	return r.over(r.To.likely())
}

// over returns the run with one more step, over the given edges of its last state.
// The two share memory, so only the latest such extension of a run is valid.
func (r *Run) over(edges []*Edge) (Run, bool) {
	step, ok := stepOver(edges)
	if !ok || r.Length+step.Length > LongestRun {
		return Run{}, false
	}
	next := Run{
		Bytes: append(r.Bytes, step.Bytes...), Pairs: slices.Clip(r.Pairs), Action: r.then(&step.Action),
		lookups: r.lookups, passed: append(append(r.passed, step.passed...), r.To),
	}
	for _, pair := range step.Pairs {
		pair.Offset = r.Length
		next.Pairs = append(next.Pairs, pair)
	}
	if len(step.Pairs) > 0 || !slices.Contains(r.Bytes, step.Bytes[0]) && !step.Bytes[0].IsRange() {
		next.lookups++
	}
	return next, next.lookups <= mostLookups
}

// extensible reports whether the run so far only puts, and not too much.
func (r *Run) extensible() bool {
	return r.written() <= mostRunOutput && !slices.ContainsFunc(r.Ops, func(op Op) bool { return !op.IsPut() })
}

// written returns the size of the run's output, as far as it is fixed.
func (r *Run) written() (size int) {
	for i := range r.Ops {
		n, _ := r.Ops[i].Size()
		size += n
	}
	return size
}

// fillsVector reports whether the run takes more than half a vector, and writes a whole one to its first destination.
func (r *Run) fillsVector() bool {
	first := Run{Action: Action{Ops: r.Ops[:FixedPrefix(r.Ops)]}}
	return r.Length > LongestRun/2 && first.written() == LongestRun
}

// likelyAfterScan is likely, but for the edges that the state's scan takes.
func (s *State) likelyAfterScan() []*Edge {
	if s.Scan == nil {
		return s.likely()
	}
	if s.Scan.Last || s.Scan.Ahead != nil {
		return nil
	}
	return likelyOf(slices.DeleteFunc(slices.Clone(s.Edges), func(e *Edge) bool { return e.On.Minus(s.Scan.Over).Empty() }))
}

// likely returns the edges that expected input takes. The others are for the end of a line, or fall back to a state
// that takes any other byte: they lead there, or where that state would lead.
func (s *State) likely() []*Edge { return likelyOf(s.Edges) }

func likelyOf(edges []*Edge) []*Edge {
	if len(edges) == 1 {
		return edges
	}
	var other *Edge
	for _, e := range edges {
		if e.On.Len() > 128 {
			other = e
		}
	}
	likely := slices.DeleteFunc(slices.Clone(edges), func(e *Edge) bool {
		return e.On.Minus(unlikely).Empty() || e.discards() && !edges[0].discards() || other != nil && e.fallsBackLike(other)
	})
	if len(likely) == 0 && len(edges) > 0 && edges[0].On.Minus(unlikely).Empty() {
		return edges[:1]
	}
	return likely
}

// fallsBackLike also knows an edge by its work. In a search for numbers, a full stop may lead to a state of its own,
// but it ends the number, and writes the same several pieces as any other byte does.
func (e *Edge) fallsBackLike(other *Edge) bool {
	return e.To == other.To || len(e.Ops) > 1 && e.actsLike(&other.Action) ||
		slices.ContainsFunc(other.To.Edges, func(f *Edge) bool { return f.To == e.To && !f.On.And(e.On).Empty() })
}

// stepOver returns the run of one byte along a likely edge, or of two where the likely edges part and meet again.
func stepOver(likely []*Edge) (Run, bool) {
	if len(likely) == 1 || len(likely) == 2 && likely[0].separatesList(likely[1]) {
		return Run{Bytes: []byteset.Set{likely[0].On}, Action: likely[0].Action}, true
	}
	if len(likely) == 0 || len(likely) > 8 {
		return Run{}, false
	}
	var step Run
	for i, first := range likely {
		seconds := first.To.likely()
		if len(seconds) != 1 || first.To.Tabled || first.To.Original != nil || first.To.Scan != nil {
			return Run{}, false
		}
		both := first.then(&seconds[0].Action)
		if i > 0 && !both.Equals(&step.Action) || !(&Run{Action: first.Action}).extensible() {
			return Run{}, false
		}
		step.Action = both
	}
	step.Bytes, step.Pairs = []byteset.Set{byteset.All, byteset.All}, make([]Pair, 1)
	for i, first := range likely {
		step.Pairs[0].allow(i, first.On, first.To.likely()[0].On)
		step.passed = append(step.passed, first.To)
	}
	return step, true
}

// separatesList reports whether two edges look like the comma and the bracket after an item of a list.
func (e *Edge) separatesList(end *Edge) bool {
	return e.On == byteset.Of(',') && end.On.Minus(byteset.Of(')', ']', '}')).Empty()
}

// allow lets the pair pass any byte of first before any byte of second, by one of its eight bits.
func (p *Pair) allow(bit int, first, second byteset.Set) {
	for b := range first.Bytes() {
		p.First[b] |= 1 << bit
	}
	for b := range second.Bytes() {
		p.Second[b] |= 1 << bit
	}
}

// Interval is a pair whose bytes each lie in a range, and together, as the digits of one number, from Least to Most.
type Interval struct {
	First, Second byteset.Range
	Least, Most   uint16
}

// Interval returns the interval that passes just what the pair does, if there is one.
func (p *Pair) Interval() (in Interval, ok bool) {
	var firsts, seconds byteset.Set
	for b := range p.First {
		if p.First[b] != 0 {
			firsts.Add(byte(b))
		}
		if p.Second[b] != 0 {
			seconds.Add(byte(b))
		}
	}
	in.First, in.Second = byteset.Range{Lo: firsts.Min(), Hi: firsts.Max()}, byteset.Range{Lo: seconds.Min(), Hi: seconds.Max()}
	begun, ended := false, false
	for a := range byteset.Between(in.First.Lo, in.First.Hi).Bytes() {
		for b := range byteset.Between(in.Second.Lo, in.Second.Hi).Bytes() {
			number := uint16(a)<<8 | uint16(b)
			switch {
			case p.First[a]&p.Second[b] == 0:
				ended = begun
			case ended:
				return Interval{}, false
			case begun:
				in.Most = number
			default:
				in.Least, in.Most, begun = number, number, true
			}
		}
	}
	return in, true
}
