package trace

import (
	"cmp"
	"context"
	"encoding/binary"
	"slices"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/sst/fst"
)

// frontier is the states that read or accept next, the preferred first: the leaves of a path tree.
type frontier struct {
	leaves []fst.ID
	moves  map[byte]*move
}

// move is a step from one frontier to the next, which is empty if the byte is rejected.
type move struct {
	to      *frontier
	parents []int32 // for each of its leaves, the index of the one that it came from
}

// run finds ways in two passes. The first notes the move that each byte takes. The second goes back from a
// leaf of the last frontier, parent by parent.
type run struct {
	*stage
	*budget
	config  *config.Config
	input   []byte
	presets map[string]string

	moves     []*move // the first leads to the frontier before any input
	frontiers map[string]*frontier
	actions   map[[2]fst.ID][]fst.ID
	seen      []int // the round in which a state was last visited
	round     int
}

// budget counts, roughly, the bytes that a trace holds.
type budget struct{ limit, used int }

func (b *budget) spend(bytes, offset int) error {
	b.used += bytes
	if b.used > b.limit {
		return &fault.LimitError{Limit: fault.MaxBuffer, Max: int64(b.limit), Offset: int64(offset)}
	}
	return nil
}

// The sizes that the budget counts.
const (
	bytesPerOffset = 12
	bytesPerLeaf   = 12
	bytesPerMove   = 128
	bytesPerPart   = 160
)

// mostWays keeps the report on a list of words short, and quick to make.
const mostWays = 16

func (r *run) trace(ctx context.Context) (*Stage, error) {
	if err := r.forwards(ctx); err != nil {
		return nil, err
	}
	offset := len(r.moves) - 1
	leaves := r.moves[offset].to.leaves
	winner := slices.IndexFunc(leaves, func(id fst.ID) bool { return r.States[id].Kind == fst.Accept })
	result := &Stage{Rule: r.rule.Name, Input: r.input, Rejected: offset < len(r.input) || winner < 0}
	failureCounts := true
	if result.Rejected {
		var err error
		result.Offset, winner = offset, 0
		result.Open, failureCounts, err = r.openWays(leaves)
		if err != nil {
			return nil, err
		}
	}
	p, err := r.replay(winner, r.budget, failureCounts)
	if err != nil {
		return nil, err
	}
	result.Parts, result.Output = p.finish()
	if failureCounts && p.failed != nil {
		result.Rejected, result.Offset, result.Open = true, p.failed.Start, nil
		result.Failure = cmp.Or(string(p.failed.Wrote), "$fail")
	}
	return result, nil
}

// forwards stops before the first byte that is rejected.
func (r *run) forwards(ctx context.Context) error {
	r.frontiers, r.actions, r.seen = map[string]*frontier{}, map[[2]fst.ID][]fst.ID{}, make([]int, len(r.States))
	r.moves = []*move{r.newMove([]origin{{state: r.Start}})}
	for offset, b := range r.input {
		from, cost := r.moves[offset].to, bytesPerOffset
		if from.moves[b] == nil {
			if err := ctx.Err(); err != nil {
				return err
			}
			from.moves[b] = r.step(from, b)
			cost += bytesPerMove + bytesPerLeaf*len(from.moves[b].parents)
		}
		if err := r.spend(cost, offset); err != nil || len(from.moves[b].parents) == 0 {
			return err
		}
		r.moves = append(r.moves, from.moves[b])
	}
	return nil
}

func (r *run) step(from *frontier, b byte) *move {
	var next []origin
	for i, id := range from.leaves {
		if s := r.States[id]; s.Kind == fst.Read && r.Sets[s.Arg].Has(b) {
			next = append(next, origin{s.Next, int32(i)})
		}
	}
	return r.newMove(next)
}

// origin is a state, and the index of what led to it.
type origin struct {
	state  fst.ID
	parent int32
}

// newMove follows each of some states, in turn, to its leaves. As in the engines, the first to reach a state takes it.
func (r *run) newMove(starts []origin) *move {
	m := &move{}
	var leaves []fst.ID
	var key []byte
	r.round++
	for _, start := range starts {
		for _, visit := range r.explore(start.state) {
			if kind := r.States[visit.state].Kind; kind == fst.Read || kind == fst.Accept {
				leaves, m.parents = append(leaves, visit.state), append(m.parents, start.parent)
				key = binary.LittleEndian.AppendUint32(key, uint32(visit.state))
			}
		}
	}
	m.to = r.frontiers[string(key)]
	if m.to == nil {
		m.to = &frontier{leaves: leaves, moves: map[byte]*move{}}
		r.frontiers[string(key)] = m.to
	}
	return m
}

// explore lists, depth first, the states that can be reached without reading and that this round has not seen.
func (r *run) explore(from fst.ID) []origin {
	var visits []origin
	for stack := []origin{{from, -1}}; len(stack) > 0; {
		visit := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if r.seen[visit.state] == r.round {
			continue
		}
		r.seen[visit.state] = r.round
		switch s, index := r.States[visit.state], int32(len(visits)); s.Kind {
		case fst.Read, fst.Accept:
		case fst.Choice:
			stack = append(stack, origin{s.Alt(), index}, origin{s.Next, index})
		default:
			stack = append(stack, origin{s.Next, index})
		}
		visits = append(visits, visit)
	}
	return visits
}

// actionsBetween returns the markers and texts on the preferred way from a state to a leaf.
func (r *run) actionsBetween(from, leaf fst.ID) []fst.ID {
	actions, known := r.actions[[2]fst.ID{from, leaf}]
	if known {
		return actions
	}
	r.round++
	visits := r.explore(from)
	for i := visits[slices.IndexFunc(visits, func(v origin) bool { return v.state == leaf })].parent; i >= 0; i = visits[i].parent {
		if r.States[visits[i].state].Kind != fst.Choice {
			actions = append(actions, visits[i].state)
		}
	}
	slices.Reverse(actions)
	r.actions[[2]fst.ID{from, leaf}] = actions
	return actions
}

// wayTo returns, for each offset, the leaf that the way to a leaf of the last frontier was at.
func (r *run) wayTo(leaf int) []fst.ID {
	way := make([]fst.ID, len(r.moves))
	for offset, m := range slices.Backward(r.moves) {
		way[offset], leaf = m.to.leaves[leaf], int(m.parents[leaf])
	}
	return way
}

// openWays describes the leaves of the last frontier. Neighbours that come from one term, as the first bytes of a
// class of characters do, are one way. It also reports whether a $fail is decided, since they all pass one.
func (r *run) openWays(leaves []fst.ID) (ways []Way, allFail bool, err error) {
	allFail = true
	for i, id := range leaves[:min(len(leaves), mostWays)] {
		spare := *r.budget
		p, err := r.replay(i, &spare, false)
		if err != nil {
			return nil, false, err
		}
		allFail = allFail && p.failed != nil
		way := Way{Rules: p.openRules()}
		switch s := r.States[id]; {
		case s.Kind == fst.Accept:
			way.Rules = nil
		case r.Sets[s.Arg].Empty():
			continue // the program matches nothing
		default:
			way.Expected, way.Place = r.Sets[s.Arg], p.site.exact
		}
		if last := len(ways) - 1; last >= 0 && ways[last].Place == way.Place && slices.EqualFunc(ways[last].Rules, way.Rules, (*Part).SameUse) {
			ways[last].Expected = ways[last].Expected.Or(way.Expected)
			continue
		}
		ways = append(ways, way)
	}
	return ways, allFail, nil
}

// SameUse reports whether two open ways are in the same use of a rule.
func (p *Part) SameUse(other *Part) bool { return p.Place == other.Place && p.Start == other.Start }
