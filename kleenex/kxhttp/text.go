package kxhttp

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
)

// In UTF-16 and UTF-32, "key" is not the bytes k, e, y. A program would copy such text without seeing what is in it.

var errWideText = errors.New("kxhttp: cannot filter a body that starts like UTF-16 or UTF-32")

// checkCharset refuses a type that any reader might take for wide text. It does not use package mime, as browsers
// accept parameters that it rejects.
func checkCharset(h http.Header) error {
	all := strings.ToLower(strings.Join(values(h, "Content-Type"), ";"))
	for _, rest := range strings.Split(all, "charset")[1:] {
		_, label, _ := strings.Cut(rest, "=")
		label, _, _ = strings.Cut(strings.ReplaceAll(label, ",", ";"), ";")
		if isWideLabel(label) {
			return fmt.Errorf("kxhttp: cannot filter a body in charset %q", strings.Trim(label, "\" \t"))
		}
	}
	return nil
}

// isWideLabel knows the names that browsers, IANA and Java have for UTF-16 and UTF-32, however they are punctuated.
func isWideLabel(label string) bool {
	name := strings.Map(func(c rune) rune {
		if 'a' <= c && c <= 'z' || '0' <= c && c <= '9' {
			return c
		}
		return -1
	}, label)
	isIn := func(part string) bool { return strings.Contains(name, part) }
	// "unicode-1-1-utf-8" is a name of UTF-8.
	return slices.ContainsFunc([]string{"utf16", "utf32", "ucs", "iso10646"}, isIn) || isIn("unicode") && !isIn("utf8")
}

// wideStarts are the byte order marks, and two characters of ASCII in each byte order. An "a" stands for any of them.
var wideStarts = []string{
	"\xfe\xff", "\xff\xfe", "\x00\x00\xfe\xff",
	"a\x00a\x00", "\x00a\x00a", "a\x00\x00\x00a\x00\x00\x00", "\x00\x00\x00a\x00\x00\x00a",
}

// opening watches the first bytes of a body. It holds none back, as a stream may pause after one.
type opening struct {
	shape [8]byte
	n     int
}

// check takes the body's next bytes, and fails if they complete one of wideStarts.
func (o *opening) check(p []byte) error {
	if o.n == len(o.shape) {
		return nil
	}
	for _, c := range p[:min(len(p), len(o.shape)-o.n)] {
		if ' ' <= c && c <= '~' || c == '\t' || c == '\n' || c == '\r' {
			c = 'a'
		}
		o.shape[o.n] = c
		o.n++
	}
	for _, start := range wideStarts {
		if bytes.HasPrefix(o.shape[:o.n], []byte(start)) {
			return errWideText
		}
	}
	return nil
}

// narrowReader fails on wide text.
type narrowReader struct {
	opening
	r io.Reader
}

func (r *narrowReader) Read(p []byte) (int, error) {
	n, err := r.r.Read(p)
	if err := r.check(p[:n]); err != nil {
		return 0, err
	}
	return n, err
}

// narrowWriter fails on wide text.
type narrowWriter struct {
	opening
	w io.WriteCloser
}

func (w *narrowWriter) Write(p []byte) (int, error) {
	if err := w.check(p); err != nil {
		return 0, err
	}
	return w.w.Write(p)
}

func (w *narrowWriter) Close() error { return w.w.Close() }
