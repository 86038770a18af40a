package kleenex

import (
	"io"

	"github.com/kxrun/kx/internal/core"
)

// Reader reads the output of a program. It is not safe for concurrent use.
type Reader struct{ r *core.Reader }

// NewReader returns a Reader of the output for the input r.
func (p *Program) NewReader(r io.Reader) *Reader { return &Reader{core.NewReader(p.run, r)} }

// Read reads from the input only when no decided output is left.
// It hands over all decided output before it returns an error, which it then goes on returning.
func (r *Reader) Read(p []byte) (int, error) { return r.r.Read(p) }

// WriteTo writes the rest of the output to w, which spares [io.Copy] a buffer.
func (r *Reader) WriteTo(w io.Writer) (int64, error) { return r.r.WriteTo(w) }

// Writer transforms what is written to it. It is not safe for concurrent use.
type Writer struct{ w *core.Writer }

// NewWriter returns a Writer whose output goes to w. The caller must Close it to end the input.
func (p *Program) NewWriter(w io.Writer) *Writer { return &Writer{core.NewWriter(p.run, w)} }

// Write returns when all the output that p decides has been written. After an error, every call returns that error.
func (w *Writer) Write(p []byte) (int, error) { return w.w.Write(p) }

// Close ends the input and writes the remaining output. It does not close the underlying writer.
func (w *Writer) Close() error { return w.w.Close() }

// Reset drops what is undecided and any error, and starts a new input whose output goes to dst.
func (w *Writer) Reset(dst io.Writer) { w.w.Reset(dst) }
