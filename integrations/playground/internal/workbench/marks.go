package workbench

import (
	"strconv"
	"unicode/utf16"
	"unicode/utf8"
)

// Box names one of the page's text boxes.
type Box string

const (
	programBox Box = "program"
	rulesBox   Box = "rules"
	inputBox   Box = "input"
	outputBox  Box = "output"
)

func patternBox(pair int) Box  { return Box("pattern" + strconv.Itoa(pair)) }
func templateBox(pair int) Box { return Box("template" + strconv.Itoa(pair)) }

// Mark asks the page to give a piece of a box some CSS classes. Its offsets count UTF-16 units, as JavaScript does.
type Mark struct {
	Box   Box    `json:"box"`
	Start int    `json:"start"`
	End   int    `json:"end"`
	Class string `json:"class"`
}

// mostMarks is how many marks of one kind the page can draw in a box between two keystrokes.
const mostMarks = 4000

// span counts bytes.
type span struct{ start, end int }

func (s span) empty() bool          { return s.start >= s.end }
func (s span) holds(at int) bool    { return s.start <= at && at < s.end }
func (s span) moved(by int) span    { return span{s.start + by, s.end + by} }
func (s span) clipped(end int) span { return span{min(s.start, end), min(s.end, end)} }

// hull returns the least span that holds the bytes of both.
func (s span) hull(other span) span {
	switch {
	case other.empty():
		return s
	case s.empty():
		return other
	}
	return span{min(s.start, other.start), max(s.end, other.end)}
}

// place is a span of a box. The zero place is nowhere on the page.
type place struct {
	box Box
	span
}

// rulers holds, for each box, the UTF-16 offset of each byte and of the end.
// An offset within a character stands for the character's end.
type rulers map[Box][]int

func newRulers(texts map[Box]string) rulers {
	r := rulers{}
	for box, text := range texts {
		r.measure(box, text)
	}
	return r
}

func (r rulers) measure(box Box, text string) {
	units := make([]int, 1, len(text)+1)
	for at := 0; at < len(text); {
		char, size := utf8.DecodeRuneInString(text[at:])
		end := units[at] + utf16.RuneLen(char)
		for range size {
			units = append(units, end)
		}
		at += size
	}
	r[box] = units
}

func (r rulers) mark(p place, class string) Mark {
	units := r[p.box]
	if units == nil {
		return Mark{Class: class}
	}
	s := p.clipped(len(units) - 1)
	return Mark{p.box, units[s.start], units[s.end], class}
}

func (r rulers) marks(box Box, spans []span, class string) []Mark {
	var marks []Mark
	for _, s := range spans[:min(len(spans), mostMarks)] {
		marks = append(marks, r.mark(place{box, s}, class))
	}
	return marks
}

// byteAt returns the first byte of the character at a UTF-16 offset.
func (r rulers) byteAt(box Box, offset int) int {
	for at, unit := range r[box] {
		if unit > offset {
			return at - 1
		}
	}
	return len(r[box])
}
