package main

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"github.com/spf13/cobra"

	"github.com/kxrun/kx/kleenex"
)

// The exit codes.
const (
	exitDone     = 0
	exitRejected = 1
	exitTrouble  = 2
)

// exitStatus is the error of a command that has already said what is wrong.
type exitStatus int

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

// asError returns nil for exitDone.
func (s exitStatus) asError() error {
	if s == exitDone {
		return nil
	}
	return s
}

// hintedError is an error with a remedy, which is shown on a line of its own.
type hintedError struct {
	error
	hint string
}

func (e *hintedError) Unwrap() error { return e.error }

func withHint(err error, hint string) error { return &hintedError{err, hint} }

func usageError(cmd *cobra.Command, format string, args ...any) error {
	return withHint(fmt.Errorf(format, args...), fmt.Sprintf("see %q", cmd.CommandPath()+" --help"))
}

// report shows an error, which may be nil, and returns its exit code.
func (c *console) report(err error) int {
	if err == nil || isClosedPipe(err) {
		return exitDone
	}
	if status, ok := errors.AsType[exitStatus](err); ok {
		return int(status)
	}
	p := paletteFor(c.stderr)
	if bad, ok := errors.AsType[*kleenex.CompileError](err); ok {
		for _, problem := range bad.Problems {
			c.note(p.problem(problem, "", red))
		}
		return exitTrouble
	}
	c.note(p.paint(red, message(err)) + p.hint(hintFor(err)))
	if _, ok := errors.AsType[*kleenex.RejectError](err); ok {
		return exitRejected
	}
	return exitTrouble
}

// message words an error as Unix tools do: "a.log: permission denied", without the name of the system call.
func message(err error) string {
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		return strings.Replace(err.Error(), failed.Error(), failed.Path+": "+failed.Err.Error(), 1)
	}
	return err.Error()
}

func hintFor(err error) string {
	if hinted, ok := errors.AsType[*hintedError](err); ok {
		return hinted.hint
	}
	if limit, ok := errors.AsType[*kleenex.LimitError](err); ok {
		hint := "raise the limit with --" + string(limit.Limit)
		if limit.Limit == kleenex.MaxBuffer {
			hint += `; "kxrun explain" shows what makes a program hold input back`
		}
		return hint
	}
	return ""
}

// problem lays out a place in a program as [kleenex.Problem.String] does, with a label such as "warning" if one is given.
func (p palette) problem(problem kleenex.Problem, label string, c colour) string {
	place := fmt.Sprintf("%d:%d:", problem.Line, problem.Column)
	if problem.File != "" {
		place = problem.File + ":" + place
	}
	text := p.paint(bold, place) + " "
	if label == "" {
		text += p.paint(c, problem.Message)
	} else {
		text += p.paint(c, label+":") + " " + problem.Message
	}
	if line, underline, ok := strings.Cut(problem.Excerpt, "\n"); ok {
		text += "\n    " + line + "\n    " + p.paint(c, underline)
	}
	return text + p.hint(problem.Hint)
}
