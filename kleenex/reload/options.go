package reload

import (
	"context"
	"log/slog"
	"time"

	"github.com/kxrun/kx/kleenex"
)

// Option changes how a [Filter] or a [Set] loads its programs.
type Option func(*options)

type options struct {
	compile          []kleenex.Option
	compiler         func(src string) (*kleenex.Program, error)
	callback         func(Status)
	logger           *slog.Logger
	examplesRequired bool
	pollInterval     time.Duration

	// Tests change these, to depend on neither the clock nor the file system.
	quiet, quietIfShorter time.Duration
	notify                func(*notifier, context.Context)
}

const (
	// defaultPollInterval and quietTime add up to well under 200 ms.
	defaultPollInterval = 100 * time.Millisecond
	// quietTime spans the steps of an editor's save, and a script's appends.
	quietTime = 40 * time.Millisecond
	// quietTimeIfShorter is for a file that holds only the first lines of the live source.
	// That is seldom an edit, and just what a stalled copy looks like.
	quietTimeIfShorter = 2 * time.Second
)

// WithCompileOptions adds options for compiling each version. They also apply when its examples run.
func WithCompileOptions(opts ...kleenex.Option) Option {
	return func(o *options) { o.compile = append(o.compile, opts...) }
}

// WithCompiler has compile make each version, from a file that need not be Kleenex: a list of values for package
// redact, for example. It returns a good program or an error. The file's examples are not run.
func WithCompiler(compile func(src string) (*kleenex.Program, error)) Option {
	return func(o *options) { o.compiler = compile }
}

// WithCallback has f called after the first load whenever a version goes live, a load fails, or an error clears.
// Calls come in order and one at a time, and may use the filter. A slow call delays reloads, but no stream.
func WithCallback(f func(Status)) Option { return func(o *options) { o.callback = f } }

// WithLogger logs what a callback would be told: failures as errors, the rest as information.
// Without it nothing is logged.
func WithLogger(l *slog.Logger) Option { return func(o *options) { o.logger = l } }

// WithExamplesRequired refuses a program that has no examples. If they stand at the end of the file,
// no part of a file that lacks some of its rules can go live.
func WithExamplesRequired() Option { return func(o *options) { o.examplesRequired = true } }

// WithPollInterval sets how often files are checked for changes that the system does not announce,
// as on network file systems. The default, also for d <= 0, is 100 ms.
func WithPollInterval(d time.Duration) Option { return func(o *options) { o.pollInterval = d } }
