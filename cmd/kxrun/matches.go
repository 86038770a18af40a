package main

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"os"
	"strconv"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/kleenex"
)

var errMatchesInUse = errors.New("--matches would overwrite an input, the output or a program")

// matchLog writes the JSON lines of --matches. They never hold the text that matched, which may be a secret.
type matchLog struct {
	mu        sync.Mutex // several files can be edited at once
	w         *bufio.Writer
	withNames bool
}

func (f *engineFlags) registerMatches(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.matches, "matches", "", "write the place of each #label's match to `FILE`, as JSON lines")
}

// runReporting is job.run for --matches. The file is written as matches come, and is kept after a failure.
func (f *engineFlags) runReporting(j *job, flt filter) error {
	w, done, err := j.openMatches(f.matches)
	if err != nil {
		return err
	}
	log := &matchLog{w: bufio.NewWriter(w), withNames: len(j.inputs) > 1 || j.walker != nil}
	err = j.runNamed(func(name string, r io.Reader, w io.Writer) error {
		report := func(m kleenex.Match) { log.add(name, m) }
		return listening(flt, report)(flushFirst{r, log}, w)
	})
	return cmp.Or(err, log.flush(), done())
}

// listening returns a filter's transform, with f told of its matches.
func listening(flt filter, f func(kleenex.Match)) transform {
	switch flt := flt.(type) {
	case *liveFilter:
		flt.listener = f
		return flt.Transform
	case interface {
		WithMatches(func(kleenex.Match)) *kleenex.Program
	}:
		return flt.WithMatches(f).Transform
	}
	return func(io.Reader, io.Writer) error { return errors.New("--matches cannot be used with these flags") }
}

// openMatches refuses to empty a file that the job reads or writes.
func (j *job) openMatches(path string) (w io.Writer, done func() error, err error) {
	nothing := func() error { return nil }
	if path == standard {
		return j.con.stdout, nothing, nil
	}
	info, err := os.Stat(path)
	switch {
	case err == nil && isFile(j.con.stdout, info):
		return j.con.stdout, nothing, nil
	case err == nil && isFile(j.con.stderr, info):
		return j.con.stderr, nothing, nil
	case j.output != "" && realPath(j.output) == realPath(path), err == nil && (j.reads(info) || strings.HasSuffix(path, ".kex")):
		return nil, nil, &os.PathError{Op: "open", Path: path, Err: errMatchesInUse}
	}
	file, err := os.Create(path)
	if err != nil {
		return nil, nil, err
	}
	return file, file.Close, nil
}

func (l *matchLog) add(name string, m kleenex.Match) {
	l.mu.Lock()
	defer l.mu.Unlock()
	line := append(l.w.AvailableBuffer(), '{')
	if l.withNames {
		line, _ = core.JSON(append(line, `"file":"`...), []byte(name))
		line = append(line, `",`...)
	}
	line = append(append(append(line, `"label":"`...), m.Label...), '"') // a name needs no escape
	number := func(key string, value int64) { line = strconv.AppendInt(append(line, key...), value, 10) }
	if m.Stage > 0 {
		number(`,"stage":`, int64(m.Stage))
	}
	number(`,"start":`, m.Start)
	number(`,"end":`, m.End)
	number(`,"line":`, m.Line)
	number(`,"column":`, m.Column)
	_, _ = l.w.Write(append(line, "}\n"...)) // flush has the error
}

func (l *matchLog) flush() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.w.Flush()
}

// flushFirst writes the matches so far before each wait for input, so that they keep up with a live stream.
type flushFirst struct {
	io.Reader
	log *matchLog
}

func (r flushFirst) Read(p []byte) (int, error) {
	if err := r.log.flush(); err != nil {
		return 0, err
	}
	return r.Reader.Read(p)
}
