package main

import (
	"fmt"
	"io"
	"os"
	"sync"

	"golang.org/x/term"
)

// console is the standard streams.
type console struct {
	stdin          io.Reader
	stdout, stderr io.Writer

	mu sync.Mutex // keeps messages whole: --watch reports from another goroutine
}

// note writes a message to standard error.
func (c *console) note(text string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	fmt.Fprintf(c.stderr, "kxrun: %s\n", text)
}

// warn reports something that does not stop the work. The hint may be empty.
func (c *console) warn(place, text, hint string) {
	p := paletteFor(c.stderr)
	c.note(p.paint(bold, place+":") + " " + p.paint(yellow, "warning:") + " " + text + p.hint(hint))
}

// endingLines lets the message of a failure start a line of its own, where the output stops within a line of the
// same terminal.
func (c *console) endingLines(t transform) transform {
	_, showsMessages := terminal(c.stderr)
	return func(r io.Reader, w io.Writer) error {
		_, showsOutput := terminal(w)
		if !showsMessages || !showsOutput {
			return t(r, w)
		}
		out := &lineTracker{w: w}
		err := t(r, out)
		if err != nil && out.isWithinLine {
			fmt.Fprintln(c.stderr)
		}
		return err
	}
}

type lineTracker struct {
	w            io.Writer
	isWithinLine bool
}

func (t *lineTracker) Write(p []byte) (int, error) {
	if len(p) > 0 {
		t.isWithinLine = p[len(p)-1] != '\n'
	}
	return t.w.Write(p)
}

// terminal returns the descriptor of w, if it is a terminal that takes control sequences.
func terminal(w io.Writer) (int, bool) {
	file, ok := w.(*os.File)
	if !ok {
		return 0, false
	}
	fd := int(file.Fd())
	return fd, term.IsTerminal(fd) && os.Getenv("TERM") != "dumb" && enableEscapes(file)
}

// palette colours text, if it is true.
type palette bool

func paletteFor(w io.Writer) palette {
	_, isTerminal := terminal(w)
	return palette(isTerminal && os.Getenv("NO_COLOR") == "")
}

// colour is the parameter of an ANSI "select graphic rendition" sequence.
type colour string

const (
	bold   colour = "1"
	red    colour = "31"
	green  colour = "32"
	yellow colour = "33"
	cyan   colour = "36"
)

func (p palette) paint(c colour, text string) string {
	if !p || text == "" {
		return text
	}
	return "\x1b[" + string(c) + "m" + text + "\x1b[0m"
}

// hint is the line that follows a message to name a remedy.
func (p palette) hint(text string) string {
	if text == "" {
		return ""
	}
	return "\n    " + p.paint(cyan, "hint:") + " " + text
}
