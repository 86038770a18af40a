package codegen

import (
	"slices"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/core"
)

const (
	fewBytes     = 8    // the size up to which a set is taken for blanks or separators
	shortScan    = 0.08 // stops per byte above which few fields are longer than a vector
	commonDetour = 0.5  // a weight
)

// scanLoops gives the states that are not tabled their scans.
func (l *lowering) scanLoops() {
	for _, s := range l.States {
		if !s.Tabled {
			s.Scan = s.loop
		}
		if s.Scan != nil && s.Scan.Width == HalfBlock && s.Scan.Dst == core.Out {
			s.Scan.Detour = s.detour()
		}
	}
}

// detour returns the first common detour from the state's scan, or nil.
func (s *State) detour() *Detour {
	loop := s.loopEdge()
	stay := loop.then(&loop.Action)
	for _, away := range s.Edges {
		if away.To == s || away.weight < commonDetour || away.On.Len() > fewBytes {
			continue
		}
		for _, back := range away.To.Edges {
			second := back.On.And(loop.On)
			if back.To != s || second.Empty() {
				continue
			}
			if both := away.then(&back.Action); both.Equals(&stay) {
				return &Detour{away.On, second}
			}
		}
	}
	return nil
}

// loopEdge returns the edge that a plain skip or echo takes.
func (s *State) loopEdge() *Edge {
	return s.Edges[slices.IndexFunc(s.Edges, func(e *Edge) bool { return s.loop.Over.Minus(e.On).Empty() })]
}

// analyseLoops finds the loops that can be passed in bulk, such as the [^,]* of `~/[^,]*,/`.
func (l *lowering) analyseLoops() {
	budget := lookaheadBudget
	for _, s := range l.States {
		scan, weight := s.ownLoop()
		if wider, widerWeight := s.sharedLoop(); wider != nil && widerWeight > weight {
			scan, weight = wider, widerWeight
		}
		if scan == nil {
			continue
		}
		s.loop = scan
		scan.stopRate = 1 - weight/s.weight()
		if budget > 0 {
			budget -= s.lookAhead()
		}
		scan.Width = Block
		if !scan.Last && scan.Kind != Map && scan.Ahead == nil && 1-shareOf(scan.Over) > shortScan {
			scan.Width = HalfBlock
		}
		// Small sets are mostly optional blanks.
		scan.Rare = scan.Last || scan.Ahead == nil && (scan.stopRate > 0.5 || scan.Over.Len() <= fewBytes)
	}
}

// scanKind says whether an edge can be part of a scan, wherever it leads.
func (e *Edge) scanKind() (kind ScanKind, dst int32, ok bool) {
	switch {
	case len(e.Stores) > 0 || len(e.Ops) > 1:
		return 0, 0, false
	case len(e.Ops) == 0:
		return Skip, core.Out, true
	}
	op := &e.Ops[0]
	if *op == span(op.Dst, at(0), at(1)) {
		return Echo, op.Dst, true
	}
	return Map, op.Dst, len(op.Text) == 1
}

// ownLoop returns the heavier of the scans over the state's silent loops and over those that write one byte.
func (s *State) ownLoop() (*Scan, float64) {
	var skip, write *Scan
	var skipWeight, writeWeight float64
	// A constant that equals the byte it replaces is no reason to map, which is slower than to echo.
	maps := slices.ContainsFunc(s.Edges, func(e *Edge) bool {
		kind, _, ok := e.scanKind()
		return ok && e.To == s && kind == Map && e.On != byteset.Of(e.Ops[0].Text[0])
	})
	for _, e := range s.Edges {
		kind, dst, ok := e.scanKind()
		switch {
		case e.To != s || !ok || kind == Map && !maps:
		case kind == Skip:
			skip, skipWeight = &Scan{Over: e.On, Dst: dst}, e.weight
		case write == nil || write.Dst == dst:
			if write == nil {
				write = &Scan{Kind: Echo, Dst: dst}
			}
			write.Over, writeWeight = write.Over.Or(e.On), writeWeight+e.weight
			if kind == Map {
				write.mapTo(e.On, e.Ops[0].Text[0])
			}
		}
	}
	if skipWeight > writeWeight {
		return skip, skipWeight
	}
	return write, writeWeight
}

func (scan *Scan) mapTo(set byteset.Set, to byte) {
	if scan.Table == nil {
		scan.Kind, scan.Table = Map, new([256]byte)
		for b := range scan.Table {
			scan.Table[b] = byte(b)
		}
	}
	for b := range set.Bytes() {
		scan.Table[b] = to
	}
}

// sharedLoop returns a scan over a cluster of states that remember only the last byte.
func (s *State) sharedLoop() (*Scan, float64) {
	const mostEdges = 8
	var heaviest *Edge
	for _, e := range s.Edges {
		if heaviest == nil || e.weight > heaviest.weight {
			heaviest = e
		}
	}
	if heaviest == nil || len(s.Edges) > mostEdges {
		return nil, 0
	}
	kind, dst, ok := heaviest.scanKind()
	if !ok || kind == Map || dst != core.Out || !heaviest.To.repeats(heaviest) {
		return nil, 0
	}
	cluster, scan, weight := []*Edge{heaviest}, &Scan{Kind: kind, Dst: dst, Over: heaviest.On, Last: true}, heaviest.weight
	for _, e := range s.Edges {
		fits := e != heaviest && e.actsLike(&heaviest.Action) && e.To.repeats(e)
		for _, member := range cluster {
			fits = fits && e.To.repeats(member) && member.To.repeats(e)
		}
		if fits {
			cluster, scan.Over, weight = append(cluster, e), scan.Over.Or(e.On), weight+e.weight
		}
	}
	// Stopping at a rare byte, such as a backslash in a string, is cheaper than looking at each last byte twice.
	if others := scan.Over.Len() - heaviest.On.Len(); 40*others < scan.Over.Len() && 40*(weight-heaviest.weight) < weight {
		return nil, 0
	}
	return scan, weight
}

// repeats reports whether the state does as the given edge does, on all of that edge's bytes.
func (s *State) repeats(e *Edge) bool {
	for _, own := range s.Edges {
		if own.Equals(&e.Action) {
			return e.On.Minus(own.On).Empty()
		}
	}
	return false
}
