package reload

import (
	"context"
	"time"
)

// The errors that tests wait for.
var (
	ErrBeingWritten = errBeingWritten
	ErrCutShort     = errCutShort
)

// OpenForWriting lets a test skip where the system does not tell.
var OpenForWriting = openForWriting

// WithoutEvents stands for a file system that sends none.
func WithoutEvents() Option {
	return func(o *options) { o.notify = func(n *notifier, _ context.Context) { close(n.stopped) } }
}

// WithStuckNotifier stands for a call of fsnotify that never returns.
func WithStuckNotifier() Option {
	return func(o *options) { o.notify = func(*notifier, context.Context) {} }
}

// WithQuiet sets how long a file must stay unchanged, and how long if it is the start of the live source.
func WithQuiet(usual, shorter time.Duration) Option {
	return func(o *options) { o.quiet, o.quietIfShorter = usual, shorter }
}

// Check does what the watcher does at each poll.
func (f *Filter) Check() { f.check(false) }

// RereadAfter is also how often a watcher renews its watches.
const RereadAfter = rereadAfter
