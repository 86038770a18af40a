package reload

import "time"

// The errors that tests wait for.
var (
	ErrBeingWritten = errBeingWritten
	ErrCutShort     = errCutShort
)

// OpenForWriting lets a test skip where the system does not tell.
var OpenForWriting = openForWriting

// WithoutEvents stands for a file system that sends none.
func WithoutEvents() Option { return func(o *options) { o.noEvents = true } }

// WithQuiet sets how long a file must stay unchanged, and how long if it is the start of the live source.
func WithQuiet(usual, shorter time.Duration) Option {
	return func(o *options) { o.quiet, o.quietIfShorter = usual, shorter }
}

// Check does what the watcher does at each poll.
func (f *Filter) Check() { f.check(false) }
