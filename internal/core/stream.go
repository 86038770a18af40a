package core

import "io"

// Stream is one run of a program. Its driver calls Next until that is hungry, then Space and Fill, and so on.
// Stored generated files have these very methods, so they never change: a further ability is a further interface.
type Stream = interface {
	// Next does a bounded amount of work, and returns output that is valid until the next call of any method.
	// If hungry, all decided output has been returned. At the end err is io.EOF. An error can come with output.
	Next() (out []byte, hungry bool, err error)
	// Space returns room for input: at least a byte, and about as much as is wanted, up to twice ReadSize.
	// It is called on a hungry or a new stream.
	Space(want int) []byte
	// Fill says that the first n bytes of that room are input, and whether they are the last.
	Fill(n int, end bool)
	// Reset makes the stream new, with the given values in registers.
	Reset(presets map[string]string)
	// Park gives up the memory that a hungry or a new stream can do without. An idle one gives up more.
	Park(idle bool)
}

// Lender lends the streams of a program.
type Lender interface {
	Acquire() Stream
	Release(Stream)
}

// Ended reports whether an error is the normal end of a stream or of a reader, which is never wrapped.
func Ended(err error) bool { return err == io.EOF } //nolint:errorlint // see above

// Feed gives a hungry stream as much input as it takes, and returns the rest.
func Feed(s Stream, input []byte, last bool) []byte {
	n := copy(s.Space(len(input)), input)
	s.Fill(n, last && n == len(input))
	return input[n:]
}

// AppendOutput appends the output for the whole input src to dst. On an error, that is the output decided before it.
func AppendOutput(lender Lender, dst, src []byte) (_ []byte, err error) {
	s := lender.Acquire()
	for hungry := true; err == nil; {
		if hungry {
			src = Feed(s, src, true)
		}
		var out []byte
		out, hungry, err = s.Next()
		dst = AppendInSteps(dst, out)
	}
	lender.Release(s)
	if Ended(err) {
		return dst, nil
	}
	return dst, err
}
