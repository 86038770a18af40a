// Package decode turns a stream in a named encoding into UTF-8, and back. Unlike the decoders of x/text that it
// uses, it fails on bytes that the encoding does not allow, and never waits for input that it can do without.
package decode

import (
	"bufio"
	"errors"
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
func (e *Encoding) NewReader(r io.Reader) *Reader {
	return &Reader{encoding: e, source: bufio.NewReaderSize(r, 64<<10)}
}

// Reader decodes a stream.
type Reader struct {
	encoding *Encoding
	mark     string // the byte order mark that was dropped
	source   *bufio.Reader
	text     io.Reader // nil until the mark has been looked for
}

func (r *Reader) Read(p []byte) (int, error) {
	if err := r.start(); err != nil {
		return 0, err
	}
	return r.text.Read(p)
}

func (r *Reader) start() error {
	if r.text != nil {
		return nil
	}
	if err := r.readMark(); err != nil {
		return err
	}
	r.text = transform.NewReader(r.source, newStrict(r.encoding, int64(len(r.mark))))
	return nil
}

func (r *Reader) readMark() error {
	for _, form := range unicodeForms() {
		found, err := r.startsWith(form.mark)
		if err != nil {
			return err
		}
		if found {
			r.encoding, r.mark = &form.Encoding, form.mark
			_, err = r.source.Discard(len(form.mark))
			return err
		}
	}
	return nil
}

// startsWith asks for a further byte only while all so far agree with the mark.
func (r *Reader) startsWith(mark string) (bool, error) {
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
