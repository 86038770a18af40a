// Package progress draws a one-line progress bar. It starts no goroutine and imports little, which the libraries for
// the job do not manage: they would add to the start of every run.
package progress

import (
	"fmt"
	"io"
	"strings"
	"time"

	"golang.org/x/term"
)

const (
	// delay keeps the bar from flashing up for short work.
	delay    = time.Second
	interval = 100 * time.Millisecond
	cells    = 20

	clearLine = "\r\x1b[K"
)

// Bar shows how much of a file has been read.
type Bar struct {
	out   io.Writer
	label string
	total int64
	width func() int
	now   func() time.Time

	start, due time.Time
	drawn      bool
}

// New returns a bar for total bytes. It draws on out, the terminal with descriptor fd, once the work has lasted a while.
func New(out io.Writer, fd int, label string, total int64) *Bar {
	width := func() int {
		if columns, _, err := term.GetSize(fd); err == nil && columns > 0 {
			return columns
		}
		return 80
	}
	start := time.Now()
	return &Bar{out: out, label: label, total: total, width: width, now: time.Now, start: start, due: start.Add(delay)}
}

// Update says how many bytes are done.
func (b *Bar) Update(done int64) {
	now := b.now()
	if now.Before(b.due) || done <= 0 {
		return
	}
	b.due, b.drawn = now.Add(interval), true
	fmt.Fprint(b.out, clearLine, b.line(done, now.Sub(b.start)))
}

// line stays clear of the last column, since a line that wraps cannot be drawn over.
func (b *Bar) line(done int64, elapsed time.Duration) string {
	share := float64(done) / float64(max(b.total, done)) // the file may have grown
	left := time.Duration(float64(elapsed) * (1 - share) / share).Round(time.Second)
	filled := int(share * cells)
	figures := fmt.Sprintf(" %3d%% [%s%s] %.0f MB/s, %s left", int(100*share),
		strings.Repeat("=", filled), strings.Repeat(" ", cells-filled), float64(done)/1e6/elapsed.Seconds(), left)
	room := b.width() - 1
	if len(figures) > room {
		return figures[:room]
	}
	// No character takes more columns than bytes.
	label := b.label[max(len(b.label)-(room-len(figures)), 0):]
	return strings.ToValidUTF8(label, "") + figures
}

// Clear removes the bar from the screen.
func (b *Bar) Clear() {
	if b.drawn {
		fmt.Fprint(b.out, clearLine)
		b.drawn = false
	}
}
