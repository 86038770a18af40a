// Package inout finds and runs the examples that a program carries in its comments:
//
//	// IN: 1234567
//	// OUT: 1,234,567
//
// Each such comment is alone on its line, and stands for one line of input or output with its "\n".
// One space after the colon is dropped; all other text counts as it is, without escapes.
//
// An example is a run of IN lines with nothing between them, and the OUT lines that follow it up to the next IN line.
// Each example is a whole input of its own. Without OUT lines it must write nothing, and OUT lines before
// the first IN line are the output for the empty input. The last line of the output may lack its "\n".
package inout

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
)

// Program is what runs an example, such as a *kleenex.Program.
type Program interface {
	TransformContext(ctx context.Context, r io.Reader, w io.Writer) error
}

// Example is an input and the output that it should give.
type Example struct {
	Line int // in the source, from 1, of its first comment
	In   string
	Want string
}

// Parse returns the examples of a program in source order. It takes every encoding and line end that the compiler does.
func Parse(src string) []Example {
	type draft struct {
		line     int
		in, want []byte
	}
	var drafts []draft
	number, afterIn := 0, false
	for line := range strings.SplitSeq(plainText(src), "\n") {
		number++
		in, isIn := marked(line, "IN:")
		out, isOut := marked(line, "OUT:")
		if isIn && !afterIn || isOut && drafts == nil {
			drafts = append(drafts, draft{line: number})
		}
		switch last := len(drafts) - 1; {
		case isIn:
			drafts[last].in = append(append(drafts[last].in, in...), '\n')
		case isOut:
			drafts[last].want = append(append(drafts[last].want, out...), '\n')
		}
		afterIn = isIn
	}
	var examples []Example
	for _, d := range drafts {
		examples = append(examples, Example{Line: d.line, In: string(d.in), Want: string(d.want)})
	}
	return examples
}

// marked returns the text of a line that is a comment starting with mark.
func marked(line, mark string) (text string, ok bool) {
	comment, isComment := strings.CutPrefix(strings.TrimLeft(line, " \t\ufeff"), "//")
	text, isMarked := strings.CutPrefix(strings.TrimLeft(comment, " \t"), mark)
	return strings.TrimPrefix(text, " "), isComment && isMarked
}

// Failure is an example that did not give its output.
type Failure struct {
	Example
	File string // the program's name, or ""
	Got  string // the output, as far as it came
	Err  error  // why the run ended early, or nil if only the output differs
}

func (f *Failure) Unwrap() error { return f.Err }

// Error gives the example's place, and its error or the first line that differs.
func (f *Failure) Error() string {
	place := fmt.Sprintf("line %d", f.Line)
	if f.File != "" {
		place = fmt.Sprintf("%s:%d", f.File, f.Line)
	}
	if f.Err != nil {
		return fmt.Sprintf("%s: example failed: %v", place, f.Err)
	}
	got, want := f.Got, f.Want
	for number := 1; ; number++ {
		gotLine, gotRest, _ := strings.Cut(got, "\n")
		wantLine, wantRest, _ := strings.Cut(want, "\n")
		if gotLine != wantLine || got == "" || want == "" {
			return fmt.Sprintf("%s: example failed: output line %d is %s, want %s", place, number, show(gotLine, got), show(wantLine, want))
		}
		got, want = gotRest, wantRest
	}
}

func show(line, rest string) string {
	if rest == "" {
		return "the end of the output"
	}
	return fmt.Sprintf("%q", line)
}

// Run runs the example, and returns nil if it passes. The file is the program's name in the failure.
func (e Example) Run(ctx context.Context, p Program, file string) *Failure {
	out := boundedText{room: len(e.Want) + excess}
	err := p.TransformContext(ctx, strings.NewReader(e.In), &out)
	got := out.text.String()
	if err == nil && (got == e.Want || got != "" && !strings.HasSuffix(got, "\n") && got+"\n" == e.Want) {
		return nil
	}
	return &Failure{Example: e, File: file, Got: got, Err: err}
}

// Check runs all the examples in src against p, which was compiled from it. It joins a [*Failure] for each that fails.
func Check(ctx context.Context, p Program, file, src string) error {
	var failures []error
	for _, e := range Parse(src) {
		if failure := e.Run(ctx, p, file); failure != nil {
			failures = append(failures, failure)
		}
	}
	return errors.Join(failures...)
}

// excess is more output than anyone reads in a diff. Without a bound, a program that doubles a register fills the memory.
const excess = 1 << 20

var errExcess = errors.New("the output is over 1 MiB longer than its OUT lines")

type boundedText struct {
	text strings.Builder
	room int
}

func (b *boundedText) Write(p []byte) (int, error) {
	n, _ := b.text.Write(p[:min(len(p), b.room)])
	b.room -= n
	if n < len(p) {
		return n, errExcess
	}
	return n, nil
}
