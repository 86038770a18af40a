package search

import (
	"cmp"
	"math/bits"
	"runtime"
	"slices"

	"github.com/kxrun/kx/codegen/native"
	"github.com/kxrun/kx/runtime/pages"
	"github.com/kxrun/kx/sst/search"
)

// Note [Staying linear]
//
// For /a[a-z]*!/ on a long run of "a", each byte is a candidate and each walk reads to the end of the run. So a scan has
// a budget of steps for each byte. Once that is spent it stops testing, and says that the alternative may start
// there. Once the backtracker has spent its budget too, the SST runs it from all those places at once, in one pass.

const (
	stepsPerByte    = 16
	stepsPerScan    = 4096
	stepsToBuild    = 16 // a transition of an automaton
	likelyMatch     = 8  // bytes
	stepsPerStretch = 8  // keeps the list of stretches small
)

// stretch says that an alternative can start at each place from one to another, both included.
type stretch struct {
	from, to    int
	alternative int32
	certain     bool // it does match there
}

// scan is what is known about the unread input of a stream. Places are indexes in its window.
type scan struct {
	*finder
	text    []byte // the window up to the end of the input, with slack in its capacity
	floor   int    // where the unread input started; no match that starts before it is looked for
	context search.Context
	ending  bool
	budget  int

	stretches  []stretch // by their first place
	candidates int
	match      search.Match
	tail

	frame    native.FinderFrame
	places   []uint64
	fates    []search.Fate
	contexts []search.Context // for every place, or empty until one is hard to find
}

// find lists the stretches of all matches in the text, and where the matches may start that the text has not decided.
func (s *scan) find(f *finder, text []byte, floor int, context search.Context, ending bool) {
	s.finder, s.text, s.floor, s.context, s.ending = f, text, floor, context, ending
	s.budget = stepsPerScan + stepsPerByte*(len(text)-floor)
	s.match.Budget = s.budget
	s.stretches, s.contexts, s.batches, s.candidates = s.stretches[:0], s.contexts[:0], s.batches[:0], 0

	s.finish(s.Forward.Start(search.AtCuts), floor, floor)
	if count := len(text) - floor - 1; count > 0 {
		s.mark(count)
		if s.code != nil {
			s.testInNativeCode()
		} else {
			s.testInGo()
		}
	}
	if len(s.stretches) > 1 {
		slices.SortFunc(s.stretches, func(a, b stretch) int { return cmp.Compare(a.from, b.from) })
	}
	s.findTail()
}

// mark sets bit i of places if the byte at floor+i may come before a cut.
func (s *scan) mark(count int) {
	words, text := (count+63)/64, s.text[s.floor:cap(s.text)]
	s.places = slices.Grow(s.places[:0], words+1)[:words]
	s.places[:words+1][words] = 1 // ends the native loop over empty words
	if s.code != nil {
		places := pages.Address(s.places)
		f := &s.frame
		f.Data, f.Text, f.TextEnd = s.code.Data, pages.Address(text), pages.Address(text)+uintptr(count+1)
		f.Places, f.PlacesEnd, f.Tested = places, places+8*uintptr(words), 0
		pages.Call(s.code, s.finder.mark, &s.frame)
	} else {
		clear(s.places)
		for _, pairs := range s.Prefilter.Pairs {
			pairs.Mark(s.places, text)
		}
		for _, hash := range s.Prefilter.Hashes {
			hash.Mark(s.places, text)
		}
	}
	s.places[words-1] &= ^uint64(0) >> (-count & 63)
	// The prefilter cannot judge a cue that the text has not finished.
	for i := max(count-s.Prefilter.Span, 0); i < count && !s.ending; i++ {
		s.places[i/64] |= 1 << (i % 64)
	}
}

func (s *scan) testInNativeCode() {
	f, window := &s.frame, pages.Address(s.text)
	for f.Places < f.PlacesEnd {
		walk := s.Forward.Start(search.BeforeCuts)
		f.Entries, f.Columns, f.Start = pages.Address(walk.Table.Entries), pages.Address(walk.Table.Columns), uintptr(walk.At)
		pages.Call(s.code, s.test, f)
		runtime.KeepAlive(walk.Table)
		survivors := f.Survivors[:(f.SurvivorsEnd-pages.Address(f.Survivors[:]))/native.WalkSize]
		slices.SortFunc(survivors, func(a, b native.Walk) int { return cmp.Compare(a.At-uintptr(a.Steps), b.At-uintptr(b.Steps)) })
		for _, w := range survivors {
			walk.MoveTo(w.Row)
			s.finish(walk, int(w.At-window)-int(w.Steps)+1, int(w.At-window))
		}
	}
	s.candidates = int(f.Tested)
}

func (s *scan) testInGo() {
	for i, word := range s.places {
		for ; word != 0; word &= word - 1 {
			before := s.floor + i*64 + bits.TrailingZeros64(word)
			s.finish(s.Forward.Start(search.BeforeCuts), before+1, before)
			s.candidates++
		}
	}
}

// finish takes a forward walk from a candidate, which has come to a place, to its end.
func (s *scan) finish(walk search.Walk, candidate, at int) {
	for walk.At != search.Dead {
		if walk.At < 0 {
			state := walk.State()
			for _, cut := range state.Matched {
				s.findStarts(cut, candidate, true)
			}
			if !state.Alive {
				return
			}
		}
		free := candidate + native.FinderSteps
		limit := min(max(at+s.budget, free), len(s.text))
		if walk.Thrashes() && len(s.Batches) == 1 {
			// A candidate that comes this far is likely to match, and the backtracker needs no states to tell.
			limit = min(limit, candidate+likelyMatch)
		}
		if at >= limit {
			s.leaveOpen(walk.State(), candidate, at == len(s.text))
			return
		}
		from := max(at, free)
		at = walk.Forwards(s.text[:limit], at)
		s.budget -= max(at-from, 0) + stepsToBuild*walk.Built
		walk.Built = 0
	}
}

// leaveOpen deals with the cuts of a walk that has not died, at the end of the text or of the budget.
func (s *scan) leaveOpen(state *search.State, candidate int, atEnd bool) {
	s.fates = s.Fates(s.fates[:0], state)
	for _, fate := range s.fates {
		switch {
		case !atEnd:
			s.findStarts(fate.Tag, candidate, false)
		case !s.ending:
			s.noteUndecided(fate.Tag, candidate)
		case fate.CanEnd:
			s.findStarts(fate.Tag, candidate, true)
		}
	}
}

// findStarts reads backwards from a cut, and adds a stretch wherever it reaches a gate.
func (s *scan) findStarts(cut int32, at int, certain bool) {
	walk := s.Backward.Start(cut)
	for walk.At != search.Dead {
		if walk.At < 0 {
			state := walk.State()
			for _, start := range state.Starts {
				if start.Contexts == nil || slices.Contains(start.Contexts, s.contextAt(at)) {
					s.addStretch(stretch{at, at, start.Alternative, certain})
				}
			}
			if !state.Alive {
				break
			}
		}
		if at == s.floor {
			break
		}
		if s.budget <= 0 {
			for _, alternative := range s.Cuts[cut].Alternatives {
				s.addStretch(stretch{s.floor, at - 1, alternative, false})
			}
			break
		}
		from := at
		at = walk.Backwards(s.text, at, max(s.floor, at-s.budget))
		s.budget -= from - at
	}
	s.budget -= stepsToBuild * walk.Built
}

// addStretch joins a stretch to one of the latest that it touches, if it can.
func (s *scan) addStretch(r stretch) {
	const looked = 4
	for i := len(s.stretches) - 1; i >= max(len(s.stretches)-looked, 0); i-- {
		old := &s.stretches[i]
		if old.alternative == r.alternative && old.certain == r.certain && r.from <= old.to+1 && old.from <= r.to+1 {
			old.from, old.to = min(old.from, r.from), max(old.to, r.to)
			return
		}
	}
	s.stretches = append(s.stretches, r)
	s.budget -= stepsPerStretch
}

// contextAt returns what look-behind knows at a place. Mostly the byte before it tells.
func (s *scan) contextAt(at int) search.Context {
	if len(s.contexts) == 0 {
		if context := ContextAfter(s.Network, s.context, s.text[s.floor:at]); context != search.NoContext {
			return context
		}
		s.contexts = append(s.contexts, s.context)
		for i, b := range s.text[s.floor:] {
			s.contexts = append(s.contexts, s.After(s.contexts[i], b))
		}
	}
	return s.contexts[at-s.floor]
}

// ContextAfter returns the context after a text, given the one before it, or NoContext if the last few bytes do not tell.
func ContextAfter(n *search.Network, context search.Context, text []byte) search.Context {
	const furthest = 32
	from := len(text)
	for ; from > 0; from-- {
		if reset := n.Reset(text[from-1]); reset != search.NoContext {
			context = reset
			break
		}
		if len(text)-from == furthest {
			return search.NoContext
		}
	}
	for ; from < len(text) && context != search.NoContext; from++ {
		context = n.After(context, text[from])
	}
	return context
}
