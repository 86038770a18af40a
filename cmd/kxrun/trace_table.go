package main

import (
	"bufio"
	"fmt"
	"hash/crc32"
	"slices"
	"sort"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/sst/trace"
)

// The widths of the table's columns, in characters. They add up to less than 110.
const (
	placeWidth = 8
	nameWidth  = 34
	textWidth  = 30
	// deepestIndent keeps a long chain of calls from making the output quadratic.
	deepestIndent = 40
)

// traceTable prints a trace for people: a row for each use of a rule, and under it what that consists of.
type traceTable struct {
	w         *bufio.Writer
	palette   palette
	firstLine int // the number of the input's first line

	input    []byte
	newlines []int
}

func (t *traceTable) print(stages []*trace.Stage) {
	for i, stage := range stages {
		t.input, t.newlines = stage.Input, nil
		for offset, b := range stage.Input {
			if b == '\n' {
				t.newlines = append(t.newlines, offset)
			}
		}
		if i > 0 {
			fmt.Fprintf(t.w, "\n%s\n", t.palette.paint(bold, fmt.Sprintf("Stage %d reads what stage %d wrote.", i+1, i)))
		} else if t.firstLine == 1 {
			t.row(bold, "at", "rule or term", "read", "wrote")
		}
		t.parts(stage.Parts, 0)
		if stage.Rejected {
			t.rejection(stage)
		}
	}
}

func (t *traceTable) parts(parts []*trace.Part, depth int) {
	for len(parts) > 0 {
		// A rule that takes one character at a time would fill the page.
		n := 1
		for n < len(parts) && t.readsOneCharacter(parts[0]) && t.readsOneCharacter(parts[n]) && parts[n].Place == parts[0].Place {
			n++
		}
		first, name := parts[0], title(parts[0])
		var wrote []byte
		for _, part := range parts[:n] {
			wrote = append(wrote, part.Wrote...)
		}
		if n > 1 {
			name += " ×" + strconv.Itoa(n)
		}
		t.row(colourOf(first), t.place(first.Start), indent(depth)+name, excerpt(t.input[first.Start:parts[n-1].End]), excerpt(wrote))
		if n == 1 && !isSingleTerm(first) {
			t.parts(first.Parts, depth+1)
		}
		parts = parts[n:]
	}
}

func (t *traceTable) readsOneCharacter(p *trace.Part) bool {
	return p.Kind == trace.Rule && isSingleTerm(p) && p.End-p.Start <= utf8.UTFMax && utf8.RuneCount(t.input[p.Start:p.End]) == 1
}

// isSingleTerm reports whether a part's own row says all that its parts would.
func isSingleTerm(p *trace.Part) bool {
	return p.Kind == trace.Rule && len(p.Parts) == 1 && p.Parts[0].Kind == trace.Term
}

func title(p *trace.Part) string {
	name := p.Name
	switch p.Kind {
	case trace.Term, trace.Approx:
		name = sourceExcerpt(p.Place)
	case trace.Register:
		name += "@"
	case trace.Function:
		name = "$" + name
	case trace.Label:
		name = "#" + name
	}
	if p.Muted {
		return "~" + name
	}
	return name
}

// colourOf gives a rule the same colour in every row. Terms have none.
func colourOf(p *trace.Part) colour {
	if p.Kind != trace.Rule {
		return ""
	}
	colours := []colour{green, yellow, "34", "35", cyan, "92", "93", "94", "95", "96"}
	return colours[crc32.ChecksumIEEE([]byte(p.Name))%uint32(len(colours))]
}

func indent(depth int) string { return strings.Repeat("  ", min(depth, deepestIndent)) }

func (t *traceTable) row(c colour, place, name, read, wrote string) {
	text := strings.TrimRight(fmt.Sprintf("%-*s %-*s %-*s %s", placeWidth, place, nameWidth, name, textWidth+2, read, wrote), " ")
	if c != "" {
		text = t.palette.paint(c, text)
	}
	fmt.Fprintln(t.w, text)
}

// place gives an offset as a line and a column in bytes, as rejections do.
func (t *traceTable) place(offset int) string {
	line, start := sort.SearchInts(t.newlines, offset), 0
	if line > 0 {
		start = t.newlines[line-1] + 1
	}
	return fmt.Sprintf("%d:%d", t.firstLine+line, offset-start+1)
}

// excerpt quotes text, so that no byte of it can drive the terminal, and leaves out the middle of a long one.
func excerpt(text []byte) string {
	if len(text) == 0 {
		return ""
	}
	const enough = textWidth * utf8.UTFMax
	if len(text) > 2*enough {
		text = slices.Concat(text[:enough], text[len(text)-enough:])
	}
	var characters []string
	for len(text) > 0 {
		_, size := utf8.DecodeRune(text)
		quoted := strconv.Quote(string(text[:size]))
		characters, text = append(characters, quoted[1:len(quoted)-1]), text[size:]
	}
	return `"` + shorten(characters) + `"`
}

func sourceExcerpt(p trace.Place) string {
	return shorten(strings.Split(strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return ' '
	}, p.Text()), ""))
}

// shorten joins pieces, and drops as many from the middle as do not fit a column.
func shorten(pieces []string) string {
	text := strings.Join(pieces, "")
	for head, tail := len(pieces)/2, len(pieces)/2; utf8.RuneCountInString(text) > textWidth; {
		if head > len(pieces)-tail {
			head--
		} else {
			tail++
		}
		text = strings.Join(pieces[:head], "") + "…" + strings.Join(pieces[tail:], "")
	}
	return text
}

// rejection prints the open ways as one tree, in which they share the rules that they are all in.
func (t *traceTable) rejection(stage *trace.Stage) {
	heading := fmt.Sprintf("Rejected at %s. The rows above are the preferred way up to there. Still open:", t.place(stage.Offset))
	if stage.Failure != "" {
		heading = fmt.Sprintf("Rejected at %s by $fail.", t.place(stage.Offset))
	}
	fmt.Fprintf(t.w, "\n%s\n", t.palette.paint(red, heading))
	var shown []*trace.Part
	for _, way := range stage.Open {
		shared := 0
		for shared < min(len(shown), len(way.Rules)) && shown[shared].SameUse(way.Rules[shared]) {
			shared++
		}
		for depth := shared; depth < len(way.Rules); depth++ {
			rule := way.Rules[depth]
			t.row(colourOf(rule), t.place(rule.Start), indent(depth)+rule.Name, excerpt(t.input[rule.Start:rule.End]), "")
		}
		shown = way.Rules
		need := "needs " + fault.Expectation(way.Expected, way.Expected.Empty())
		if source := way.Place.Source; source != nil {
			line, column := source.Position(way.Place.Pos)
			need += fmt.Sprintf(", for %s at %s:%d:%d", sourceExcerpt(way.Place), source.Name, line, column)
		}
		t.row("", "", indent(len(shown))+need, "", "")
	}
}
