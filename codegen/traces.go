package codegen

import (
	"slices"
)

// Note [Traces]
//
// Take `(~/[a-z]*=/ /[0-9]*[;\n]/)*` on lines such as "id=7;size=1024\n". Each scan has to wait for the one before it,
// for about twenty cycles, just to learn where it starts. But a sample of the input shows that the first name of a line
// always has two letters, and the second four. A run that tests for "two letters and =" needs no such wait.
//
// So the states are copied along the ways that the sample's lines take. The copies form a tree, whose root is the state
// in which lines start, and whose branches lead back to the root. Each copy is tuned to its own place in the line:
// it has a run where the input hardly varies, its edges are in order of use, and its scans and copies are as wide as
// the text there. On input that the sample seldom had, a copy hands over to its original. So the sample
// decides only how fast the program is.

const (
	// mostTraced bounds the copies of states, and so the time to compile them.
	mostTraced = 300
	// A way gets copies if one line in so many takes it.
	rarestTrace = 80
	// usualByte is the share of the visits that must take an edge for a run to go on over it.
	usualByte = 0.85
	// usualLength is the share of a scan's visits that must have one length for runs to take its place.
	usualLength     = 0.95
	longestUnrolled = 2 * LongestRun
)

type tracer struct {
	*lowering
	fewest int    // visits that a copy needs
	anchor *State // as in a branch, for the copy that is being made
	open   []branch
}

// branch is an action of a copy that still leads to an original, with the visits that it makes there.
type branch struct {
	action *Action
	visits []visit
	anchor *State // the last copy before it that classified at the cursor, or nil
}

// followTraces copies the states along the ways that the sample takes, the commonest ways first.
func (l *lowering) followTraces() {
	if l.startsLines == nil {
		return
	}
	starts := l.lineStarts
	t := tracer{lowering: l, fewest: len(starts)/rarestTrace + 1}
	originals := slices.Clip(l.States)
	l.States = originals // so that the copies are not appended into memory that bySource shares
	l.Root = t.newCopy(l.startsLines)
	leadToRoot(l.Root, originals)
	t.suit(l.Root, starts, nil)
	for len(t.open) > 0 && len(l.States) < len(originals)+mostTraced {
		next := t.takeCommonest()
		next.action.To = t.newCopy(next.action.To)
		t.suit(next.action.To, next.visits, next.anchor)
	}
	if slices.ContainsFunc(l.States[len(originals):], func(s *State) bool { return s.Scan != nil }) {
		l.Root.NextLine = t.blockOfLineEnds(starts)
	}
}

func (t *tracer) takeCommonest() branch {
	most := 0
	for i := range t.open {
		if len(t.open[i].visits) > len(t.open[most].visits) {
			most = i
		}
	}
	next := t.open[most]
	t.open = slices.Delete(t.open, most, most+1)
	return next
}

// canBeTraced reports whether a trace can go on into the state. It leaves a cycle to the run that goes round it.
func (s *State) canBeTraced() bool {
	if s.Original != nil || s.Tabled || s.Scan != nil && s.Scan.Ahead != nil {
		return false
	}
	if s.onCycle == nil {
		s.onCycle = new(s.Scan == nil && s.Count == nil && runFrom(s).leadsTo(s))
	}
	return !*s.onCycle
}

func (r *Run) leadsTo(s *State) bool { return r != nil && r.To == s }

func (t *tracer) newCopy(s *State) *State {
	c := &State{Index: len(t.States), Source: s.Source, Marks: s.Marks, Slots: s.Slots, Original: s}
	t.States = append(t.States, c)
	return c
}

// suit gives a copy the parts of its original, as they are best for the given visits.
func (t *tracer) suit(c *State, visits []visit, anchor *State) {
	s := c.Original
	t.anchor = anchor
	_, unrolled := t.usualLength(s, visits, 0)
	if !unrolled {
		visits = t.passInBulk(c, visits)
	}
	c.Run = t.usualRun(s, visits, unrolled)
	if c.Run != nil {
		t.follow(&c.Run.Action, t.passing(c.Run, 0, visits))
		visits = without(visits, func(v visit) bool { return c.Run.holds(t.rest(v, 0), 0) })
	}
	edges, taken := t.byUse(s, visits, 0)
	if c.Run == nil && taken > 1 && !isUsual(t.taking(edges[0], visits), visits, usualByte) {
		c.Fork = forkOver(edges[:taken])
	}
	if c.Fork != nil {
		t.followFork(c.Fork, visits)
		return
	}
	for _, e := range edges[:taken] {
		if some := t.taking(e, visits); len(some) >= t.fewest {
			e = new(*e)
			c.Edges = append(c.Edges, e)
			t.follow(&e.Action, some)
		}
	}
}

func isUsual(some, all []visit, share float64) bool {
	return len(some) > 0 && float64(len(some)) >= share*float64(len(all))
}

func (t *tracer) rest(v visit, offset int32) []byte {
	return t.text[min(v.at+int(offset), v.end):v.end]
}

// passInBulk gives a copy the scan or the count of its original, and returns the visits as they are after that.
func (t *tracer) passInBulk(c *State, visits []visit) []visit {
	s := c.Original
	if s.Scan == nil && s.Count == nil {
		return visits
	}
	fields := make([]field, len(visits))
	for i, v := range visits {
		fields[i] = field{v.at - v.anchor, s.passedInBulk(t.rest(v, 0))}
	}
	c.Count = s.Count
	if s.Scan != nil {
		c.Scan = s.Scan.suitedTo(fields, t.anchor)
	}
	atCursor := c.Scan == nil || c.Scan.Base == FromCursor
	if atCursor {
		t.anchor = c
	}
	if !atCursor && c.Scan.Base == FromAnchor {
		t.anchor.Anchors = true
	}
	for i := range visits {
		if atCursor {
			visits[i].anchor = visits[i].at
		}
		visits[i].at += fields[i].length
	}
	return visits
}

// usualLength returns the number of bytes that a state's scan mostly passes from an offset, if runs can take its place.
func (t *tracer) usualLength(s *State, visits []visit, offset int32) (length int, ok bool) {
	if s.Scan == nil || s.Scan.Last || s.Scan.Ahead != nil || s.Scan.Kind == Map {
		return 0, false
	}
	var counts [longestUnrolled + 2]int
	for _, v := range visits {
		text := t.rest(v, offset)
		counts[prefixIn(&s.Scan.Over, text[:min(len(text), longestUnrolled+1)])]++
	}
	most := slices.Max(counts[:longestUnrolled+1])
	return slices.Index(counts[:], most), most > 0 && float64(most) >= usualLength*float64(len(visits))
}

// usualRun returns the run that most of the visits to a state take, or nil. Unless the state's scan is unrolled,
// they are past that.
func (t *tracer) usualRun(s *State, visits []visit, unrolled bool) *Run {
	run := Run{Action: Action{To: s}}
	for ok := true; ok && run.extensible(); {
		s = run.To
		if s.Scan != nil && (unrolled || run.Length > 0) {
			run, visits, ok = t.overScan(run, visits)
		}
		if ok {
			run, visits, ok = t.overUsualEdge(run, visits)
		}
		ok = ok && run.To.canBeTraced() && run.To.Count == nil
	}
	if run.Length < 2 {
		return nil
	}
	run.bypassBuffers()
	return &run
}

// overScan extends a run by the usual length of its last state's scan. It reports whether the run has passed all of that.
func (t *tracer) overScan(run Run, visits []visit) (_ Run, _ []visit, ok bool) {
	start := run.Length
	length, ok := t.usualLength(run.To, visits, start)
	if !ok {
		return run, visits, false
	}
	loop := []*Edge{run.To.loopEdge()}
	for ; ok && length > 0; length-- {
		var longer Run
		longer, ok = run.over(loop)
		if ok {
			run = longer
		}
	}
	return run, t.passing(&run, start, visits), ok
}

// overUsualEdge extends a run by a pair or by one edge, if nearly all visits take that.
func (t *tracer) overUsualEdge(run Run, visits []visit) (_ Run, _ []visit, ok bool) {
	edges, taken := t.byUse(run.To, visits, run.Length)
	for _, n := range [...]int{taken, min(taken, 1)} {
		longer, ok := run.over(edges[:n])
		if !ok {
			continue
		}
		hits := t.passing(&longer, run.Length, visits)
		if isUsual(hits, visits, usualByte) {
			return longer, hits, true
		}
	}
	return run, visits, false
}

// passing returns the visits that pass a run's tests from an offset on.
func (t *tracer) passing(run *Run, from int32, visits []visit) []visit {
	return without(visits, func(v visit) bool { return !run.holds(t.rest(v, 0), from) })
}

// without is slices.DeleteFunc that leaves its argument as it is.
func without(visits []visit, drop func(visit) bool) []visit {
	if !slices.ContainsFunc(visits, drop) {
		return visits
	}
	return slices.DeleteFunc(slices.Clone(visits), drop)
}

// byUse returns a state's edges, first the one that the bytes at an offset take most often, and how many are taken at all.
func (t *tracer) byUse(s *State, visits []visit, offset int32) (edges []*Edge, taken int) {
	uses := make([]int, len(s.Edges))
	for _, v := range visits {
		if i := s.edgeOn(t.rest(v, offset)); i >= 0 {
			uses[i]++
		}
	}
	for i, e := range s.Edges {
		if uses[i] > 0 {
			taken++
		}
		at := 0
		for _, n := range uses[:i] {
			if n >= uses[i] {
				at++
			}
		}
		edges = slices.Insert(edges, at, e)
	}
	return edges, taken
}

// taking returns the visits that take an edge.
func (t *tracer) taking(e *Edge, visits []visit) []visit {
	return without(visits, func(v visit) bool { return v.at >= v.end || !e.On.Has(t.text[v.at]) })
}

// follow tunes an action of a copy to the visits that take it, and notes the branch that starts with it.
func (t *tracer) follow(a *Action, visits []visit) {
	a.Ops = slices.Clone(a.Ops)
	for i := range a.Ops {
		a.Ops[i].suitTo(visits)
	}
	after := make([]visit, len(visits))
	for i, v := range visits {
		after[i] = v.after(a)
	}
	t.branchOut(a, after)
}

func (t *tracer) followFork(f *Fork, visits []visit) {
	var after []visit
	for i := range f.Ways {
		for _, v := range t.passing(&f.Ways[i], 0, visits) {
			after = append(after, v.after(&f.Ways[i].Action))
		}
	}
	t.branchOut(&f.Action, after)
}

func (t *tracer) branchOut(a *Action, visits []visit) {
	if len(visits) >= t.fewest && a.To.canBeTraced() {
		t.open = append(t.open, branch{a, visits, t.anchor})
	}
}
