package runtime

import (
	"errors"
	"io"

	"github.com/kxrun/kx/internal/fault"
)

var errClosed = errors.New("write to a closed Writer")

// Writer transforms the input that is written to it.
type Writer struct {
	program *Program
	sink    io.Writer
	stream  Stream // nil before the first write and after the end
	closed  bool
	err     error
}

// NewWriter returns a writer whose output goes to w.
func (p *Program) NewWriter(w io.Writer) *Writer { return &Writer{program: p, sink: w} }

func (w *Writer) Write(p []byte) (int, error) {
	if w.closed && w.err == nil {
		return 0, errClosed
	}
	taken := 0
	for w.err == nil {
		n := w.push(p[taken:], false)
		if w.err != nil {
			break
		}
		if taken += n; taken == len(p) {
			w.stream.Park(true)
			break
		}
	}
	return taken, w.err
}

// Close ends the input and writes the rest of the output.
func (w *Writer) Close() error {
	if !w.closed && w.err == nil {
		w.push(nil, true)
	}
	w.closed = true
	return w.err
}

// Reset drops the stream, and starts a new one whose output goes to sink.
func (w *Writer) Reset(sink io.Writer) {
	w.end(nil)
	w.sink, w.closed = sink, false
}

// push gives the stream some of the input, and writes all that this decides. It returns how much it gave.
func (w *Writer) push(input []byte, last bool) int {
	if w.stream == nil {
		w.stream = w.program.acquire()
	}
	n := len(input) - len(feed(w.stream, input, last))
	for {
		out, hungry, err := w.stream.Next()
		switch _, failed := write(w.sink, out); {
		case failed != nil:
			w.end(failed)
		case ended(err):
			w.end(nil)
		case err != nil:
			w.end(fault.Public(err))
		case !hungry:
			continue
		}
		return n
	}
}

func (w *Writer) end(err error) {
	if w.stream != nil {
		w.program.release(w.stream)
	}
	w.stream, w.err = nil, err
}

// Append appends the output for src to dst. On an error, that is the output decided before it.
func (p *Program) Append(dst, src []byte) ([]byte, error) {
	if c := p.config; len(src) <= longestShortcut && p.shortcut != nil && p.presets == nil && c.Lines == "" && c.Limits.Output <= 0 {
		if dst, ok := p.appendShort(dst, src); ok {
			return dst, nil
		}
	}
	s := p.acquire()
	src = feed(s, src, true)
	for {
		out, hungry, err := s.Next()
		if dst = appendInSteps(dst, out); err != nil {
			if p.release(s); ended(err) {
				return dst, nil
			}
			return dst, fault.Public(err)
		}
		if hungry {
			src = feed(s, src, true)
		}
	}
}
