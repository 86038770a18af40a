package redact

import (
	"bytes"
	"cmp"
	"io"
	"slices"

	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/kleenex"
)

const (
	firstRead  = core.SmallWindow / 2 // what a reader asks for until its source has shown that it has more
	mostRead   = core.ReadSize
	privateKey = "private-key"
)

// stream is one run of a Redactor's program. It keeps the input until the scanner has decided it, and then writes it
// with masks in the place of the union of the finds.
type stream struct {
	*Redactor
	scanner *scanner
	report  func(Find)        // or nil
	filters []*kleenex.Writer // each writes to the next, and the last to filtered

	in       window
	scanned  int64
	ended    bool
	err      error
	finds    []span // that are not yet written
	previous span   // the last that was

	written  int64 // of the input
	lexer    lexer
	place    place
	out      []byte
	filtered bytes.Buffer
}

func newStream(r *Redactor, report func(Find)) *stream {
	s := &stream{Redactor: r, scanner: newScanner(r, 0), report: report}
	for _, p := range r.filters {
		s.filters = append(s.filters, p.NewWriter(nil))
	}
	s.Reset(nil)
	return s
}

func (s *stream) Reset(map[string]string) {
	s.scanner.reset()
	s.in.reset()
	s.scanned, s.ended, s.err, s.finds, s.previous = 0, false, nil, s.finds[:0], span{}
	s.written, s.lexer, s.place, s.out = 0, lexer{}, place{}, emptied(s.out)
	var sink io.Writer = &s.filtered
	for _, filter := range slices.Backward(s.filters) {
		filter.Reset(sink)
		sink = filter
	}
}

func (s *stream) Park(bool) { s.out = emptied(s.out) }

func (s *stream) Space(want int) []byte {
	want = min(max(want, 1), mostRead)
	s.in.bytes = slices.Grow(s.in.bytes, want)
	n := len(s.in.bytes)
	return s.in.bytes[n : n+want : n+want]
}

func (s *stream) Fill(n int, end bool) { s.in.bytes, s.ended = s.in.bytes[:len(s.in.bytes)+n], end }

func (s *stream) Next() (out []byte, hungry bool, err error) {
	if s.err == nil && (s.ended || s.scanned < s.in.end()) {
		s.out = s.out[:0]
		out, s.err = s.filter(s.advance())
	}
	return slices.Clip(out), s.err == nil, s.err
}

// advance scans the new input, and writes what that decides.
func (s *stream) advance() error {
	read := s.in.end() - s.scanned
	s.scanner.flowing = !s.ended && (read == mostRead || s.scanned == 0 && read == firstRead)
	decided, err := s.scanner.write(s.in.from(s.scanned), s.ended)
	if err != nil {
		return err
	}
	s.scanned = s.in.end()
	s.writeUpTo(decided)
	if s.ended {
		return io.EOF
	}
	if limit := int64(s.config.Limits.Buffer); s.scanned-s.written > limit {
		return &fault.LimitError{Limit: fault.MaxBuffer, Max: limit, Offset: s.scanned}
	}
	s.lexer.advance(&s.in, s.written)
	if s.report != nil {
		s.place.advance(&s.in, s.written)
	}
	s.in.forget(s.written - lookBack)
	return nil
}

// filter passes the output through the user's programs. It is given the error that came with the output.
func (s *stream) filter(err error) ([]byte, error) {
	if len(s.filters) == 0 {
		return s.out, err
	}
	s.filtered.Reset()
	_, failed := s.filters[0].Write(s.out)
	for i := 0; i < len(s.filters) && failed == nil && s.ended; i++ {
		failed = s.filters[i].Close()
	}
	return s.filtered.Bytes(), cmp.Or(failed, err)
}

func (s *stream) writeUpTo(decided int64) {
	if len(s.scanner.found) > 0 {
		s.finds = append(s.finds, s.scanner.found...)
		s.scanner.found = s.scanner.found[:0]
		slices.SortFunc(s.finds, byPlace)
	}
	done := 0
	for done < len(s.finds) {
		union, next := s.finds[done], done+1
		for ; next < len(s.finds) && s.finds[next].start < union.end; next++ {
			union.end = max(union.end, s.finds[next].end)
		}
		if union.end > decided || !s.seesPast(union.end) {
			// It stays as one find, or an endless chain of them would be joined again after each read.
			done = next - 1
			s.finds[done], decided = union, min(decided, union.start)
			break
		}
		s.writeFind(union)
		done = next
	}
	s.finds = s.finds[:copy(s.finds, s.finds[done:])]

	// If a find turns up in the rest of a JSON number, its start must go into the quotes too.
	if !s.ended && (decided == s.in.end() || inNumber(s.in.at(decided))) {
		if start, ok := numberStart(&s.in, decided); ok {
			decided = start
		}
	}
	s.copyUpTo(decided)
}

// byPlace puts first the find that names a union: the earliest, the longest, and a key's before a shape's.
func byPlace(a, b span) int {
	if order := cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(b.end, a.end)); order != 0 {
		return order
	}
	switch {
	case a.rule.kind == b.rule.kind:
		return cmp.Compare(b.rule.name, a.rule.name)
	case a.rule.kind == "secret":
		return -1
	case b.rule.kind == "secret":
		return 1
	}
	return cmp.Compare(a.rule.kind, b.rule.kind)
}

// seesPast reports whether enough follows a find to tell if it is a JSON number or a key.
func (s *stream) seesPast(end int64) bool {
	end = numberEnd(&s.in, end)
	if end < s.in.end() && s.in.at(end) == '"' {
		end++
	}
	return s.ended || end < s.in.end()
}

func (s *stream) copyUpTo(offset int64) {
	if offset > s.written {
		s.out = append(s.out, s.in.slice(s.written, offset)...)
		s.written = offset
	}
}

func (s *stream) writeFind(find span) {
	if find.end <= s.written {
		return
	}
	find.start = max(find.start, s.written)
	s.count(find)
	if number, ok := numberAround(&s.in, find); ok && number.start >= s.written {
		s.lexer.advance(&s.in, number.start)
		if s.lexer.inJSON(s.lexer.depth) {
			s.copyUpTo(number.start)
			s.writeQuoted(number)
			return
		}
	}
	s.copyUpTo(find.start)
	s.writeLines(find)
}

// count counts and reports a find. The lines of a private key are found one by one, but count once.
func (s *stream) count(find span) {
	previous := s.previous
	s.previous = find
	if find.rule.name == privateKey && previous.rule == find.rule && find.start-previous.end < lookBack/4 &&
		!bytes.Contains(s.in.slice(previous.end, find.start), []byte("-----")) {
		return
	}
	find.rule.count.Add(1)
	if s.report != nil {
		s.place.advance(&s.in, find.start)
		s.report(Find{Rule: find.rule.name, Start: find.start, End: find.end, Line: s.place.lines + 1, Column: s.place.chars + 1})
	}
}

// place counts lines, and the characters of the last one.
type place struct{ pos, lines, chars int64 }

func (p *place) advance(in *window, to int64) {
	if to <= p.pos {
		return
	}
	text := in.slice(p.pos, to)
	if i := bytes.LastIndexByte(text, '\n'); i >= 0 {
		p.lines += int64(bytes.Count(text, []byte("\n")))
		p.chars, text = 0, text[i+1:]
	}
	for _, b := range text {
		if b&0xc0 != 0x80 {
			p.chars++
		}
	}
	p.pos = to
}
