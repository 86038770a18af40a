package gorun

// This file is also compiled into each child, so both ends always agree on the format.
// Package gob would do the job, but linking it slows every start of kxrun.

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"syscall"
)

// longestText is far above a block of output and any value on a command line. It keeps damage from costing memory.
const longestText = 64 << 20

// request asks for the next output, after what has been done to the stream since the last.
type request struct {
	Reset   bool
	Presets map[string]string
	Listen  bool
	Input   []byte
	End     bool
}

// reply is some output, and how the stream has ended, if it has.
type reply struct {
	Output  []byte
	Matches []match
	Hungry  bool
	Read    int64

	Done      bool
	Rejection *rejection
	Overfull  bool
	Offset    int64
	Op        string // the system call that failed with Errno
	Errno     syscall.Errno
	Message   string // of a $fail, or of any other error
}

// match is core.Match, which a child cannot import.
type match = struct {
	Label        string
	Stage        int
	Start, End   int64
	Line, Column int64
}

type rejection struct {
	Line, Column int64
	Found, Stage int
	Expected     []byte
	CanEnd       bool
	Rule, Char   string
}

func (q *request) send(w *bufio.Writer) error {
	e := encoder{w}
	e.flag(q.Reset)
	e.number(int64(len(q.Presets)))
	for name, value := range q.Presets {
		e.text(name)
		e.text(value)
	}
	e.bytes(q.Input)
	e.flag(q.End)
	e.flag(q.Listen)
	return w.Flush()
}

// receive reuses the memory of the last input.
func (q *request) receive(r *bufio.Reader) error {
	d := decoder{r: r}
	q.Reset, q.Presets = d.flag(), nil
	for n := d.number(); n > 0 && d.err == nil; n-- {
		if q.Presets == nil {
			q.Presets = map[string]string{}
		}
		name := d.text()
		q.Presets[name] = d.text()
	}
	q.Input, q.End, q.Listen = d.bytes(q.Input), d.flag(), d.flag()
	return d.err
}

func (p *reply) send(w *bufio.Writer) error {
	e := encoder{w}
	e.bytes(p.Output)
	e.flag(p.Hungry)
	e.number(p.Read)
	e.flag(p.Done)
	e.flag(p.Overfull)
	e.number(p.Offset)
	e.text(p.Op)
	e.number(int64(p.Errno))
	e.text(p.Message)
	e.flag(p.Rejection != nil)
	if r := p.Rejection; r != nil {
		e.number(r.Line)
		e.number(r.Column)
		e.number(int64(r.Found))
		e.number(int64(r.Stage))
		e.bytes(r.Expected)
		e.flag(r.CanEnd)
		e.text(r.Rule)
		e.text(r.Char)
	}
	e.number(int64(len(p.Matches)))
	for _, m := range p.Matches {
		e.text(m.Label)
		for _, n := range []int64{int64(m.Stage), m.Start, m.End, m.Line, m.Column} {
			e.number(n)
		}
	}
	return w.Flush()
}

// receive reuses the memory of the last output.
func (p *reply) receive(r *bufio.Reader) error {
	d := decoder{r: r}
	*p = reply{
		Output: d.bytes(p.Output), Hungry: d.flag(), Read: d.number(), Done: d.flag(), Overfull: d.flag(),
		Offset: d.number(), Op: d.text(), Errno: syscall.Errno(d.number()), Message: d.text(),
	}
	if d.flag() {
		p.Rejection = &rejection{
			Line: d.number(), Column: d.number(), Found: int(d.number()), Stage: int(d.number()),
			Expected: d.bytes(nil), CanEnd: d.flag(), Rule: d.text(), Char: d.text(),
		}
	}
	for n := d.number(); n > 0 && d.err == nil; n-- {
		p.Matches = append(p.Matches, match{d.text(), int(d.number()), d.number(), d.number(), d.number(), d.number()})
	}
	return d.err
}

// encoder leaves errors to Flush, which returns the first.
type encoder struct{ w *bufio.Writer }

func (e encoder) number(n int64) { _, _ = e.w.Write(binary.AppendVarint(e.w.AvailableBuffer(), n)) }

func (e encoder) flag(set bool) {
	if set {
		e.number(1)
	} else {
		e.number(0)
	}
}

func (e encoder) bytes(text []byte) {
	e.number(int64(len(text)))
	_, _ = e.w.Write(text)
}

func (e encoder) text(text string) { e.bytes([]byte(text)) }

// decoder reads nothing after its first error.
type decoder struct {
	r   *bufio.Reader
	err error
}

func (d *decoder) number() (n int64) {
	if d.err == nil {
		n, d.err = binary.ReadVarint(d.r)
	}
	return n
}

func (d *decoder) flag() bool { return d.number() != 0 }

func (d *decoder) bytes(memory []byte) []byte {
	n := d.number()
	if d.err == nil && (n < 0 || n > longestText) {
		d.err = errors.New("a message is damaged")
	}
	if d.err != nil {
		return nil
	}
	memory = slices.Grow(memory[:0], int(n))[:n]
	_, d.err = io.ReadFull(d.r, memory)
	return memory
}

func (d *decoder) text() string { return string(d.bytes(nil)) }
