// Package decode turns a stream in a named encoding into UTF-8. Unlike the decoders of x/text that it uses,
// it fails on bytes that the encoding does not allow, and never waits for input that it can do without.
package decode

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// Encoding is a way to write text as bytes.
type Encoding struct {
	name  string
	codec encoding.Encoding
}

// form is an encoding that a byte order mark announces.
type form struct {
	Encoding
	mark string
}

// unicodeForms has UTF-32 first, since its little-endian mark starts with that of UTF-16.
func unicodeForms() []form {
	return []form{
		{Encoding{"UTF-32LE", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)}, "\xff\xfe\x00\x00"},
		{Encoding{"UTF-32BE", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)}, "\x00\x00\xfe\xff"},
		{Encoding{"UTF-16LE", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)}, "\xff\xfe"},
		{Encoding{"UTF-16BE", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)}, "\xfe\xff"},
		{Encoding{"UTF-8", unicode.UTF8}, "\xef\xbb\xbf"},
	}
}

// NewReader returns a reader of r's text as UTF-8. A byte order mark is dropped, and overrides the encoding.
func (e *Encoding) NewReader(r io.Reader) io.Reader {
	return &reader{encoding: e, source: bufio.NewReaderSize(r, 64<<10)}
}

type reader struct {
	encoding *Encoding
	source   *bufio.Reader
	text     io.Reader // nil until the mark has been looked for
}

func (r *reader) Read(p []byte) (int, error) {
	if r.text == nil {
		if err := r.readMark(); err != nil {
			return 0, err
		}
		r.text = transform.NewReader(r.source, newStrict(r.encoding))
	}
	return r.text.Read(p)
}

func (r *reader) readMark() error {
	for _, form := range unicodeForms() {
		found, err := r.startsWith(form.mark)
		if err != nil {
			return err
		}
		if found {
			r.encoding = &form.Encoding
			_, err = r.source.Discard(len(form.mark))
			return err
		}
	}
	return nil
}

// startsWith asks for a further byte only while all so far agree with the mark.
func (r *reader) startsWith(mark string) (bool, error) {
	for i := range len(mark) {
		head, err := r.source.Peek(i + 1)
		if errors.Is(err, io.EOF) && i > 0 {
			return false, nil
		}
		if err != nil || head[i] != mark[i] {
			return false, err
		}
	}
	return true, nil
}

// Error reports input that is not in the encoding.
type Error struct {
	Encoding     string
	Line, Column int64 // from 1; the column counts bytes of UTF-8
}

func (e *Error) Error() string {
	return fmt.Sprintf("%d:%d: the input is not valid %s", e.Line, e.Column, e.Encoding)
}

const replacement = "\ufffd"

// strict is a decoder that fails where the one within puts a replacement character that the input did not have.
type strict struct {
	transform.Transformer
	genuine []byte // the replacement character in this encoding, if it has one
	place   Error
}

func newStrict(e *Encoding) *strict {
	s := &strict{Transformer: e.codec.NewDecoder(), place: Error{e.name, 1, 1}}
	if genuine, err := e.codec.NewEncoder().Bytes([]byte(replacement)); err == nil {
		s.genuine = genuine
	}
	return s
}

func (s *strict) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	nDst, nSrc, err = s.Transformer.Transform(dst, src, atEOF)
	text := dst[:nDst]
	bad := s.firstBad(text, src[:nSrc])
	if bad >= 0 {
		text = text[:bad]
	}
	if i := bytes.LastIndexByte(text, '\n'); i >= 0 {
		s.place.Line += int64(bytes.Count(text, []byte{'\n'}))
		s.place.Column = int64(len(text) - i)
	} else {
		s.place.Column += int64(len(text))
	}
	if bad >= 0 {
		return bad, nSrc, &s.place
	}
	return nDst, nSrc, err
}

// firstBad returns the index in text of a replacement character that raw does not account for, or -1.
// Where a block has both kinds, the genuine ones are taken to come first.
func (s *strict) firstBad(text, raw []byte) int {
	at := bytes.Index(text, []byte(replacement))
	if at < 0 || s.genuine == nil {
		return at
	}
	for range bytes.Count(raw, s.genuine) {
		at += len(replacement)
		next := bytes.Index(text[at:], []byte(replacement))
		if next < 0 {
			return -1
		}
		at += next
	}
	return at
}
