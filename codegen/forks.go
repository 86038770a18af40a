package codegen

import (
	"slices"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/core"
)

// Note [Forks]
//
// In `/Z|[+-][0-9]{4}/ "!"`, a branch on the first byte goes wrong whenever the zones are mixed. But both ways are runs
// that end in the same state, and they differ only in numbers: the ranges to test, the shuffle that makes the output,
// and two lengths. So the first byte picks those from a table, and one piece of code takes either way without a branch.

// The limits of a fork, which let one shuffle take any of its ways.
const (
	LongestWay    = 16
	MostWayOutput = 32
)

// After a scan, one of a few stops is mostly the common one. A fork pays where a jump table would be needed.
const fewestWaysAfterScan = 7

// findForks gives a fork to the states whose likely edges soon meet again.
func (l *lowering) findForks() {
	for _, s := range l.States {
		if s.Tabled || s.Count != nil || s.Run != nil || s.inRun || s.Original != nil {
			continue
		}
		edges := s.likelyAfterScan()
		if len(edges) >= fewestWaysAfterScan || len(edges) > 1 && s.Scan == nil {
			s.Fork = forkOver(edges)
		}
	}
}

func forkOver(edges []*Edge) *Fork {
	paths := make([][]Run, len(edges))
	for i, e := range edges {
		paths[i] = pathFrom(e)
		if len(paths[i]) == 0 {
			return nil
		}
	}
	var best *Fork
	for _, first := range paths[0] {
		fork := forkTo(first.To, paths)
		if fork == nil {
			continue
		}
		best = fork
		if fork.To.Run != nil || fork.To.Fork != nil {
			break
		}
	}
	return best
}

// pathFrom returns ever longer runs that start with an edge, for as long as they could be ways of a fork.
func pathFrom(e *Edge) (path []Run) {
	run, ok := Run{Bytes: []byteset.Set{e.On}, Action: e.Action}, true
	for ok && run.fitsFork() {
		path = append(path, run)
		run, ok = run.extended()
	}
	return path
}

func (r *Run) fitsFork() bool {
	for _, op := range r.Ops {
		if op.Dst != core.Out || op.From.Offset < 0 {
			return false
		}
	}
	for i := range r.Pairs {
		if _, ok := r.Pairs[i].Interval(); !ok {
			return false
		}
	}
	last := r.Bytes[len(r.Bytes)-1]
	return (r.Length == 1 || last.IsRange()) && r.Length <= LongestWay &&
		len(r.Stores) == 0 && FixedPrefix(r.Ops) == len(r.Ops) && r.written() <= MostWayOutput
}

// forkTo returns the fork of the paths up to a state, or nil if one does not get there.
func forkTo(to *State, paths [][]Run) *Fork {
	fork := &Fork{Action: Action{To: to}}
	for _, path := range paths {
		i := slices.IndexFunc(path, func(r Run) bool { return r.To == to })
		if i < 0 {
			return nil
		}
		fork.Ways, fork.Length = append(fork.Ways, path[i]), max(fork.Length, path[i].Length)
	}
	return fork
}

// bytes returns what the ways read, as if they were one run. Where their lengths differ, that is not known.
func (f *Fork) bytes() []byteset.Set {
	all := make([]byteset.Set, f.Length)
	for _, way := range f.Ways {
		if way.Length != f.Length {
			return []byteset.Set{byteset.All}
		}
		for i, set := range way.Bytes {
			all[i] = all[i].Or(set)
		}
	}
	return all
}
