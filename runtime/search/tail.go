package search

import (
	"cmp"
	"iter"
	"slices"
	"unicode/utf8"

	"github.com/kxrun/kx/sst/search"
)

// Note [The tail]
//
// When a read ends in "to bob@exa", the search for /[a-z]+@[a-z]+\.org/ has no candidate yet, but "bob@exa" must not be
// written, and "to " must. The tail is the end of the text in which such a match may have started.
//
// A match is open either past its cut, which the walks from the last few places show, or in its lead. A cheap test on the
// bytes of the lead gives each batch a place where its tail starts at the earliest. From there the
// forward automaton tells exactly at which places a match is still open. The stream then holds the tail, and scans
// it again with the next read. If it is too long for that, the SST takes the open matches over.

// tail is the part of a scan that the text has not decided.
type tail struct {
	from    int         // no undecided match starts before this place
	batches []openBatch // by their first place

	change      int // firstChange's last answer
	changeExact bool
}

// openBatch says that a match of a batch may be open from a place on.
type openBatch struct {
	from    int
	batch   int32
	pastCut bool // such a match may have passed its cut
}

// noteUndecided records that the walk from a cut is alive at the end of the text.
func (s *scan) noteUndecided(cut int32, candidate int) {
	for _, batch := range s.Cuts[cut].Batches {
		if !slices.ContainsFunc(s.batches, func(b openBatch) bool { return b.batch == batch }) {
			s.batches = append(s.batches, openBatch{s.leadStart(batch, candidate), batch, true})
		}
	}
}

// leadStart returns the earliest place at which a match of a batch can start that is still in its lead at a later one.
// The bytes of a lead such as /<b>[^"]*/ rule out little, so for a long way back the backward automaton is asked.
func (s *scan) leadStart(batch int32, at int) int {
	const near = 160
	floor := s.Batches[batch].Lead.Start(s.text[:at], s.floor)
	if at-floor <= near {
		return floor
	}
	start, walk := at, s.Backward.Start(s.InLead(batch))
	for walk.At != search.Dead && at > floor {
		if walk.Built > near {
			return floor
		}
		at = walk.Backwards(s.text, at, max(floor, at-near))
		if walk.At < search.Dead {
			start = at
		}
	}
	return start
}

func (s *scan) findTail() {
	end := len(s.text)
	s.from, s.change = end, -1
	if s.ending {
		return
	}
	noted := s.batches
	for i := range s.Batches {
		from := s.leadStart(int32(i), end)
		if from < end && !slices.ContainsFunc(noted, func(b openBatch) bool { return int(b.batch) == i && b.from <= from }) {
			s.batches = append(s.batches, openBatch{from, int32(i), false})
		}
	}
	slices.SortFunc(s.batches, func(a, b openBatch) int { return cmp.Compare(a.from, b.from) })
	s.budget = 4*stepsPerScan + (end-s.floor)/2
	if len(s.batches) == 0 {
		return
	}
	for s.from = s.batches[0].from; s.from < end; s.from++ {
		for range s.openAt(s.from, false) {
			return
		}
	}
}

// openAt yields the fates of the alternatives whose match from a place is open at the end of the text.
// With onlyChanges it may leave out those that have only copied. Without budget, it guesses that they are open.
func (s *scan) openAt(at int, onlyChanges bool) iter.Seq[search.Fate] {
	return func(yield func(search.Fate) bool) {
		for _, open := range s.batches {
			if open.from > at {
				return
			}
			batch := &s.Batches[open.batch]
			if !batch.First.Has(s.text[at]) || onlyChanges && !open.pastCut && !batch.Lead.Changes {
				continue
			}
			for _, fate := range s.tryBatch(open.batch, at) {
				if !yield(fate) {
					return
				}
			}
		}
	}
}

func (s *scan) tryBatch(batch int32, at int) []search.Fate {
	walk, reached := s.Forward.Start(s.AtBatch(int(batch), s.contextAt(at))), at
	const free = 32 // steps; most attempts end sooner, and that many for each place are linear
	limit := min(at+max(s.budget, 1), len(s.text))
	for walk.At != search.Dead && reached < limit {
		reached = walk.Forwards(s.text[:limit], reached)
	}
	s.budget -= max(reached-at-free, 0) + stepsToBuild*walk.Built
	if walk.At == search.Dead {
		return nil
	}
	s.fates = s.Fates(s.fates[:0], walk.State())
	for i := 0; i < len(s.fates) && reached < len(s.text); i++ {
		s.fates[i].MayChange, s.fates[i].Guessed = true, true
	}
	return s.fates
}

// firstChange returns the first place, from one in the tail on, where an open match starts that may have done more than
// copy. All text before it is decided. It is exact if nothing after it is decided; otherwise only the SST can tell.
func (s *scan) firstChange(from int) (at int, exact bool) {
	if s.change >= from {
		return s.change, s.changeExact
	}
	s.changeExact = true
	for s.change = max(from, s.from); s.change < len(s.text); s.change++ {
		if may, atOnce := s.changesAt(s.change); may {
			s.changeExact = atOnce
			break
		}
	}
	return s.change, s.changeExact
}

// changesAt reports whether an open match from a place may have done more than copy, and whether it surely parts from
// the copying way right there.
func (s *scan) changesAt(at int) (may, atOnce bool) {
	for fate := range s.openAt(at, true) {
		if !fate.MayChange {
			continue
		}
		// The loop may never start a turn in the middle of a character.
		if !s.ChangesAtOnce[fate.Tag] || s.Loop.CopiesChars && !utf8.RuneStart(s.text[at]) {
			return true, false
		}
		may, atOnce = true, atOnce || !fate.Guessed
		if atOnce && s.AllChangeAtOnce {
			break
		}
	}
	return may, atOnce
}

// charStart goes back from a place to one where the loop surely starts a turn. That is any place, unless it copies characters.
func (s *scan) charStart(at int) int {
	if !s.Loop.CopiesChars {
		return at
	}
	for start := at - 1; start > at-utf8.UTFMax && start >= s.floor; start-- {
		if !utf8.RuneStart(s.text[start]) {
			continue
		}
		if _, size := utf8.DecodeRune(s.text[start:]); start+size > at || !utf8.FullRune(s.text[start:]) {
			return start
		}
		break
	}
	return at
}
