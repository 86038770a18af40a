package main

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/reload"
)

// watch runs a job with the latest good version of a program file.
func (f *engineFlags) watch(cmd *cobra.Command, j *job, path string) error {
	switch {
	case j.inPlace || j.output != "":
		return usageError(cmd, "--watch writes to standard output: -i and -o would show nothing until the input ends")
	case j.diff || j.walker != nil:
		return usageError(cmd, "--watch follows a stream, so it cannot be used with --diff or -r")
	case f.engine == kleenex.EngineGo:
		return usageError(cmd, "--watch cannot be used with --engine=go")
	}
	f.lines = true
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	defer close(hangups)
	defer signal.Stop(hangups)

	file, err := reload.Watch(path, reload.WithCompileOptions(f.options(path)...), reload.WithCallback(j.con.reportReload))
	if err != nil {
		return err
	}
	defer file.Close()
	go func() {
		for range hangups {
			_ = file.Reload() // the callback reports a failure
		}
	}()

	live := &liveFilter{con: j.con, name: path, latest: file.Program, prepare: f.preset, seen: file.Program()}
	live.program, err = f.preset(live.seen)
	if err != nil {
		return err
	}
	return f.run(j, live)
}

func (c *console) reportReload(s reload.Status) {
	if s.Err == nil {
		c.note("reloaded " + s.Name)
		return
	}
	c.report(s.Err)
	c.reportKept(s.Name)
}

func (c *console) reportKept(name string) {
	c.warn(name, "not reloaded: the last good version goes on running", "")
}

// liveFilter changes programs between lines.
type liveFilter struct {
	con      *console
	name     string
	latest   func() *kleenex.Program
	prepare  func(*kleenex.Program) (*kleenex.Program, error)
	listener func(kleenex.Match) // or nil

	seen    *kleenex.Program // the last that latest returned
	program *kleenex.Program // the last that could be prepared
}

func (l *liveFilter) Info() kleenex.Info { return l.program.Info() }

// Transform gives each version a stretch of whole lines as its input.
func (l *liveFilter) Transform(r io.Reader, w io.Writer) error {
	in := &stretches{source: bufio.NewReaderSize(r, 64<<10), isDue: func() bool { return l.latest() != l.seen }}
	for {
		offset, lines := in.offset, in.lines
		if err := l.listening(offset, lines).Transform(in, w); err != nil {
			return shift(err, offset, lines)
		}
		if in.ended {
			return nil
		}
		l.seen = l.latest()
		if p, err := l.prepare(l.seen); err == nil {
			l.program = p
		} else {
			l.con.report(err)
			l.con.reportKept(l.name)
		}
	}
}

// listening makes the places of matches count from the start of the input, not of its stretch.
func (l *liveFilter) listening(offset, lines int64) *kleenex.Program {
	if l.listener == nil {
		return l.program
	}
	return l.program.WithMatches(func(m kleenex.Match) {
		m.Line += lines
		if m.Stage <= 1 {
			m.Start, m.End = m.Start+offset, m.End+offset
		}
		l.listener(m)
	})
}

// shift makes an error's place count from the start of the input, not of its stretch.
func shift(err error, offset, lines int64) error {
	if rejection, ok := errors.AsType[*kleenex.RejectError](err); ok {
		rejection.Line += lines
		if rejection.Stage <= 1 {
			rejection.Offset += offset
		}
	}
	if limit, ok := errors.AsType[*kleenex.LimitError](err); ok && limit.Limit == kleenex.MaxBuffer {
		limit.Offset += offset
	}
	return err
}

// stretches is a reader that reports io.EOF at the start of a line whenever a change is due, and then goes on.
type stretches struct {
	source *bufio.Reader
	isDue  func() bool

	offset, lines int64
	midLine       bool
	ended         bool // the source has
}

func (s *stretches) Read(p []byte) (int, error) {
	// Wait first: a line that comes after a reload belongs to the new version.
	if _, err := s.source.Peek(1); err != nil {
		s.ended = true
		return 0, err
	}
	if s.isDue() {
		if !s.midLine {
			return 0, io.EOF
		}
		buffered, _ := s.source.Peek(min(len(p), s.source.Buffered()))
		if end := bytes.IndexByte(buffered, '\n'); end >= 0 {
			p = p[:end+1]
		}
	}
	n, err := s.source.Read(p)
	if n > 0 {
		s.offset, s.lines, s.midLine = s.offset+int64(n), s.lines+int64(bytes.Count(p[:n], []byte{'\n'})), p[n-1] != '\n'
	}
	return n, err
}
