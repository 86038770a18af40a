package redact

import (
	"slices"
)

const (
	// lookBack is how much decided text is kept, for the start of a line or of an escaped string.
	lookBack = 4 << 10
	// deepest is how many layers of escapes are undone, as in a URL in JSON in a JSON string.
	deepest = 3
)

// window is the latest part of a stream.
type window struct {
	bytes []byte
	base  int64 // the offset of bytes[0]
}

func (w *window) end() int64                  { return w.base + int64(len(w.bytes)) }
func (w *window) at(offset int64) byte        { return w.bytes[offset-w.base] }
func (w *window) from(offset int64) []byte    { return w.bytes[offset-w.base:] }
func (w *window) slice(from, to int64) []byte { return w.bytes[from-w.base : to-w.base] }

// forget may drop what lies before an offset. It waits until that is more than it must move, to stay linear.
func (w *window) forget(before int64) {
	if n := int(before - w.base); n > len(w.bytes)/2 {
		kept := copy(w.bytes, w.bytes[n:])
		clear(w.bytes[kept:]) // a later stream may be lent this room
		w.bytes, w.base = w.bytes[:kept], before
	}
}

// largestIdle is the most that a buffer keeps while its stream waits or is pooled.
const largestIdle = 256 << 10

func (w *window) reset() {
	clear(w.bytes)
	w.bytes, w.base = emptied(w.bytes), 0
}

func emptied(buffer []byte) []byte {
	if cap(buffer) > largestIdle {
		return nil
	}
	return buffer[:0]
}

// scanner finds the secrets in a stream. It takes out terminal codes, runs the searches on what is left, and hands
// each stretch that holds escapes, decoded, to a scanner of its own. Offsets are those of text, but for found.
type scanner struct {
	r        *Redactor
	finders  []*finder
	decoders []decoder

	cut      []byte // the start of a terminal code, whose end is still to come
	text     window
	offsets  offsetMap // from text to the input
	ended    bool
	flowing  bool // the latest read was full, so more input is likely to be at hand
	decided  int64
	keywords [][]byte // that have been seen
	scratch  []byte

	found []span // at offsets of the input, in no order; the caller empties it
}

func newScanner(r *Redactor, depth int) *scanner {
	s := &scanner{r: r}
	for _, each := range r.searches {
		s.finders = append(s.finders, newFinder(each, r.shared))
	}
	if depth < deepest {
		for _, e := range escapings {
			s.decoders = append(s.decoders, decoder{escaping: e, depth: depth + 1})
		}
	}
	return s
}

func (s *scanner) reset() {
	for _, f := range s.finders {
		f.reset()
	}
	for i := range s.decoders {
		s.decoders[i].reset()
	}
	s.text.reset()
	s.offsets.reset()
	s.cut, s.ended, s.decided, s.keywords, s.found = s.cut[:0], false, 0, s.keywords[:0], s.found[:0]
}

// write scans more input, and returns the offset of the input before which all finds are known.
func (s *scanner) write(input []byte, end bool) (int64, error) {
	if len(s.cut) > 0 {
		s.cut = append(s.cut, input...)
		input = s.cut
	}
	old := s.text.end()
	var n int
	s.text.bytes, n = terminalCodes.decodeAll(s.text.bytes, input, end, &s.offsets)
	s.cut, s.ended = append(s.cut[:0], input[n:]...), end

	decided := s.text.end()
	for _, f := range s.finders {
		if err := f.feed(s.text.from(old), end); err != nil {
			return 0, err
		}
		decided = min(decided, f.judgeHits(s))
	}
	for i := range s.decoders {
		upTo, err := s.decoders[i].advance(s)
		if err != nil {
			return 0, err
		}
		decided = min(decided, upTo)
	}
	s.decided = max(s.decided, decided)
	outer := s.offsets.start(s.decided)
	if !end {
		s.text.forget(s.decided - lookBack)
		s.offsets.forget(s.decided)
	}
	return outer, nil
}

// add records a find, unless it is allowed or is a mask already.
func (s *scanner) add(start, end int64, r *rule) {
	start = max(start, s.decided)
	if start >= end {
		return
	}
	// The rules take the brackets of a mask for punctuation.
	from, to := start, end
	if from > s.text.base && s.text.at(from) != '[' && s.text.at(from-1) == '[' {
		from--
	}
	if to < s.text.end() && s.text.at(to-1) != ']' && s.text.at(to) == ']' {
		to++
	}
	if !s.r.spares(s.text.slice(start, end)) && !s.r.masker.wrote(s.text.slice(from, to)) {
		s.found = append(s.found, span{s.offsets.start(start), s.offsets.end(end), r})
	}
}

func (s *shared) spares(value []byte) bool { return s.allowed[string(value)] || s.masker.wrote(value) }

// offsetMap leads from the offsets of decoded text back to those of its source.
type offsetMap struct {
	edits []edit
	// inner and outer count what has been written and read.
	inner, outer int64
}

// edit is an escape: where its meaning is in the decoded text, and where it stood in the source.
type edit struct{ start, end, outerStart, outerEnd int64 }

func (m *offsetMap) reset() { *m = offsetMap{edits: m.edits[:0]} }

func (m *offsetMap) copied(n int) {
	m.inner += int64(n)
	m.outer += int64(n)
}

func (m *offsetMap) replaced(read, written int) {
	e := edit{m.inner, m.inner + int64(written), m.outer, m.outer + int64(read)}
	m.inner, m.outer = e.end, e.outerEnd
	if last := len(m.edits) - 1; last >= 0 && m.edits[last].start == e.end {
		m.edits[last].outerEnd = e.outerEnd // endless colour codes must not fill memory
		return
	}
	m.edits = append(m.edits, e)
}

// before counts the edits that start before an offset.
func (m *offsetMap) before(offset int64) int {
	n, _ := slices.BinarySearchFunc(m.edits, offset, func(e edit, offset int64) int {
		if e.start < offset {
			return -1
		}
		return 1
	})
	return n
}

// start maps the start of a find. It never lies within an escape, and a colour code before it is left out.
func (m *offsetMap) start(offset int64) int64 {
	n := m.before(offset + 1)
	if n == 0 {
		return offset
	}
	e := m.edits[n-1]
	if offset < e.end {
		return e.outerStart
	}
	return e.outerEnd + offset - e.end
}

// end maps the end of a find in the same way.
func (m *offsetMap) end(offset int64) int64 {
	n := m.before(offset)
	if n == 0 {
		return offset
	}
	e := m.edits[n-1]
	return e.outerEnd + max(offset-e.end, 0)
}

func (m *offsetMap) forget(before int64) {
	if n := m.before(before) - 1; n > len(m.edits)/2 {
		m.edits = m.edits[:copy(m.edits, m.edits[n:])]
	}
}
