package syntax

import (
	"sort"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/kxrun/kx/internal/fault"
)

// Source is the text that a tree's offsets point into.
type Source struct {
	Name string // the program's name in errors, or ""
	Text string // UTF-8, without a byte order mark

	once  sync.Once
	lines []int32 // where each line starts; most programs never need it
}

// Position returns the line and the column of an offset. Both count from 1, the column in characters.
func (s *Source) Position(offset int) (line, column int) {
	offset = s.clamp(offset)
	line, start := s.lineAt(offset)
	return line, utf8.RuneCountInString(s.Text[start:offset]) + 1
}

// Problem describes the source from pos to end. The hint may be "".
func (s *Source) Problem(pos, end int, message, hint string) fault.Problem {
	line, column := s.Position(pos)
	return fault.Problem{
		File: s.Name, Line: line, Column: column,
		Message: message, Excerpt: s.excerpt(s.clamp(pos), s.clamp(end)), Hint: hint,
	}
}

// Exceeded returns the error for a limit that is met at an offset.
func (s *Source) Exceeded(limit fault.Limit, value, offset int) *fault.LimitError {
	line, column := s.Position(offset)
	return &fault.LimitError{Limit: limit, Max: int64(value), File: s.Name, Line: line, Column: column}
}

func (s *Source) clamp(offset int) int { return min(max(offset, 0), len(s.Text)) }

func (s *Source) lineAt(offset int) (line, start int) {
	s.once.Do(func() {
		s.lines = []int32{0}
		for i := range len(s.Text) {
			if s.Text[i] == '\n' || s.Text[i] == '\r' && !strings.HasPrefix(s.Text[i:], "\r\n") {
				s.lines = append(s.lines, int32(i+1))
			}
		}
	})
	line = sort.Search(len(s.lines), func(i int) bool { return int(s.lines[i]) > offset })
	return line, int(s.lines[line-1])
}

// An excerpt shows this many characters of a line, so that a generated program's errors stay readable.
const (
	excerptWidth = 100
	excerptLead  = 40 // before the place, in a line that is clipped
)

func (s *Source) excerpt(pos, end int) string {
	_, start := s.lineAt(pos)
	stop := len(s.Text)
	if i := strings.IndexAny(s.Text[start:], "\r\n"); i >= 0 {
		stop = start + i
	}
	if start == stop {
		return ""
	}
	pos = min(pos, stop)

	var text, marks strings.Builder
	if utf8.RuneCountInString(s.Text[start:stop]) > excerptWidth {
		from := pos
		for n := 0; n < excerptLead && from > start; n++ {
			_, size := utf8.DecodeLastRuneInString(s.Text[start:from])
			from -= size
		}
		if from > start {
			start = from
			text.WriteString("...")
			marks.WriteString("   ")
		}
	}
	shown, marked := 0, false
	for i, r := range s.Text[start:stop] {
		shown++
		if shown > excerptWidth {
			text.WriteString("...")
			break
		}
		if r != '\t' && !unicode.IsGraphic(r) {
			r = utf8.RuneError // a program must not get to drive the terminal
		}
		text.WriteRune(r)
		switch at := start + i; {
		case at < pos && r == '\t':
			marks.WriteByte('\t')
		case at < pos:
			marks.WriteString("  "[:cells(r)])
		case !marked:
			marks.WriteString("^~"[:max(cells(r), 1)])
			marked = true
		case at < end:
			marks.WriteString("~~"[:cells(r)])
		}
	}
	if !marked {
		marks.WriteByte('^')
	}
	return text.String() + "\n" + marks.String()
}

// cells estimates how many cells of a terminal a character takes.
func cells(r rune) int {
	switch {
	case r < 0x300:
		return 1
	case unicode.Is(unicode.Mn, r):
		return 0
	case r >= 0x2e80 && r <= 0xa4cf, r >= 0xac00 && r <= 0xd7a3, r >= 0xf900 && r <= 0xfaff,
		r >= 0xff01 && r <= 0xff60, r >= 0x1f300 && r <= 0x1faff, r >= 0x20000 && r <= 0x3ffff:
		return 2
	}
	return 1
}
