// Package config holds what the options of package kleenex set, so that its
// sub-packages and the compiler's packages can read them.
package config

import (
	"cmp"
	"io/fs"
	"sync/atomic"
)

// Config is the result of applying options.
type Config struct {
	Name    string // the program's name in errors
	Imports fs.FS  // the files that it may import, from its own folder; or nil
	Engine  Engine
	Limits  Limits
	Metric  Metric
	Funcs   map[string]Func // the host's; they shadow the built-in ones
	Lines   OnReject        // "" unless each line is a whole input
	Stats   *Stats
	PerfMap bool
	Workers int  // goroutines that one call of Transform may keep busy
	Labels  bool // labels are compiled in, as somebody listens
	Tuning  Tuning
	// UncountedLines is for a caller that can read its input again, since counting can take a tenth of the time.
	// A rejection in the input itself may then have no Line and Column.
	UncountedLines bool
	// ChopsLines promises, in line mode, that there are two stages, and that the first only drops the newline.
	ChopsLines bool

	Fallback Fallback
}

// New applies options to the defaults.
func New[Option ~func(*Config)](options ...Option) *Config {
	c := &Config{Engine: Auto, Metric: LCS}
	for _, option := range options {
		if option != nil {
			option(c)
		}
	}
	c.Limits = c.Limits.orDefaults()
	return c
}

// Func appends its result for src to dst.
type Func = func(dst, src []byte) ([]byte, error)

// Engine names a way to run a program.
type Engine string

// The engines.
const (
	Auto     Engine = "auto"
	Native   Engine = "native"
	Go       Engine = "go"
	Interp   Engine = "interp"
	Simulate Engine = "simulate"
)

// Metric says which edits count as errors in an approximate match.
type Metric string

// The metrics.
const (
	LCS         Metric = "lcs"
	Hamming     Metric = "hamming"
	Levenshtein Metric = "levenshtein"
)

// OnReject says what a line gets that the program does not match.
type OnReject string

// The fates of a rejected line.
const (
	FailLine OnReject = "fail"
	SkipLine OnReject = "skip"
	PassLine OnReject = "pass"
)

// Stats counts what streams have done. In a pipeline, each stage's input counts.
type Stats struct {
	NativeBytes    atomic.Int64 // input read by machine code
	GoBytes        atomic.Int64 // input read by generated Go
	InterpBytes    atomic.Int64 // input read by the interpreter
	SimulatedBytes atomic.Int64 // input read by path-tree simulation
	OutputBytes    atomic.Int64
	RejectedLines  atomic.Int64 // lines skipped or passed on unchanged
	Candidates     atomic.Int64 // places at which a search has looked closer
	Matches        atomic.Int64 // those at which it has started a match
}

// Limits bounds what a program and its streams may use. A field that is zero or less takes its default.
type Limits struct {
	Source     int   // bytes of source
	Nesting    int   // depth of terms and regexes within each other
	Repeat     int   // the n of {n}
	Transducer int   // transducer states, over all stages
	Code       int   // bytes of machine code and its tables
	Cache      int   // bytes of SST states kept
	Buffer     int   // bytes that one stream holds: undecided output, retained input, registers
	Output     int64 // bytes that one stream writes; unlimited by default
}

// The default limits.
const (
	// DefaultSource is about eight times a list of 60,000 replacements.
	DefaultSource = 16 << 20
	// DefaultNesting is that of Go's regexp; it bounds the compiler's recursion.
	DefaultNesting = 1000
	// DefaultRepeat admits a field of 64 KiB.
	DefaultRepeat = 100_000
	// DefaultTransducer admits 100,000 words, and is reached in well under a second.
	DefaultTransducer = 2_000_000
	// DefaultCode holds the tables for a full cache.
	DefaultCode = 32 << 20
	// DefaultCache holds tens of thousands of states; real input visits a few thousand.
	DefaultCache = 32 << 20
	// DefaultBuffer is far above any record, and well below a small server's memory.
	DefaultBuffer = 256 << 20
)

// deepestNesting keeps the compiler's recursion far from the end of a goroutine's stack, whatever is asked for.
const deepestNesting = 100_000

func (l Limits) orDefaults() Limits {
	or := func(value, fallback int) int { return cmp.Or(max(value, 0), fallback) }
	return Limits{
		Source:     or(l.Source, DefaultSource),
		Nesting:    min(or(l.Nesting, DefaultNesting), deepestNesting),
		Repeat:     or(l.Repeat, DefaultRepeat),
		Transducer: or(l.Transducer, DefaultTransducer),
		Code:       or(l.Code, DefaultCode),
		Cache:      or(l.Cache, DefaultCache),
		Buffer:     or(l.Buffer, DefaultBuffer),
		Output:     max(l.Output, 0),
	}
}
