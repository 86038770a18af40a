package codegen

import (
	"slices"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/sst"
)

// Sample holds excerpts of the input that a program has run on; see Note [Traces].
type Sample []Excerpt

// Excerpt is some input, and the state that it was read in.
type Excerpt struct {
	from *sst.State
	text []byte
}

// NewExcerpt keeps only as much of the input as the graph can tell apart, and the ends of lines:
// every other byte becomes the first of its class.
func NewExcerpt(g *sst.Graph, from *sst.State, input []byte) Excerpt {
	var firsts [256]byte
	for _, set := range g.Classes.Sets {
		first := set.Minus(newline).Min()
		for b := range set.Bytes() {
			firsts[b] = first
		}
	}
	firsts['\n'] = '\n'
	text := make([]byte, len(input))
	for i, b := range input {
		text[i] = firsts[b]
	}
	return Excerpt{from, text}
}

// visit is a place in the text of a sample, at which the program is in some state.
type visit struct {
	at, end int   // the cursor, and the end of its excerpt
	anchor  int   // see Note [Anchors]
	slots   []int // as far as they were stored since the trace began
}

// place returns where a place is in the text. A slot that is not known counts as the cursor.
func (v visit) place(p Place) int {
	switch {
	case !p.InSlot():
		return v.at + int(p.Offset)
	case int(p.Slot) < len(v.slots):
		return v.slots[p.Slot]
	}
	return v.at
}

// after returns the visit to the state that an action leads to.
func (v visit) after(a *Action) visit {
	if len(a.Stores) > 0 {
		slots := make([]int, a.To.Slots+1)
		for i := range slots {
			slots[i] = v.place(Place{Slot: int32(i)})
		}
		v.slots = slots
		for _, store := range a.Stores {
			slots[store.Slot] = v.place(store.Place)
		}
	}
	v.at += int(a.Length)
	return v
}

// text returns the texts of all the excerpts, one after another.
func (sample Sample) text() []byte {
	texts := make([][]byte, len(sample))
	for i := range sample {
		texts[i] = sample[i].text
	}
	return slices.Concat(texts...)
}

// edgeOn returns the index of the state's edge for the first byte of a text, or -1.
func (s *State) edgeOn(text []byte) int {
	for i, e := range s.Edges {
		if len(text) > 0 && e.On.Has(text[0]) {
			return i
		}
	}
	return -1
}

// passedInBulk returns how many bytes of a text the state's scan or count passes.
func (s *State) passedInBulk(text []byte) int {
	if count := s.Count; count != nil {
		n := prefixIn(&count.Over, text)
		if n > count.Most || n == len(text) || !count.Exits.Has(text[n]) {
			return 0
		}
		return n
	}
	if s.Scan == nil {
		return 0
	}
	n := prefixIn(&s.Scan.Over, text)
	for detour := s.Scan.Detour; detour != nil && n+1 < len(text) && detour.First.Has(text[n]) && detour.Second.Has(text[n+1]); {
		n += 1 + prefixIn(&s.Scan.Over, text[n+1:])
	}
	if s.Scan.Last {
		return max(n-1, 0)
	}
	return n
}

func prefixIn(set *byteset.Set, text []byte) int {
	n := 0
	for n < len(text) && set.Has(text[n]) {
		n++
	}
	return n
}

// holds reports whether a text passes the run's tests from an offset on.
func (r *Run) holds(text []byte, from int32) bool {
	if len(text) < len(r.Bytes) {
		return false
	}
	for i := from; i < r.Length; i++ {
		if !r.Bytes[i].Has(text[i]) {
			return false
		}
	}
	for i := range r.Pairs {
		if p := &r.Pairs[i]; p.First[text[p.Offset]]&p.Second[text[p.Offset+1]] == 0 {
			return false
		}
	}
	return true
}
