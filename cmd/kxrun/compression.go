package main

import (
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/klauspost/compress/zstd"
)

// unpacker reads what a compressed input holds.
type unpacker struct {
	format  string
	source  io.Reader
	repack  func(io.Writer) (io.WriteCloser, error) // nil if the format cannot be written
	release func()                                  // may be nil
}

// unpackerFor takes the name of a format in package sniff. It returns nil for one that -z does not read.
func unpackerFor(format string) func(io.Reader) (*unpacker, error) {
	switch format {
	case "gzip":
		return unpackGzip
	case "zstd":
		return unpackZstd
	case "bzip2":
		return func(r io.Reader) (*unpacker, error) {
			return &unpacker{format: format, source: bzip2.NewReader(r)}, nil
		}
	}
	return nil
}

func unpackGzip(r io.Reader) (*unpacker, error) {
	source, err := gzip.NewReader(r)
	if err != nil {
		return nil, damaged("gzip", err)
	}
	// The extra field is left out, as it may index the old bytes.
	header := gzip.Header{Name: source.Name, Comment: source.Comment, ModTime: source.ModTime, OS: source.OS}
	return &unpacker{format: "gzip", source: source, repack: func(w io.Writer) (io.WriteCloser, error) {
		packer := gzip.NewWriter(w)
		packer.Header = header
		return packer, nil
	}}, nil
}

// unpackZstd asks for no concurrency, so that nothing is read ahead or left running after a failure.
func unpackZstd(r io.Reader) (*unpacker, error) {
	source, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1))
	if err != nil {
		return nil, damaged("zstd", err)
	}
	return &unpacker{format: "zstd", source: source, release: source.Close, repack: func(w io.Writer) (io.WriteCloser, error) {
		return zstd.NewWriter(w, zstd.WithEncoderConcurrency(1), zstd.WithZeroFrames(true))
	}}, nil
}

func (u *unpacker) Read(p []byte) (int, error) {
	n, err := u.source.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = damaged(u.format, err)
	}
	return n, err
}

func damaged(format string, err error) error {
	if _, ok := errors.AsType[*fs.PathError](err); ok {
		return err
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("the %s data is cut short", format)
	}
	return fmt.Errorf("the %s data is damaged: %w", format, err)
}
