package explain

import (
	"slices"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/internal/graph"
	"github.com/kxrun/kx/sst"
)

// Note [Growth]
//
// Take `/a*/ /b/ | ~/a*c/` on "aaa". The a's wait in a span until a b or a c decides, and each further a leads back to
// the same state with a longer span.
//
// A state holds text in its open spans (from a mark to the cursor) and in its buffers. Each such holder of each state
// is a vertex here, and an edge says that a step hands one holder's text on to another. Text can grow without bound
// just where a cycle has an edge that adds to it.

// handOver is an edge of that graph.
type handOver struct {
	to    int32
	step  step
	grows bool
}

// growth is a loop in which held text grows.
type growth struct {
	step step        // one that adds to the text
	over byteset.Set // the bytes that can keep the loop going
	// decides is set if only one path survives some step. The text is then decided, so it is a register's.
	decides bool
}

// growths returns the loops, the nearest to the start first.
func (s *Stage) growths() []growth {
	edges := s.handOvers()
	component := graph.Components(len(edges), func(v, i int32) int32 {
		if int(i) < len(edges[v]) {
			return edges[v][i].to
		}
		return -1
	})
	var growing []int32
	loops := map[int32]growth{}
	for v, out := range edges {
		for _, e := range out {
			c := component[v]
			if component[e.to] != c {
				continue
			}
			loop := loops[c]
			loop.decides = loop.decides || len(s.readers(e.step)) == 1
			loop.over = loop.over.Or(e.step.on)
			if e.grows && loop.step.from == nil {
				loop.step, growing = e.step, append(growing, c)
			}
			loops[c] = loop
		}
	}
	result := make([]growth, len(growing))
	for i, c := range growing {
		result[i] = loops[c]
	}
	return result
}

// handOvers numbers each state's marks and then its buffers, and lists the edges that leave each.
func (s *Stage) handOvers() [][]handOver {
	states := s.graph.States()
	first, reach := make([]int32, len(states)+1), make([][]sst.Pos, len(states))
	for i, state := range states {
		first[i+1], reach[i] = first[i]+int32(state.Marks+state.Buffers), state.Reach(nil)
	}
	edges := make([][]handOver, first[len(states)])
	for _, out := range s.steps {
		for _, st := range out {
			from, to := first[st.from.ID], first[st.To.ID]
			for i, mark := range st.Marks {
				if mark < sst.Cursor && reach[st.from.ID][mark] == sst.Cursor && reach[st.To.ID][i] == sst.Cursor {
					edges[from+mark] = append(edges[from+mark], handOver{to + int32(i), st, true})
				}
			}
			from, to = from+int32(st.from.Marks), to+int32(st.To.Marks)
			for b, text := range buffersAfter(st)[:st.To.Buffers] {
				for _, old := range text.olds {
					edges[from+old] = append(edges[from+old], handOver{to + int32(b), st, text.fresh || len(text.olds) > 1})
				}
			}
		}
	}
	return edges
}

// contents is what a buffer holds after a step: the text of some buffers from before it, and perhaps more.
type contents struct {
	olds  []int32
	fresh bool
}

func buffersAfter(st step) []contents {
	buffers := make([]contents, max(int(st.Buffers), st.from.Buffers, st.To.Buffers))
	for b := range int32(st.from.Buffers) {
		buffers[b].olds = []int32{b}
	}
	for _, op := range st.Ops {
		dst := &contents{}
		if op.Dst != core.Out {
			dst = &buffers[op.Dst]
		}
		switch op.Kind {
		case core.Copy, core.Move:
			*dst = contents{slices.Concat(dst.olds, buffers[op.A].olds), dst.fresh || buffers[op.A].fresh}
			if op.Kind == core.Move {
				buffers[op.A] = contents{}
			}
		case core.Clear:
			*dst = contents{}
		case core.Swap:
			*dst, buffers[op.A] = buffers[op.A], *dst
		case core.Play:
			buffers[op.A] = contents{}
		default:
			dst.fresh = true
		}
	}
	return buffers
}
