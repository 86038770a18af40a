package search

import (
	"cmp"
	"slices"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/sst/fst"
)

// Plan says what to look for in a search, and holds the automata that test what is found. It is safe for concurrent use.
type Plan struct {
	*Network
	Prefilter *Prefilter
	Cuts      []Cut
	Batches   []Batch
	// ChangesAtOnce says, by alternative, that no match starts by copying a byte.
	ChangesAtOnce   []bool
	AllChangeAtOnce bool

	Forward, Backward *Automaton
}

// Cut is a state that matches pass. Every match passes a cut of its alternative.
type Cut struct {
	Alternatives []int32
	Batches      []int32 // those of its alternatives

	state  fst.ID
	before byteset.Set
	cues   []cue // the likeliest few
	more   int   // how many others it has
	chance float64
}

// Batch holds alternatives that are asked together whether they have begun a match that the input so far has not
// finished. Those that start at their cut are one batch, since an automaton for all of them is just a trie.
// Each of the others is alone.
type Batch struct {
	Alternatives []int32
	Lead         Lead
	First        byteset.Set // the bytes that a match can start with
}

// NewPlan plans a search for native code on an instruction set, or with the zero set for Go.
// Its automata will hold about so many bytes at most.
func NewPlan(n *Network, model *Model, set config.InstructionSet, memory int) *Plan {
	p := &Plan{Network: n}
	syms := &symbols{model: model, known: map[byteset.Set]*symbol{}}
	c := newCutter(n, syms)
	w := newWalker(n)
	c.choose(w)
	p.gather(c, w)

	const shown = 3
	l := &lister{walker: w, syms: syms, bySet: c.bySet, met: make([]bool, len(n.States))}
	var all []cue
	for i := range p.Cuts {
		cut := &p.Cuts[i]
		cues := l.cuesOf(cut.state)
		for _, w := range cues {
			cut.chance += w.chance()
		}
		all = append(all, cues...)
		slices.SortFunc(cues, func(a, b cue) int { return cmp.Compare(b.chance(), a.chance()) })
		cut.before, cut.cues = l.before.set, slices.Clone(cues[:min(len(cues), shown)])
		cut.more = len(cues) - len(cut.cues)
	}
	p.Prefilter = newPrefilter(all, syms, costsOn(set))
	p.findChanges(l.walker)
	p.Forward = newAutomaton(n, firstOfBatches+len(p.Batches)*len(n.Heads), memory*4/5, &forward{plan: p, walker: l.walker})
	p.Backward = newAutomaton(n, len(p.Cuts)+len(p.Batches), memory/5, &backward{plan: p, walker: newWalker(n)})
	return p
}

// gather numbers the cuts, and puts the alternatives in batches.
func (p *Plan) gather(c *cutter, w *walker) {
	numbers := map[fst.ID]int{}
	p.Batches = make([]Batch, 1)
	for alternative := range p.entrances {
		cuts, lead := c.cutsOf(alternative, w)
		if cuts == nil { // its look-behind never holds
			continue
		}
		batch := 0
		if lead.Longest > 0 {
			batch, p.Batches = len(p.Batches), append(p.Batches, Batch{Lead: lead})
		}
		p.Batches[batch].Alternatives = append(p.Batches[batch].Alternatives, int32(alternative))
		w.begin()
		for _, e := range p.entrances[alternative] {
			w.follow(e.gate, func(id fst.ID) bool {
				if s := p.States[id]; s.Kind == fst.Read {
					p.Batches[batch].First = p.Batches[batch].First.Or(p.Sets[s.Arg])
				}
				return true
			})
		}
		for _, state := range cuts {
			if _, ok := numbers[state]; !ok {
				numbers[state], p.Cuts = len(p.Cuts), append(p.Cuts, Cut{state: state})
			}
			cut := &p.Cuts[numbers[state]]
			cut.Alternatives, cut.Batches = append(cut.Alternatives, int32(alternative)), append(cut.Batches, int32(batch))
		}
	}
}

func (p *Plan) findChanges(w *walker) {
	for _, entrances := range p.entrances {
		copies := false
		w.begin()
		for _, e := range entrances {
			w.follow(e.gate, func(id fst.ID) bool {
				copies = copies || p.States[id].Kind == fst.Read && !p.changes(id)
				return !p.changes(id)
			})
		}
		p.ChangesAtOnce = append(p.ChangesAtOnce, !copies)
	}
	p.AllChangeAtOnce = !slices.Contains(p.ChangesAtOnce, false)
}
