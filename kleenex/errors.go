package kleenex

import "github.com/kxrun/kx/internal/fault"

// CompileError reports a bad program.
type CompileError struct {
	// Problems holds at least one problem, in source order.
	Problems []Problem
}

func (e *CompileError) Error() string {
	var inner fault.CompileError
	for _, p := range e.Problems {
		inner.Problems = append(inner.Problems, fault.Problem(p))
	}
	return inner.Error()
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

// String gives the place and the message, then the excerpt and the hint on indented lines.
func (p Problem) String() string { return fault.Problem(p).String() }

// RejectError reports input that the program does not match.
// In a pipeline, the place is in the input of the stage that rejected it.
type RejectError struct {
	Offset   int64  // of the first byte that no match can continue with, from 0
	Line     int64  // from 1
	Column   int64  // from 1, in bytes
	AtEnd    bool   // the input ended too soon
	Found    byte   // the byte at Offset, unless AtEnd
	Expected []byte // the bytes that could have come, in ascending order
	CanEnd   bool   // the input could have ended here
	Stage    int    // the stage of a pipeline, from 1; 0 without a pipeline
	Rule     string // that stage's rule

	// Message is the text of the $fail that rejected the input, or "". The place is then where that $fail starts,
	// and the fields that say what was found and expected are empty.
	Message string

	// Char is the whole character that Found is a byte of, if that is above ASCII and all of it has arrived.
	Char string
	// Open holds up to eight of the rules that could have read on, the one that takes the fewest bytes first.
	// It is empty for a stage that calls no rule, and where generated Go runs.
	Open []OpenRule
}

// OpenRule is a rule that was reading when the input was rejected.
type OpenRule = struct {
	Path     []string // the rules that it was called from, the outermost first, and then its own name
	Expected []byte   // the bytes that it could have read, in ascending order
	Literal  string   // the text that it needed, if that is longer than a byte
}

func (e *RejectError) Error() string { return (*fault.RejectError)(e).Error() }

// LimitError reports that a program or a stream needs more than [Limits] allow.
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
	inner := fault.LimitError{Limit: fault.Limit(e.Limit), Max: e.Max, File: e.File, Line: e.Line, Column: e.Column, Offset: e.Offset}
	return inner.Error()
}

// Limit names a limit. Its value is the name of the kxrun flag that sets it.
type Limit string

// The limits, one for each field of [Limits].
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

func init() { fault.Public = public }

// public is [fault.Public].
func public(err error) error {
	switch e := err.(type) { //nolint:errorlint // a wrapped error converts itself for errors.As
	case *fault.CompileError:
		converted := new(CompileError)
		for _, p := range e.Problems {
			converted.Problems = append(converted.Problems, Problem(p))
		}
		return converted
	case *fault.RejectError:
		return (*RejectError)(e)
	case *fault.LimitError:
		return &LimitError{Limit: Limit(e.Limit), Max: e.Max, File: e.File, Line: e.Line, Column: e.Column, Offset: e.Offset}
	}
	return err
}
