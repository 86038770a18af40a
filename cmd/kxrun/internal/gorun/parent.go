package gorun

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/kxrun/kx/internal/fault"
)

// Executable is a program that has been built. It is a fallback for package kleenex, whose streams run in children.
type Executable struct {
	path        string
	fingerprint string
	listens     bool
}

// touch keeps the executable in the cache.
func (e *Executable) touch() { _ = os.Chtimes(e.path, time.Time{}, time.Now()) }

// States asks a child how many states the program has. If that fails, it returns 0.
func (e *Executable) States() int {
	text, _ := exec.Command(e.path, describeMode, "0").Output()
	states, _ := strconv.Atoi(string(text))
	return states
}

// Transform lets a child read and write two files by itself.
func (e *Executable) Transform(in, out *os.File, limit int, presets map[string]string) error {
	cmd := exec.Command(e.path, directMode, strconv.Itoa(limit))
	for name, value := range presets {
		cmd.Args = append(cmd.Args, name, value)
	}
	var stderr bytes.Buffer
	cmd.Stdin, cmd.Stdout, cmd.Stderr = in, out, &stderr
	e.touch()
	if err := cmd.Run(); err != nil {
		return crashed(err, &stderr)
	}
	var r reply
	_, line, _ := bytes.Cut(stderr.Bytes(), []byte(replyMark))
	line, _, _ = bytes.Cut(line, []byte("\n"))
	switch err := r.receive(bufio.NewReader(hex.NewDecoder(bytes.NewReader(line)))); {
	case err != nil:
		return crashed(err, &stderr)
	case r.Op == "read":
		return &fs.PathError{Op: r.Op, Path: in.Name(), Err: r.Errno}
	case r.Op != "":
		return &fs.PathError{Op: r.Op, Path: out.Name(), Err: r.Errno}
	}
	return r.err(limit)
}

// crashed does not wrap the cause: a broken pipe to the child must not pass for one to the user.
func crashed(cause error, stderr *bytes.Buffer) error {
	return errors.New(string(bytes.TrimSpace(fmt.Appendf(nil, "the generated program failed: %v\n%s", cause, stderr))))
}

func (r *reply) err(limit int) error {
	switch e := r.Rejection; {
	case r.Done:
		return io.EOF
	case e != nil:
		return &fault.RejectError{
			Offset: r.Offset, Line: e.Line, Column: e.Column, AtEnd: e.Found < 0, Found: byte(max(e.Found, 0)),
			Expected: e.Expected, CanEnd: e.CanEnd, Stage: e.Stage, Rule: e.Rule, Char: e.Char, Message: r.Message,
		}
	case r.Overfull:
		return &fault.LimitError{Limit: fault.MaxBuffer, Max: int64(limit), Offset: r.Offset}
	case r.Message != "":
		return errors.New(r.Message)
	}
	return nil
}

// KleenexFormat and the next two methods are those of a generated variable.
func (*Executable) KleenexFormat() int { return 1 }

// KleenexProgram leaves the number of states to States, as every run would pay for a further child.
func (e *Executable) KleenexProgram() (fingerprint string, states int) { return e.fingerprint, 0 }

// KleenexLabelled returns the executable whose streams report labels.
func (e *Executable) KleenexLabelled() any { return &Executable{e.path, e.fingerprint, true} }

// KleenexOpen returns a stream that starts its child when it needs it. The child has the built-in functions.
func (e *Executable) KleenexOpen(limit int, _ functions, read *atomic.Int64) stream {
	return &remote{executable: e, limit: limit, read: read, space: make([]byte, pipeSize)}
}

// remote is a stream in a child, which ends when the stream is collected or this process ends.
type remote struct {
	executable *Executable
	limit      int
	read       *atomic.Int64
	listener   func(match)

	child         *child
	pending       request
	space, output []byte
}

type child struct {
	cmd      *exec.Cmd
	stdin    io.Closer
	requests *bufio.Writer
	replies  *bufio.Reader
	stderr   bytes.Buffer
	cleanup  runtime.Cleanup
}

func (s *remote) start() error {
	mode := serveMode
	if s.executable.listens {
		mode = listenMode
	}
	c := &child{cmd: exec.Command(s.executable.path, mode, strconv.Itoa(s.limit))}
	c.cmd.Stderr = &c.stderr
	stdin, err := c.cmd.StdinPipe()
	if err != nil {
		return err
	}
	stdout, err := c.cmd.StdoutPipe()
	if err != nil {
		return err
	}
	s.executable.touch()
	if err := c.cmd.Start(); err != nil {
		return crashed(err, &c.stderr)
	}
	c.stdin, c.requests, c.replies = stdin, bufio.NewWriterSize(stdin, pipeSize), bufio.NewReader(stdout)
	s.child, c.cleanup = c, runtime.AddCleanup(s, func(c *child) { _ = c.stop() }, c)
	return nil
}

func (c *child) stop() error {
	c.stdin.Close()
	return c.cmd.Wait()
}

func (s *remote) Next() (out []byte, hungry bool, err error) {
	if s.child == nil {
		if err := s.start(); err != nil {
			return nil, false, err
		}
	}
	c, r := s.child, reply{Output: s.output}
	err = s.pending.send(c.requests)
	if err == nil {
		err = r.receive(c.replies)
	}
	if err != nil {
		c.cleanup.Stop()
		s.child = nil
		return nil, false, crashed(cmp.Or(c.stop(), err), &c.stderr)
	}
	s.pending, s.output = (request{}), r.Output
	if s.read != nil {
		s.read.Add(r.Read)
	}
	for _, m := range r.Matches {
		if s.listener != nil {
			s.listener(m)
		}
	}
	return r.Output, r.Hungry, r.err(s.limit)
}

func (s *remote) Space(want int) []byte { return s.space[:min(max(want, 1), len(s.space))] }

func (s *remote) Fill(n int, end bool) { s.pending.Input, s.pending.End = s.space[:n], end }

func (s *remote) Reset(presets map[string]string) {
	s.pending = request{Reset: true, Presets: presets, Listen: s.pending.Listen}
}

func (s *remote) KleenexListen(f func(match)) { s.listener, s.pending.Listen = f, true }

func (*remote) Park(bool) {}
