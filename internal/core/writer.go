package core

import (
	"errors"
	"io"
)

var errClosed = errors.New("write to a closed Writer")

// Writer transforms the input that is written to it.
type Writer struct {
	lender Lender
	sink   io.Writer
	stream Stream // nil before the first write and after the end
	closed bool
	err    error
}

// NewWriter returns a writer whose output goes to w.
func NewWriter(lender Lender, w io.Writer) *Writer { return &Writer{lender: lender, sink: w} }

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
		taken += n
		if taken == len(p) {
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
		w.stream = w.lender.Acquire()
	}
	n := len(input) - len(Feed(w.stream, input, last))
	for {
		out, hungry, err := w.stream.Next()
		_, failed := Deliver(w.sink, out)
		switch {
		case failed != nil:
			w.end(failed)
		case Ended(err):
			w.end(nil)
		case err != nil:
			w.end(err)
		case !hungry:
			continue
		}
		return n
	}
}

func (w *Writer) end(err error) {
	if w.stream != nil {
		w.lender.Release(w.stream)
	}
	w.stream, w.err = nil, err
}
