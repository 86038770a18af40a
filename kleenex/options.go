package kleenex

import (
	"sync/atomic"

	"github.com/kxrun/kx/internal/config"
)

// Option changes how a program is compiled and run. A later option overrides an earlier one.
type Option func(*config.Config)

// WithName gives the program a name for its errors, usually that of its file.
func WithName(name string) Option { return func(c *config.Config) { c.Name = name } }

// Engine names a way to run a program. All engines give the same results.
type Engine string

// The engines.
const (
	// EngineAuto takes the fastest engine that can run; [Info] says which, and why.
	EngineAuto Engine = "auto"
	// EngineNative is amd64 machine code.
	EngineNative Engine = "native"
	// EngineGo is Go source that was generated ahead of time.
	EngineGo Engine = "go"
	// EngineInterp steps tables, which it builds as the input reaches new states.
	EngineInterp Engine = "interp"
	// EngineSimulate builds no states. It is slow, but its speed does not depend on a cache.
	EngineSimulate Engine = "simulate"
)

// WithEngine chooses the engine. If one other than [EngineAuto] cannot run, the program is bad.
func WithEngine(e Engine) Option { return func(c *config.Config) { c.Engine = config.Engine(e) } }

// Limits bounds what a program and its streams may use. A field that is zero or less takes its default.
type Limits struct {
	Source     int   // bytes of source: 16 MiB
	Nesting    int   // depth of terms and regexes within each other: 1,000
	Repeat     int   // the n of {n}: 100,000
	Transducer int   // transducer states, over all stages: 2,000,000
	Code       int   // bytes of machine code and its tables: 32 MiB
	Cache      int   // bytes of states kept: 32 MiB
	Buffer     int   // bytes that one stream holds (undecided output, retained input, registers): 256 MiB
	Output     int64 // bytes that one stream writes: no limit
}

// WithLimits sets the limits.
func WithLimits(l Limits) Option { return func(c *config.Config) { c.Limits = config.Limits(l) } }

// WithFunc lets the program call f as $name(t). The function appends its result for src to dst, and must keep
// neither. It is called on decided text only, once for each match, in order, and by every stream at once.
// Its error ends the stream, and comes back to the caller for [errors.Is] and [errors.As].
func WithFunc(name string, f func(dst, src []byte) ([]byte, error)) Option {
	return func(c *config.Config) {
		if c.Funcs == nil {
			c.Funcs = map[string]config.Func{}
		}
		c.Funcs[name] = f
	}
}

// Metric says which edits count as errors in an approximate match, t<k>.
type Metric string

// The metrics.
const (
	LCS         Metric = "lcs"         // insertions and deletions; the default
	Hamming     Metric = "hamming"     // substitutions
	Levenshtein Metric = "levenshtein" // all three
)

// WithMetric sets the metric of approximate matches.
func WithMetric(m Metric) Option { return func(c *config.Config) { c.Metric = config.Metric(m) } }

// OnReject says what a line gets that the program does not match. None of its partial output is ever written.
type OnReject string

// The fates of a rejected line.
const (
	FailLine OnReject = "fail" // the stream ends with a RejectError
	SkipLine OnReject = "skip" // the line is dropped
	PassLine OnReject = "pass" // the line is written unchanged
)

// WithLines makes each line a whole input, ending in "\n". A CRLF and a missing last newline are hidden from
// the program and restored in its output.
func WithLines(onReject OnReject) Option {
	return func(c *config.Config) { c.Lines = config.OnReject(onReject) }
}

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

// WithStats makes all the program's streams add to s as they go.
func WithStats(s *Stats) Option { return func(c *config.Config) { c.Stats = (*config.Stats)(s) } }

// WithWorkers lets each call of [Program.Transform] and [Program.TransformContext] run its stream on up to n cores.
// The default is one, and so is any lower n; [runtime.GOMAXPROCS] tells how many there are. Output, errors and their
// places are those of one core, and memory grows with n and not with the input.
//
// Input is read ahead. Read, Write and the function of [Program.WithMatches] are called from other
// goroutines, which have all ended when the call returns. A Read may overlap the others, but no other calls overlap.
//
// The input is split at line ends, which pays if the program is in the same state at most of them, as it always is with
// [WithLines]. A program that calls a function of the host stays on one core. See docs/cores.md.
func WithWorkers(n int) Option { return func(c *config.Config) { c.Workers = n } }

// WithPerfMap names the machine code for Linux perf, by appending to /tmp/perf-PID.map.
func WithPerfMap() Option { return func(c *config.Config) { c.PerfMap = true } }
