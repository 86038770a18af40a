package core

import (
	"errors"
	"io"
)

const (
	// smallRead is asked for after a read that came back short: the next one may well wait, and must hold little.
	smallRead = SmallWindow / 2
	// mostEmptyReads is as in package bufio.
	mostEmptyReads = 100
)

var (
	errBadRead  = errors.New("the reader returned an impossible count")
	errBadWrite = errors.New("the writer returned an impossible count")
)

// Reader transforms the input that it reads.
type Reader struct {
	lender  Lender
	source  io.Reader
	stream  Stream // nil before the first read and after the last
	hungry  bool
	flowing bool // the last read filled its space
	unread  []byte
	readErr error
	err     error // returned once unread is empty
}

// NewReader returns a reader of the output for r.
func NewReader(lender Lender, r io.Reader) *Reader { return &Reader{lender: lender, source: r} }

// Canceller is the part of a context that Transform asks between rounds.
type Canceller interface{ Err() error }

// Transform writes the output for r to w. The canceller may be nil.
func Transform(ctx Canceller, lender Lender, r io.Reader, w io.Writer) error {
	reader := Reader{lender: lender, source: r}
	_, err := reader.writeTo(ctx, w)
	return err
}

// step makes unread the next piece of output, which may be empty. It reads only when nothing more is decided.
func (r *Reader) step() {
	if r.stream == nil {
		r.stream = r.lender.Acquire()
	}
	if r.hungry {
		if r.readErr != nil {
			r.err = r.readErr
			return
		}
		r.fill()
	}
	r.unread, r.hungry, r.err = r.stream.Next()
}

func (r *Reader) fill() {
	want := ReadSize
	if !r.flowing {
		want = smallRead
		r.stream.Park(true)
	}
	space := r.stream.Space(want)
	for range mostEmptyReads {
		n, err := r.source.Read(space)
		if n < 0 || n > len(space) {
			n, err = 0, errBadRead
		}
		if n > 0 || err != nil {
			// A reader may use all of the space as scratch, and another stream's reader will see it.
			clear(space[n:])
			r.stream.Fill(n, Ended(err))
			r.flowing, r.readErr = n == len(space), err
			return
		}
	}
	r.readErr = io.ErrNoProgress
}

func (r *Reader) end(err error) error {
	if r.stream != nil {
		r.lender.Release(r.stream)
	}
	r.stream, r.unread, r.err = nil, nil, err
	return err
}

func (r *Reader) Read(p []byte) (int, error) {
	for len(r.unread) == 0 && r.err == nil && len(p) > 0 {
		r.step()
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	if len(r.unread) > 0 || r.err == nil {
		return n, nil
	}
	err := r.end(r.err)
	if n == 0 {
		return 0, err
	}
	return n, nil
}

// WriteTo writes the rest of the output to w.
func (r *Reader) WriteTo(w io.Writer) (int64, error) { return r.writeTo(nil, w) }

func (r *Reader) writeTo(ctx Canceller, w io.Writer) (written int64, err error) {
	for {
		n, err := Deliver(w, r.unread)
		written, r.unread = written+int64(n), nil
		if err != nil {
			return written, r.end(err)
		}
		if r.err == nil && ctx != nil {
			r.err = ctx.Err()
		}
		if r.err != nil {
			break
		}
		r.step()
	}
	err = r.end(r.err)
	if Ended(err) {
		return written, nil
	}
	return written, err
}

// Deliver holds a writer to its contract.
func Deliver(w io.Writer, p []byte) (int, error) {
	if len(p) == 0 {
		return 0, nil
	}
	n, err := w.Write(p)
	switch {
	case n < 0 || n > len(p):
		return 0, errors.Join(err, errBadWrite)
	case err == nil && n < len(p):
		return n, io.ErrShortWrite
	}
	return n, err
}
