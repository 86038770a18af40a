package codegen

import (
	"slices"

	"github.com/kxrun/kx/internal/byteset"
)

// Note [Skims]
//
// Take `(~/[a-z]+[0-9]@/ | /./)*` on "some words and ab1@ more". Every letter may start a match, so a scan would stop
// at each word. But the machine moves among a few states without writing, a region, and leaves that only at a letter,
// a digit and an @ in a row. Such a pattern of bytes is a cue, and a vector test finds the first one: "b1@".
//
// The state at the cue is not known, as nothing was stepped. But a blank leads from all over the region to its first
// state, the home, which keeps no marks. So stepping restarts after the last such byte before the cue, at "ab1@".
// Only a restart byte, or a way out of the region, starts the next skim, so no input is skimmed twice.

const (
	largestRegion = 256
	mostHomes     = 4
	// A stop costs about as much as stepping 30 bytes by table, and real text has more of them than the weights say.
	mostCueRate  = 0.01
	leastRestart = 0.08 // share of the bytes that lead home; with fewer, too much is stepped after all
)

// findSkims gives a skim to the states where a search waits, if their scan would stop often.
func (l *lowering) findSkims() {
	tried := 0
	for _, home := range l.States {
		if len(home.Marks) > 0 || home.Tabled || home.loop == nil || home.loop.stopRate < rareStop && !l.tuning.AllTables {
			continue
		}
		tried++
		if tried > mostHomes {
			return
		}
		r := region{states: []*State{home}, recent: map[*State]*history{home: {{known: true}}}}
		r.grow()
		skim, rate := r.skim()
		if rate < min(mostCueRate, home.loop.stopRate/4) && shareOf(skim.Restart) > leastRestart || l.tuning.AllTables {
			home.Skim = skim
			for _, s := range r.states {
				s.Tabled = true
			}
		}
	}
}

// region holds states, the first of them home, with the bytes that can have led to each.
type region struct {
	states []*State
	recent map[*State]*history
}

// history holds the bytes since the input left home, by their number. The last entry also stands for longer ways.
type history [CueLength]trail

type trail struct {
	known  bool
	length int
	bytes  Cue
}

// then returns the cue of a trail and a further byte.
func (t *trail) then(next byteset.Set) Cue {
	cue := t.bytes
	cue[t.length] = next
	for i := t.length + 1; i < CueLength; i++ {
		cue[i] = byteset.All
	}
	return cue
}

// rateOf estimates how often the history is followed by one of the given bytes.
func (h *history) rateOf(next byteset.Set) (rate float64) {
	for i := range h {
		if h[i].known {
			rate += h[i].then(next).rate()
		}
	}
	return rate
}

// add takes in the ways over an edge from another history, and reports whether any was new.
func (h *history) add(from history, on byteset.Set) bool {
	before := *h
	for i := range from {
		if !from[i].known {
			continue
		}
		cue := from[i].then(on)
		bytes := cue[:i+1]
		if len(bytes) == CueLength {
			bytes = bytes[1:]
		}
		t := &h[len(bytes)]
		t.known, t.length = true, len(bytes)
		for j, set := range bytes {
			t.bytes[j] = t.bytes[j].Or(set)
		}
	}
	return *h != before
}

// over returns the history of the state that an edge leads to, by that edge and the state's own loops.
func (h *history) over(e *Edge) *history {
	next := new(history)
	next.add(*h, e.On)
	for _, loop := range e.To.Edges {
		for loop.To == e.To && next.add(*next, loop.On) {
			continue
		}
	}
	return next
}

// unnoticed reports whether an edge leaves no trace once the input is home again.
func (s *State) unnoticed(e *Edge) bool {
	a := s.ifTabled(e)
	return len(a.Ops) == 0 && !slices.ContainsFunc(a.Stores, func(store Store) bool { return store.Slot == EchoStart.Slot })
}

func (r *region) keeps(s *State, e *Edge) bool {
	return (e.To == s || r.recent[e.To] != nil) && s.unnoticed(e)
}

// waysOut returns the bytes on which a state leaves the region, or has no edge.
func (r *region) waysOut(s *State) byteset.Set {
	out := byteset.All
	for _, e := range s.Edges {
		if r.keeps(s, e) {
			out = out.Minus(e.On)
		}
	}
	return out
}

// grow takes in each neighbour whose ways out are rarer than the way in, and then completes the histories.
func (r *region) grow() {
	const rareEnough = 1e-6
	for i := 0; i < len(r.states); i++ {
		s := r.states[i]
		for _, e := range s.Edges {
			if len(r.states) == largestRegion || r.recent[e.To] != nil || e.To.Tabled || !s.unnoticed(e) {
				continue
			}
			h := r.recent[s].over(e)
			if in := r.recent[s].rateOf(e.On); in > rareEnough && h.rateOf(r.waysOut(e.To)) < 0.8*in {
				r.states, r.recent[e.To] = append(r.states, e.To), h
			}
		}
	}
	for changed := true; changed; {
		changed = false
		for _, s := range r.states {
			for _, e := range s.Edges {
				if e.To != r.states[0] && r.keeps(s, e) && r.recent[e.To].add(*r.recent[s], e.On) {
					changed = true
				}
			}
		}
	}
}

// skim returns the region's skim, and an estimate of its stops per byte.
func (r *region) skim() (*Skim, float64) {
	skim := &Skim{Restart: byteset.All}
	var cues []Cue
	for _, s := range r.states {
		for _, e := range s.Edges {
			if e.To != r.states[0] && r.keeps(s, e) {
				skim.Restart = skim.Restart.Minus(e.On)
			}
		}
		out := r.waysOut(s)
		for _, t := range r.recent[s] {
			if t.known && !out.Empty() {
				cues = append(cues, t.then(out))
			}
		}
	}
	var rate float64
	skim.Cues, rate = mergeCues(cues)
	return skim, rate
}
