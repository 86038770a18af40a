//go:build !unix

package parallel

import (
	"io"
	"time"
)

// poller returns nil: on these systems no reader is asked whether it has input.
func poller(io.Reader) func(wait time.Duration) bool { return nil }
