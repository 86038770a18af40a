package graph

import "math"

// Uncuttable is the cost of a vertex that no cut may hold.
const Uncuttable = math.MaxInt64 / 2

// MinCut returns the cheapest vertices of which every path from a source to an exit passes one. Of equal cuts it takes
// that nearest to the sources. A vertex has up to two successors, with -1 for none, and one without any is an exit.
// The sources are the first vertices. Those that it gets to after so many steps are cut themselves.
//
// It is Ford and Fulkerson's method. The costs are taken as the widths of pipes, and as much as possible is sent from
// the sources to the exits. The pipes that then stop more from flowing are the cut.
func MinCut(costs []int64, successors [][2]int32, sources, steps int) []bool {
	// Vertex v becomes a pipe from junction 2v to junction 2v+1.
	f := &flow{exit: int32(2 * len(costs)), steps: steps, pipes: make([]pipe, 2, 2+5*len(costs))}
	f.first, f.tried = make([]int32, f.exit+1), make([]int32, f.exit+1)
	for v, cost := range costs {
		out := int32(2*v + 1)
		f.join(out-1, out, cost)
		if successors[v][0] < 0 {
			f.join(out, f.exit, Uncuttable)
		}
		for _, to := range successors[v] {
			if to >= 0 {
				f.join(out, 2*to, Uncuttable)
			}
		}
	}
	cut := make([]bool, len(costs))
	for source := range int32(sources) {
		for sent := int64(1); sent > 0; {
			f.round, f.reached = f.round+1, f.reached[:0]
			sent = f.send(2*source, Uncuttable)
		}
		if f.steps < 0 {
			cut[source] = true
			continue
		}
		for _, junction := range f.reached {
			f.tried[junction] = blocked
		}
	}
	for v := range cut {
		cut[v] = cut[v] || f.tried[2*v] == blocked && f.tried[2*v+1] != blocked
	}
	return cut
}

// pipe leads to a junction. Pipe i^1 is its reverse, which has room for what this one carries.
type pipe struct {
	to, next int32 // next is another pipe from the same junction, or zero
	room     int64
}

type flow struct {
	pipes   []pipe
	first   []int32 // pipe from each junction
	tried   []int32 // the last round in which a junction could not take all that came
	reached []int32 // the junctions tried in this round
	round   int32
	exit    int32
	steps   int
}

// blocked is the round of a junction from which nothing will ever reach an exit.
const blocked = math.MaxInt32

func (f *flow) join(from, to int32, room int64) {
	i := int32(len(f.pipes))
	f.pipes = append(f.pipes, pipe{to, f.first[from], room}, pipe{from, f.first[to], 0})
	f.first[from], f.first[to] = i, i+1
}

// send returns how much of an amount gets from a junction to an exit.
func (f *flow) send(from int32, amount int64) (sent int64) {
	if from == f.exit {
		return amount
	}
	f.steps--
	if f.tried[from] >= f.round || f.steps < 0 {
		return 0
	}
	f.tried[from] = f.round
	for i := f.first[from]; i != 0; i = f.pipes[i].next {
		if p := &f.pipes[i]; p.room > 0 {
			more := f.send(p.to, min(amount-sent, p.room))
			p.room, sent = p.room-more, sent+more
			f.pipes[i^1].room += more
		}
		if sent == amount {
			f.tried[from] = 0
			return sent
		}
	}
	f.reached = append(f.reached, from)
	return sent
}
