// Package fault defines the typed errors that the compiler and the runtime report.
// Users get them as the types of the same names in package kleenex; see [Public].
package fault

import (
	"fmt"
	"strings"
)

// CompileError reports a bad program.
type CompileError struct {
	// Problems holds at least one problem, in source order.
	Problems []Problem
}

// Problem is one thing wrong with a program, and its place.
type Problem struct {
	File    string // the program's name, if it was given one
	Line    int    // from 1
	Column  int    // from 1, in characters
	Message string
	Excerpt string // the source line, and a second line that underlines the place
	Hint    string // a likely remedy, or ""
}

func (e *CompileError) Error() string {
	texts := make([]string, len(e.Problems))
	for i, p := range e.Problems {
		texts[i] = p.String()
	}
	return strings.Join(texts, "\n")
}

// String gives the place and the message, then the excerpt and the hint on indented lines.
func (p Problem) String() string {
	text := place(p.File, p.Line, p.Column) + p.Message
	if p.Excerpt != "" {
		text += "\n    " + strings.ReplaceAll(p.Excerpt, "\n", "\n    ")
	}
	if p.Hint != "" {
		text += "\n    hint: " + p.Hint
	}
	return text
}

func place(file string, line, column int) string {
	if file == "" {
		return fmt.Sprintf("%d:%d: ", line, column)
	}
	return fmt.Sprintf("%s:%d:%d: ", file, line, column)
}

// Limit names one of the limits. Its value is the name of the kxrun flag that sets it.
type Limit string

// The limits.
const (
	MaxSource     Limit = "max-source"
	MaxNesting    Limit = "max-nesting"
	MaxRepeat     Limit = "max-repeat"
	MaxTransducer Limit = "max-transducer"
	MaxCode       Limit = "max-code"
	MaxCache      Limit = "max-cache"
	MaxBuffer     Limit = "max-buffer"
	MaxOutput     Limit = "max-output"
)

// LimitError reports that a program or a stream needs more than a limit allows.
type LimitError struct {
	Limit Limit
	Max   int64 // the limit's value

	// The place in the program, for a limit met while compiling; Line is 0 where there is none.
	File         string
	Line, Column int

	// Offset is how much input had been read, for a limit met by a stream.
	Offset int64
}

func (e *LimitError) Error() string {
	var text string
	switch e.Limit {
	case MaxSource:
		text = fmt.Sprintf("the program is longer than %d bytes", e.Max)
	case MaxNesting:
		text = fmt.Sprintf("nesting is deeper than %d levels", e.Max)
	case MaxRepeat:
		text = fmt.Sprintf("a repeat count is above %d", e.Max)
	case MaxTransducer:
		text = fmt.Sprintf("the program expands to more than %d transducer states", e.Max)
	case MaxCode:
		text = fmt.Sprintf("the machine code does not fit in %d bytes", e.Max)
	case MaxCache:
		text = fmt.Sprintf("the first state does not fit in a cache of %d bytes", e.Max)
	case MaxBuffer:
		text = fmt.Sprintf("more than %d bytes are held undecided or in registers", e.Max)
	case MaxOutput:
		text = fmt.Sprintf("the output is longer than %d bytes", e.Max)
	}
	if e.Offset > 0 {
		text += fmt.Sprintf(" at byte %d", e.Offset)
	}
	text = fmt.Sprintf("%s limit exceeded: %s", e.Limit, text)
	switch {
	case e.Line > 0:
		return place(e.File, e.Line, e.Column) + text
	case e.File != "":
		return e.File + ": " + text
	}
	return text
}
