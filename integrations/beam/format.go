package kxbeam

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
)

// format is what a file's first bytes say that it holds.
type format string

const (
	plain       format = ""
	gzipFormat  format = "gzip"
	bzip2Format format = "bzip2"
	// UTF-16 without a byte order mark has zero bytes, and so have tar and nearly all other binary formats.
	zeroBytes format = "binary data or UTF-16"
)

var magics = map[string]format{
	"\x1f\x8b": gzipFormat, "\x28\xb5\x2f\xfd": "zstd", "\xfd7zXZ": "xz", "\x04\x22\x4d\x18": "LZ4", "PK\x03\x04": "zip",
	"\xff\xfe": "UTF-16", "\xfe\xff": "UTF-16",
}

func formatOf(r *bufio.Reader) (format, error) {
	head, err := r.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return plain, err
	}
	for magic, f := range magics {
		if bytes.HasPrefix(head, []byte(magic)) {
			return f, nil
		}
	}
	switch {
	case len(head) >= 10 && string(head[:3]) == "BZh" && (string(head[4:10]) == "1AY&SY" || head[4] == 0x17):
		return bzip2Format, nil
	case bytes.IndexByte(head, 0) >= 0:
		return zeroBytes, nil
	}
	return plain, nil
}

// unreadableError rejects a file as a whole.
type unreadableError struct{ format format }

func (e unreadableError) Error() string {
	return fmt.Sprintf("the file holds %s, in which a program would not see the text", e.format)
}

// unpack returns the text of a file. Zero bytes pass unless textOnly is set, as a grammar may be meant for them.
func unpack(file io.Reader, textOnly bool) (io.Reader, error) {
	text := bufio.NewReader(file)
	f, err := formatOf(text)
	switch f {
	case gzipFormat:
		var unzipped io.Reader
		unzipped, err = gzip.NewReader(text)
		if err != nil {
			return nil, err
		}
		text = bufio.NewReader(unzipped)
		f, err = formatOf(text)
	case bzip2Format:
		text = bufio.NewReader(bzip2.NewReader(text))
		f, err = formatOf(text)
	}
	if f != plain && (f != zeroBytes || textOnly) {
		return nil, unreadableError{f}
	}
	return text, err
}
