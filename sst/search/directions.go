package search

import (
	"math"
	"slices"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/sst/fst"
)

// The keys of the forward automaton's start states. A walk from a cut tags its threads with the number of the cut,
// and one for a batch with that of the alternative.
const (
	// BeforeCuts reads the byte before a candidate, and is then at the cuts that can follow it.
	BeforeCuts = iota
	// AtCuts is at all cuts, for a candidate with no byte before it.
	AtCuts
	firstOfBatches
)

// AtBatch returns the key of the forward automaton's state at the gates of a batch.
func (p *Plan) AtBatch(batch int, c Context) int32 {
	return int32(firstOfBatches + batch*len(p.Heads) + int(c))
}

// beforeCuts is the only thread of the state BeforeCuts.
const beforeCuts thread = math.MaxUint64

// forward reads on until a match is certain: its way has come to the head of a context, which accepts any input.
type forward struct {
	plan *Plan
	*walker
}

func (f *forward) start(dst []thread, key int32) []thread {
	switch key {
	case BeforeCuts:
		return append(dst, beforeCuts)
	case AtCuts:
		return f.atCuts(dst, func(*Cut) bool { return true })
	}
	batch, context := int(key-firstOfBatches)/len(f.Heads), Context(int(key-firstOfBatches)%len(f.Heads))
	for _, alternative := range f.plan.Batches[batch].Alternatives {
		for _, e := range f.entrances[alternative] {
			if e.context == context {
				dst = f.spread(dst, alternative, f.States[e.gate].Next)
			}
		}
	}
	return dst
}

func (f *forward) atCuts(dst []thread, wanted func(*Cut) bool) []thread {
	for i := range f.plan.Cuts {
		if cut := &f.plan.Cuts[i]; wanted(cut) {
			from := cut.state
			if f.isGate(from) {
				from = f.States[from].Next
			}
			dst = f.spread(dst, int32(i), from)
		}
	}
	return dst
}

func (f *forward) step(dst, from []thread, b byte) []thread {
	if from[0] == beforeCuts {
		return f.atCuts(dst, func(cut *Cut) bool { return cut.before.Has(b) })
	}
	var next []fst.ID
	for i, t := range from {
		if s := f.States[t.state()]; s.Kind == fst.Read && f.Sets[s.Arg].Has(b) {
			next = append(next, s.Next)
		}
		if last := i+1 == len(from) || from[i+1].tag() != t.tag(); last && len(next) > 0 {
			dst, next = f.spread(dst, t.tag(), next...), next[:0]
		}
	}
	return dst
}

// spread appends the threads of one tag. If its match is certain, the only one is at a head.
func (f *forward) spread(dst []thread, tag int32, states ...fst.ID) []thread {
	first, certain, canEnd := len(dst), false, false
	var finishing byteset.Set // the bytes after which it is certain
	f.begin()
	for _, state := range states {
		f.follow(state, func(id fst.ID) bool {
			certain = certain || f.ContextOf(id) != NoContext
			if s := f.States[id]; s.Kind <= fst.Accept {
				dst, canEnd = append(dst, newThread(tag, id)), canEnd || s.Kind == fst.Accept
				if s.Kind == fst.Read && f.ContextOf(s.Next) != NoContext {
					finishing = finishing.Or(f.Sets[s.Arg])
				}
			}
			return !certain && !f.isGate(id)
		})
	}
	if certain || canEnd && finishing == byteset.All {
		return append(dst[:first], newThread(tag, f.Heads[0]))
	}
	return dst
}

func (f *forward) describe(dst []int32, s *State) []int32 {
	for _, t := range s.threads {
		switch {
		case t == beforeCuts:
			dst = append(dst, everyClass)
		case f.isHead(t.state()):
			s.Matched = append(s.Matched, t.tag())
		case f.States[t.state()].Kind == fst.Read:
			dst = append(dst, f.States[t.state()].Arg)
		}
	}
	s.Alive = len(s.Matched) < len(s.threads)
	return dst
}

// Fate says what the threads of one tag in a forward state have done, and can do.
type Fate struct {
	Tag       int32
	CanEnd    bool // the match holds if the input ends here
	MayChange bool // some thread may have done more than copy its input
	Guessed   bool // the walk was given up, so the match may not be open at all
}

// Fates appends the fate of each tag whose match is still open.
func (p *Plan) Fates(dst []Fate, s *State) []Fate {
	first := len(dst)
	for _, t := range s.threads {
		if t == beforeCuts || p.isHead(t.state()) {
			continue
		}
		if len(dst) == first || dst[len(dst)-1].Tag != t.tag() {
			dst = append(dst, Fate{Tag: t.tag()})
		}
		fate, k := &dst[len(dst)-1], p.kinds[t.state()]
		fate.CanEnd = fate.CanEnd || p.States[t.state()].Kind == fst.Accept
		fate.MayChange = fate.MayChange || k&changed != 0
	}
	return dst
}

// Start says that an alternative can start at a place, in some contexts.
type Start struct {
	Alternative int32
	Contexts    []Context // ascending; nil stands for all
}

// InLead returns the key of the backward automaton's state that is anywhere in the lead of a batch.
func (p *Plan) InLead(batch int32) int32 { return int32(len(p.Cuts)) + batch }

// backward reads towards the gates. The key of a start state is the number of a cut, or that of InLead.
// Its threads are the states that have just read a byte, since many more may lead to each.
type backward struct {
	plan *Plan
	*walker
}

func (r *backward) start(dst []thread, key int32) []thread {
	if int(key) < len(r.plan.Cuts) {
		return append(dst, thread(r.plan.Cuts[key].state))
	}
	for _, id := range r.plan.Batches[int(key)-len(r.plan.Cuts)].Lead.states {
		dst = append(dst, thread(id))
	}
	return dst
}

// sources visits the reads and gates that lead to some threads.
func (r *backward) sources(threads []thread, visit func(fst.ID)) {
	r.begin()
	for _, t := range threads {
		r.followBack(t.state(), visit)
	}
}

func (r *backward) step(dst, from []thread, b byte) []thread {
	r.sources(from, func(id fst.ID) {
		if s := r.States[id]; s.Kind == fst.Read && r.Sets[s.Arg].Has(b) {
			dst = append(dst, thread(id))
		}
	})
	return dst
}

func (r *backward) describe(dst []int32, s *State) []int32 {
	r.sources(s.threads, func(id fst.ID) {
		if !r.isGate(id) {
			s.Alive, dst = true, append(dst, r.States[id].Arg)
			return
		}
		for _, e := range r.atGate[id] {
			i := slices.IndexFunc(s.Starts, func(start Start) bool { return start.Alternative == e.alternative })
			if i < 0 {
				i, s.Starts = len(s.Starts), append(s.Starts, Start{Alternative: e.alternative})
			}
			s.Starts[i].Contexts = append(s.Starts[i].Contexts, e.context)
		}
	})
	for i := range s.Starts {
		slices.Sort(s.Starts[i].Contexts)
		s.Starts[i].Contexts = slices.Compact(s.Starts[i].Contexts)
		if len(s.Starts[i].Contexts) == len(r.Heads) {
			s.Starts[i].Contexts = nil
		}
	}
	return dst
}
