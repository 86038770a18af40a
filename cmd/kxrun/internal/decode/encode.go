package decode

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/transform"
)

// NewWriter returns a writer that takes UTF-8 and writes it to w as r's input was written: in the same encoding,
// after the same byte order mark. It fails on text that the encoding cannot hold. Close leaves w open.
func (r *Reader) NewWriter(w io.Writer) (io.WriteCloser, error) {
	if err := r.start(); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if _, err := io.WriteString(w, r.mark); err != nil {
		return nil, err
	}
	return transform.NewWriter(w, &encoder{r.encoding.codec.NewEncoder(), r.encoding.name, 1}), nil
}

// encoder names the place of a fault, and fails on bytes that are not UTF-8, which the one within would replace.
type encoder struct {
	transform.Transformer
	name string
	line int
}

func (e *encoder) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	// Looking further than dst has room for would go over a long src again and again.
	valid := validPrefix(src[:min(len(src), len(dst)+utf8.UTFMax)])
	nDst, nSrc, err = e.Transformer.Transform(dst, src[:valid], atEOF && valid == len(src))
	e.line += bytes.Count(src[:nSrc], []byte{'\n'})
	rest := src[nSrc:]
	char, size := utf8.DecodeRune(rest)
	switch {
	case len(rest) == 0 || errors.Is(err, transform.ErrShortDst):
		return nDst, nSrc, err
	case err != nil:
		return nDst, nSrc, fmt.Errorf("line %d of the output has %U, which %s cannot hold", e.line, char, e.name)
	case char != utf8.RuneError || size > 1:
		return nDst, nSrc, transform.ErrShortDst
	case !atEOF && !utf8.FullRune(rest):
		return nDst, nSrc, transform.ErrShortSrc
	}
	return nDst, nSrc, fmt.Errorf("line %d of the output is not valid UTF-8, so it cannot be written as %s", e.line, e.name)
}

func validPrefix(text []byte) int {
	n := 0
	for n < len(text) {
		char, size := utf8.DecodeRune(text[n:])
		if char == utf8.RuneError && size == 1 {
			break
		}
		n += size
	}
	return n
}
