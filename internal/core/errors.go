package core

import (
	"fmt"
	"unicode/utf8"
)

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
	Char     string // the whole character that Found is a byte of, if that is above ASCII and all of it has arrived
	Message  string // if the program called $fail, its text; the place is where that starts
}

func (e *RejectError) Error() string {
	by, found := "", "the end of the input"
	if e.Stage > 0 {
		by = fmt.Sprintf(" by stage %d (%s)", e.Stage, e.Rule)
	}
	if e.Message != "" {
		return fmt.Sprintf("%d:%d: input rejected%s at byte %d: %q", e.Line, e.Column, by, e.Offset, e.Message)
	}
	if e.Char != "" {
		found = fmt.Sprintf("%q", e.Char)
	} else if !e.AtEnd {
		found = fmt.Sprintf("%q", []byte{e.Found})
	}
	return fmt.Sprintf("%d:%d: input rejected%s at byte %d: found %s", e.Line, e.Column, by, e.Offset, found)
}

// KleenexRejection is for package kleenex. At the end of the input, found is -1.
func (e *RejectError) KleenexRejection() (offset, line, column int64, found int, expected []byte, canEnd bool, stage int, rule string) {
	found = int(e.Found)
	if e.AtEnd {
		found = -1
	}
	return e.Offset, e.Line, e.Column, found, e.Expected, e.CanEnd, e.Stage, e.Rule
}

// KleenexMessage is for package kleenex.
func (e *RejectError) KleenexMessage() string { return e.Message }

// KleenexCharacter is for package kleenex.
func (e *RejectError) KleenexCharacter() string { return e.Char }

// CharAt returns the character above ASCII that text[i] is a byte of, or "" if the text holds none there.
func CharAt(text []byte, i int) string {
	for start := i; start >= 0 && start > i-utf8.UTFMax; start-- {
		if _, size := utf8.DecodeRune(text[start:]); size > 1 && start+size > i {
			return string(text[start : start+size])
		}
	}
	return ""
}

// LimitError reports that a stream holds more undecided output, retained input and register text than it may.
type LimitError struct {
	Max    int64 // the limit, in bytes
	Offset int64 // how much input had been read
}

func (e *LimitError) Error() string {
	return fmt.Sprintf("max-buffer limit exceeded: more than %d bytes are held undecided or in registers at byte %d", e.Max, e.Offset)
}

// KleenexLimit is for package kleenex.
func (e *LimitError) KleenexLimit() (offset int64) { return e.Offset }
