package kxbeam

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"

	"github.com/kxrun/kx/kleenex"
)

const bufferSize = 256 << 10

// shardFn reads, transforms and writes a shard. An error of a file fails the bundle, for the runner to retry.
type shardFn struct {
	Program Program

	run counter
}

func (f *shardFn) ProcessElement(ctx context.Context, s shard, reject func(Rejected)) error {
	// This is not done in Setup. Prism shares out a slow bundle's shards, but if its first try comes while Setup is
	// still compiling, it never tries again and the whole job runs on one core.
	if err := f.run.setUp(ctx, f.Program); err != nil {
		return err
	}
	if err := f.run.forFile(s.Input); err != nil {
		return err
	}
	defer f.run.publish(ctx)
	err := writeWhole(ctx, s.Output, func(w io.Writer) error { return f.transform(ctx, s, w, reject) })
	if isRejection(err) {
		f.run.count(0, err)
		reject(Rejected{File: s.Input, Error: err.Error()})
		err = writeWhole(ctx, s.Output, func(io.Writer) error { return nil })
	}
	if err != nil {
		return fmt.Errorf("kxbeam: %s: %w", s.Input, err)
	}
	return nil
}

func isRejection(err error) bool {
	return errors.As(err, new(*kleenex.RejectError)) || errors.As(err, new(*kleenex.LimitError)) ||
		errors.As(err, new(unreadableError))
}

func (f *shardFn) transform(ctx context.Context, s shard, w io.Writer, reject func(Rejected)) error {
	fs, err := filesystem.New(ctx, s.Input)
	if err != nil {
		return err
	}
	defer fs.Close()
	file, err := fs.OpenRead(ctx, s.Input)
	if err != nil {
		return err
	}
	defer file.Close()

	text := io.Reader(file)
	if s.Start > 0 {
		err = skip(file, s.Start-1)
	} else {
		text, err = unpack(file, f.Program.Redacts())
	}
	if err != nil {
		return err
	}
	if f.Program.Lines {
		return f.transformLines(ctx, s, text, w, reject)
	}
	counted := &io.LimitedReader{R: text, N: math.MaxInt64}
	if err := f.run.program.TransformContext(ctx, counted, w); err != nil {
		return err
	}
	f.run.count(math.MaxInt64-counted.N, nil)
	return nil
}

func skip(r io.Reader, n int64) (err error) {
	if seeker, ok := r.(io.Seeker); ok {
		_, err = seeker.Seek(n, io.SeekStart)
	} else {
		_, err = io.CopyN(io.Discard, r, n)
	}
	return err
}

// transformLines takes text from one byte before the shard, so that all up to the first line end is the shard before's.
func (f *shardFn) transformLines(ctx context.Context, s shard, text io.Reader, w io.Writer, reject func(Rejected)) error {
	lines := bufio.NewScanner(text)
	lines.Buffer(make([]byte, bufferSize), longestLine)
	lines.Split(withLineEnd)
	var offset int64
	if s.Start > 0 && lines.Scan() {
		offset = s.Start - 1 + int64(len(lines.Bytes()))
	}
	var out []byte
	for ; (s.End == 0 || offset < s.End) && lines.Scan() && ctx.Err() == nil; offset += int64(len(lines.Bytes())) {
		var err error
		out, err = f.run.append(out[:0], lines.Bytes())
		if err != nil {
			reject(Rejected{Record: bytes.Clone(lines.Bytes()), File: s.Input, Offset: offset, Error: err.Error()})
		} else if _, err := w.Write(out); err != nil {
			return err
		}
	}
	return errors.Join(lines.Err(), ctx.Err())
}

// longestLine bounds a worker's memory. A longer line fails the job.
const longestLine = 1 << 30

func withLineEnd(data []byte, atEOF bool) (int, []byte, error) {
	if i := bytes.IndexByte(data, '\n'); i >= 0 {
		return i + 1, data[:i+1], nil
	}
	if atEOF && len(data) > 0 {
		return len(data), data, nil
	}
	return 0, nil, nil
}

// writeWhole makes a file appear complete or not at all, even if a runner starts the same shard twice.
func writeWhole(ctx context.Context, path string, write func(io.Writer) error) error {
	fs, err := filesystem.New(ctx, path)
	if err != nil {
		return err
	}
	defer fs.Close()
	draft := path[:strings.LastIndexAny(path, `/\`)+1] + ".kxbeam-" + rand.Text()
	file, err := fs.OpenWrite(ctx, draft)
	if err != nil {
		return err
	}
	w := bufio.NewWriterSize(file, bufferSize)
	err = cmp.Or(write(w), w.Flush(), file.Close())
	if err == nil {
		err = filesystem.Rename(ctx, fs, draft, path)
	}
	if remover, ok := fs.(filesystem.Remover); ok && err != nil {
		_ = remover.Remove(ctx, draft)
	}
	return err
}
