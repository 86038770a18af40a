package search

import (
	"math"
	"unicode"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/graph"
	"github.com/kxrun/kx/sst/fst"
)

// Note [Choosing cuts]
//
// Every way from a gate to the end of its match must pass a cut, and each cut costs the candidates that it is expected
// to make. So the best cuts are a minimum cut of the graph of states. In /[a-z]+(@@|%%)[0-9]+/ the letters and the digits
// are common, and the cut is the choice between "@@" and "%%". In /foo[0-9]+QX|ZJ[0-9]+bar/ it is "QX" and "ZJ".

const (
	// judged is how many bytes after a state count towards its rarity.
	judged = 7
	// rareEnough is the number of candidates for each byte at which looking further for a cut does not pay.
	rareEnough = 2e-5
	// costOfCut stands for the room that a cut takes in the prefilter.
	costOfCut = 2e-6
	// earlyBonus favours an early cut, which leaves less to read backwards and a longer cue.
	earlyBonus = 4
	// pastRare is how many bytes after a rare state are looked at, to see whether its way joins another.
	pastRare = 8
	// deepest bounds recursion through states that read nothing.
	deepest = 10_000
	// mostLooked and stepsPerState keep the choice linear in the size of the program, and its recursion shallow.
	mostLooked    = 400_000
	stepsPerState = 200
)

// Unbounded is the length of a lead that holds a loop.
const Unbounded = math.MaxInt32 / 2

// Lead describes the text between the start of a match and its cut.
type Lead struct {
	Bytes        byteset.Set
	Longest      int32
	LongestASCII int32 // if it holds nothing else
	Changes      bool  // a way may do more than copy it

	states []fst.ID // with the cuts
}

type cutter struct {
	*Network
	bySet   []*symbol
	chances [][judged]float32 // by state and depth; zero until known
	isCut   []bool            // by state
	longest [][2]int32        // by state, within one call of cutsOf: of any text, and of ASCII
}

func newCutter(n *Network, syms *symbols) *cutter {
	c := &cutter{Network: n, chances: make([][judged]float32, len(n.States))}
	for _, set := range n.Sets {
		c.bySet = append(c.bySet, syms.of(set))
	}
	return c
}

// chance guesses how often the input lets a way from a state read so many bytes, or end its match.
func (c *cutter) chance(id fst.ID, bytes, nesting int) float32 {
	if bytes == 0 || nesting > deepest || c.endsMatch(id) {
		return 1
	}
	known := &c.chances[id][bytes-1]
	if *known != 0 {
		return *known
	}
	const least = 1e-20
	*known = least // for a cycle that reads nothing
	var sum float32
	if s := c.States[id]; s.Kind == fst.Read {
		sum = float32(c.bySet[s.Arg].chance) * c.chance(s.Next, bytes-1, nesting+1)
	} else {
		c.successors(id, func(to fst.ID) { sum += c.chance(to, bytes, nesting+1) })
	}
	*known = min(max(sum, least), 1)
	return *known
}

func (c *cutter) isRare(id fst.ID) bool { return c.chance(id, judged, 0) < rareEnough }

// cost is that of a cut at a state that is so many states after a gate.
func (c *cutter) cost(id fst.ID, depth int32) int64 {
	const halfBonus, wide, unit = 16, 0.6, 1e-8
	cost := float64(c.chance(id, judged, 0)) + costOfCut
	cost *= 1 + (earlyBonus-1)*float64(depth)/float64(depth+halfBonus)
	if c.chance(id, 1, 0) > wide { // a prefilter could do little with its first byte
		cost *= earlyBonus
	}
	return int64(cost / unit)
}

// choose finds the cuts. It looks little further than the first states that are rare enough.
func (c *cutter) choose(w *walker) {
	numbers := make([]int32, len(c.States)) // one more than each state's index in looked
	var looked []fst.ID
	var depths []int32
	var edges [][2]int32
	number := func(id fst.ID, depth int32) int32 {
		if numbers[id] == 0 {
			looked, depths, edges = append(looked, id), append(depths, depth), append(edges, [2]int32{-1, -1})
			numbers[id] = int32(len(looked))
		}
		return numbers[id] - 1
	}
	expand := func(v int) {
		if c.endsMatch(looked[v]) || len(looked) > mostLooked {
			return
		}
		count := 0
		c.successors(looked[v], func(to fst.ID) {
			next := number(to, depths[v]+1)
			edges[v][count], count = next, count+1
		})
	}
	for _, entrances := range c.entrances {
		for _, e := range entrances {
			number(e.gate, 0)
		}
	}
	gates := len(looked)
	var rare []int
	for v := 0; v < len(looked); v++ {
		if !c.isRare(looked[v]) {
			expand(v)
		} else if v >= gates {
			rare = append(rare, v)
		}
	}
	for range pastRare {
		var afterRead []int
		for len(rare) > 0 {
			v, known := rare[len(rare)-1], len(looked)
			rare = rare[:len(rare)-1]
			expand(v)
			for ; known < len(looked); known++ {
				if c.States[looked[v]].Kind == fst.Read {
					afterRead = append(afterRead, known)
				} else {
					rare = append(rare, known)
				}
			}
		}
		rare = afterRead
	}

	w.begin()
	for id, k := range c.kinds {
		if k != 0 && c.endsMatch(fst.ID(id)) {
			w.followBack(fst.ID(id), func(fst.ID) {})
		}
	}
	costs := make([]int64, len(looked))
	for v, id := range looked {
		costs[v] = graph.Uncuttable // its cue would be empty
		if !w.hasMet(id) {
			costs[v] = c.cost(id, depths[v])
		}
	}
	c.isCut, c.longest = make([]bool, len(c.States)), make([][2]int32, len(c.States))
	for v, isCut := range graph.MinCut(costs, edges, gates, stepsPerState*len(looked)) {
		c.isCut[looked[v]] = isCut
	}
}

// cutsOf returns the first cut on each way through an alternative, and what can be read before it.
func (c *cutter) cutsOf(alternative int, w *walker) (cuts []fst.ID, lead Lead) {
	ascii := byteset.Between(0, unicode.MaxASCII)
	var visit func(id fst.ID) [2]int32
	visit = func(id fst.ID) (longest [2]int32) {
		if !w.meets(id) {
			return c.longest[id]
		}
		lead.states = append(lead.states, id)
		lead.Changes = lead.Changes || c.kinds[id]&changed != 0
		if c.isCut[id] {
			cuts, c.longest[id] = append(cuts, id), longest
			return longest
		}
		c.longest[id] = [2]int32{Unbounded, Unbounded} // for a way that comes back here
		c.successors(id, func(to fst.ID) {
			after := visit(to)
			longest = [2]int32{max(longest[0], after[0]), max(longest[1], after[1])}
		})
		if s := c.States[id]; s.Kind == fst.Read {
			lead.Bytes, longest = lead.Bytes.Or(c.Sets[s.Arg]), [2]int32{min(longest[0]+1, Unbounded), min(longest[1]+1, Unbounded)}
			if c.Sets[s.Arg].And(ascii) == (byteset.Set{}) {
				longest[1] = 0
			}
		}
		c.longest[id] = longest
		return longest
	}
	w.begin()
	for _, e := range c.entrances[alternative] {
		longest := visit(e.gate)
		lead.Longest, lead.LongestASCII = max(lead.Longest, longest[0]), max(lead.LongestASCII, longest[1])
	}
	return cuts, lead
}

// Start returns the earliest place in a text, but not before floor, at which a lead can start that has come to its end.
func (l *Lead) Start(text []byte, floor int) int {
	at, all := len(text), byte(0)
	for floor = max(floor, at-int(l.Longest)); at > floor && l.Bytes.Has(text[at-1]); at-- {
		all |= text[at-1]
	}
	if all <= unicode.MaxASCII {
		return max(at, len(text)-int(l.LongestASCII))
	}
	return at
}
