package gorun

// This file is also compiled into each child, as part of its package main. It may import only the standard library.

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"errors"
	"io"
	"io/fs"
	"strconv"
	"sync/atomic"
)

// The ways to run a child. Its second argument is the buffer limit.
const (
	// serveMode answers requests on standard input, until that ends.
	serveMode = "serve"
	// listenMode is serveMode with the matches of labels in its replies.
	listenMode = "listen"
	// directMode transforms standard input to standard output, and sends one reply to standard error, after replyMark.
	// Further arguments are registers and their values.
	directMode = "direct"
	// describeMode prints the number of states.
	describeMode = "describe"
)

// replyMark sets a reply in hexadecimal apart from what the Go runtime may write there, as it does under GODEBUG.
const replyMark = "\nreply "

// pipeSize is what a pipe holds.
const pipeSize = 64 << 10

type stream = interface {
	Next() (out []byte, hungry bool, err error)
	Space(want int) []byte
	Fill(n int, end bool)
	Reset(presets map[string]string)
	Park(idle bool)
}

type functions = map[string]func(dst, src []byte) ([]byte, error)

// Generated is the generated variable, whose own type is P.
type Generated[P any] interface {
	WithBufferLimit(n int) P
	WithRegisters(values map[string]string) P
	Transform(r io.Reader, w io.Writer) error
	KleenexProgram() (fingerprint string, states int)
	KleenexLabelled() any
	opener
}

type opener interface {
	KleenexOpen(limit int, funcs functions, read *atomic.Int64) stream
}

// Child is what a child does.
func Child[P Generated[P]](program P, args []string, stdin io.Reader, stdout, stderr io.Writer) error {
	if len(args) < 2 {
		return errors.New("this program is started by kxrun --engine=go")
	}
	limit, err := strconv.Atoi(args[1])
	if err != nil {
		return err
	}
	switch args[0] {
	case describeMode:
		_, states := program.KleenexProgram()
		_, err := io.WriteString(stdout, strconv.Itoa(states))
		return err
	case serveMode, listenMode:
		code, ok := opener(program), true
		if args[0] == listenMode {
			code, ok = program.KleenexLabelled().(opener)
		}
		if !ok {
			return errors.New("the code that reports labels is too large for generated Go")
		}
		read := new(atomic.Int64)
		return serve(code.KleenexOpen(limit, nil, read), read, bufio.NewReader(stdin), bufio.NewWriterSize(stdout, pipeSize))
	}
	presets := map[string]string{}
	for rest := args[2:]; len(rest) > 1; rest = rest[2:] {
		presets[rest[0]] = rest[1]
	}
	var result reply
	result.fail(program.WithBufferLimit(limit).WithRegisters(presets).Transform(stdin, stdout))
	line := bytes.NewBufferString(replyMark)
	if err := result.send(bufio.NewWriter(hex.NewEncoder(line))); err != nil {
		return err
	}
	line.WriteByte('\n')
	_, err = line.WriteTo(stderr)
	return err
}

func serve(s stream, read *atomic.Int64, requests *bufio.Reader, replies *bufio.Writer) error {
	var asked request
	var unfed []byte
	var r reply
	listened, listens := s.(interface{ KleenexListen(func(match)) })
	collect := func(m match) { r.Matches = append(r.Matches, m) }
	for hungry, end := true, false; ; {
		if err := asked.receive(requests); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if asked.Reset {
			s.Reset(asked.Presets)
			hungry, unfed, end = true, nil, false
		}
		if asked.Listen && listens {
			listened.KleenexListen(collect)
		}
		// Input comes only when the last has been used up.
		if len(asked.Input) > 0 || asked.End {
			unfed, end = asked.Input, asked.End
		}
		r = reply{Matches: r.Matches[:0]}
		var err error
		for len(r.Output)+len(r.Matches) == 0 && !r.Hungry && err == nil {
			if hungry {
				n := copy(s.Space(len(unfed)), unfed)
				unfed = unfed[n:]
				s.Fill(n, end && len(unfed) == 0)
			}
			r.Output, hungry, err = s.Next()
			r.Hungry = hungry && len(unfed) == 0
		}
		r.Read, r.Done = read.Swap(0), err == io.EOF //nolint:errorlint // a stream's end is never wrapped
		if !r.Done {
			r.fail(err)
		}
		if err := r.send(replies); err != nil {
			return err
		}
	}
}

// fail notes an error, which may be nil.
func (r *reply) fail(err error) {
	var rejected interface {
		KleenexRejection() (offset, line, column int64, found int, expected []byte, canEnd bool, stage int, rule string)
		KleenexCharacter() string
		KleenexMessage() string
	}
	var overfull interface{ KleenexLimit() (offset int64) }
	var failed *fs.PathError
	switch {
	case errors.As(err, &rejected):
		e := new(rejection)
		r.Offset, e.Line, e.Column, e.Found, e.Expected, e.CanEnd, e.Stage, e.Rule = rejected.KleenexRejection()
		e.Char, r.Message, r.Rejection = rejected.KleenexCharacter(), rejected.KleenexMessage(), e
	case errors.As(err, &overfull):
		r.Overfull, r.Offset = true, overfull.KleenexLimit()
	case errors.As(err, &failed) && errors.As(err, &r.Errno):
		r.Op = failed.Op
	case err != nil:
		r.Message = err.Error()
	}
}
