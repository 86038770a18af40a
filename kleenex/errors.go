package kleenex

import "github.com/kxrun/kx/internal/fault"

// CompileError reports a bad program. Its field Problems holds each [Problem] that was found, in source order.
type CompileError = fault.CompileError

// Problem is one thing wrong with a program: its File, Line and Column (from 1), a Message,
// an Excerpt of the source with the place underlined, and perhaps a Hint.
type Problem = fault.Problem

// RejectError reports input that the program does not match. It has these fields:
//
//	Offset       int64  // of the first byte that no match can continue with, from 0
//	Line, Column int64  // from 1; the column counts bytes
//	AtEnd        bool   // the input ended too soon
//	Found        byte   // the byte at Offset, unless AtEnd
//	Expected     []byte // the bytes that could have come
//	CanEnd       bool   // the input could have ended here
//	Stage        int    // the stage of a pipeline, from 1, in whose input the place is; else 0
//	Rule         string // that stage's rule
type RejectError = fault.RejectError

// LimitError reports that a program or a stream needs more than [Limits] allow. It has these fields:
//
//	Limit        Limit
//	Max          int64  // the limit's value
//	File         string // with Line and Column, the place in the program, if there is one
//	Line, Column int
//	Offset       int64  // how much input had been read, for MaxBuffer
type LimitError = fault.LimitError

// Limit names a limit. Its value is the name of the kxrun flag that sets it.
type Limit = fault.Limit

// The limits, one for each field of [Limits].
const (
	MaxSource     = fault.MaxSource
	MaxNesting    = fault.MaxNesting
	MaxRepeat     = fault.MaxRepeat
	MaxTransducer = fault.MaxTransducer
	MaxCode       = fault.MaxCode
	MaxCache      = fault.MaxCache
	MaxBuffer     = fault.MaxBuffer
	MaxOutput     = fault.MaxOutput
)
