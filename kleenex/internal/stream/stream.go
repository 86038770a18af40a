// Package stream does the reading and writing for the parsers that do not run on package runtime.
package stream

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/internal/fault"
)

const (
	readSize = 64 << 10
	// mostEmptyReads is the patience of package bufio.
	mostEmptyReads = 100
)

var errBadCount = errors.New("the reader returned an impossible count")

// Each hands the input to take, read by read, and returns nil at its end.
func Each(ctx context.Context, r io.Reader, take func([]byte) error) error {
	buffer := make([]byte, readSize)
	for empty := 0; empty < mostEmptyReads; empty++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		n, err := r.Read(buffer)
		if n < 0 || n > len(buffer) {
			return errBadCount
		}
		if n > 0 {
			if err := take(buffer[:n]); err != nil {
				return err
			}
			empty = -1
		}
		if err == io.EOF {
			return nil
		}
		if err != nil {
			return err
		}
	}
	return io.ErrNoProgress
}

// Output is a writer under the output limit.
type Output struct {
	w       io.Writer
	config  *config.Config
	written int64
}

// NewOutput returns an Output that writes to w.
func NewOutput(w io.Writer, c *config.Config) *Output { return &Output{w: w, config: c} }

// Emit writes as much of p as the limit allows. The offset is that of the input, for an error.
func (o *Output) Emit(p []byte, offset int64) error {
	var exceeded error
	if limit := o.config.Limits.Output; limit > 0 && int64(len(p)) > limit-o.written {
		p, exceeded = p[:limit-o.written], &fault.LimitError{Limit: fault.MaxOutput, Max: limit, Offset: offset}
	}
	n, err := core.Deliver(o.w, p)
	o.written += int64(n)
	if stats := o.config.Stats; stats != nil {
		stats.OutputBytes.Add(int64(n))
	}
	return cmp.Or(err, exceeded)
}
