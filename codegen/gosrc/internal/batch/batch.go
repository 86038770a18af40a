// Package batch runs many generated programs in one process, for the tests of package gosrc, which build that process.
package batch

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"slices"
	"testing/fstest"

	"github.com/kxrun/kx/kleenex"
)

// everyCutUpTo is the length of the longest input that is cut at every byte.
const everyCutUpTo = 4096

// Job is a program and its inputs.
type Job struct {
	Source  string
	Files   fstest.MapFS // that it can import
	Metric  kleenex.Metric
	Presets map[string]string
	Host    []string // the names under which the program gets Bracket
	Limit   int
	Listen  bool // the matches of labels follow the output
	Inputs  [][]byte
}

// Outcome is what a run did.
type Outcome struct {
	Way       string
	Output    []byte
	Rejection *kleenex.RejectError
	Overfull  bool
	Error     string // any other
}

// Generated is a generated variable, whose own type is P.
type Generated[P any] interface {
	kleenex.Fallback
	Runner
	WithBufferLimit(n int) P
	WithRegisters(values map[string]string) P
	WithFunc(name string, f func(dst, src []byte) ([]byte, error)) P
	WithMatches(f func(label string, stage int, start, end int64)) P
}

// Runner runs a program.
type Runner interface {
	Append(dst, src []byte) ([]byte, error)
	Transform(r io.Reader, w io.Writer) error
}

// Bracket is a host function. It fails for an empty text.
func Bracket(dst, src []byte) ([]byte, error) {
	if len(src) == 0 {
		return nil, errors.New("nothing to bracket")
	}
	return append(append(append(dst, '['), src...), ']'), nil
}

// Options returns the job's options, but for its presets.
func (j *Job) Options() []kleenex.Option {
	opts := []kleenex.Option{kleenex.WithMetric(j.Metric), kleenex.WithImports(j.Files), kleenex.WithLimits(kleenex.Limits{Buffer: j.Limit})}
	for _, name := range j.Host {
		opts = append(opts, kleenex.WithFunc(name, Bracket))
	}
	return opts
}

// Program runs a job. It returns, for each input, the outcomes that differ.
type Program func(*Job) [][]Outcome

// Wrap runs a generated variable both by itself and as a fallback.
func Wrap[P Generated[P]](generated P) Program {
	return func(j *Job) (outcomes [][]Outcome) {
		alone := generated.WithBufferLimit(j.Limit).WithRegisters(j.Presets)
		for _, name := range j.Host {
			alone = alone.WithFunc(name, Bracket)
		}
		opts := append(j.Options(), kleenex.WithFallback(generated), kleenex.WithEngine(kleenex.EngineGo))
		fallback := kleenex.Compile(j.Source, opts...).WithRegisters(j.Presets)
		itself := Runner(alone)
		if j.Listen {
			itself = listened(func(f listener) Runner { return alone.WithMatches(f) })
		}
		for _, input := range j.Inputs {
			outcomes = append(outcomes, runEveryWay(runEveryWay(nil, "alone", itself, input), "as a fallback", j.Runner(fallback), input))
		}
		return outcomes
	}
}

func runEveryWay(outcomes []Outcome, how string, p Runner, input []byte) []Outcome {
	note := func(way string, out []byte, err error) {
		outcome := Describe(out, err)
		if !slices.ContainsFunc(outcomes, outcome.equals) {
			outcome.Way = how + ", " + way
			outcomes = append(outcomes, outcome)
		}
	}
	inPieces := func(first, others int) {
		var out bytes.Buffer
		err := p.Transform(&pieces{input, first, others}, &out)
		note(fmt.Sprintf("in reads of %d and then %d", first, others), out.Bytes(), err)
	}
	out, err := p.Append(nil, input)
	note("whole", out, err)
	if len(input) > everyCutUpTo {
		inPieces(len(input), len(input))
		inPieces(1, 1013)
		return outcomes
	}
	inPieces(1, 1)
	for cut := 1; cut < len(input); cut++ {
		inPieces(cut, len(input))
	}
	return outcomes
}

// Describe returns the outcome of a run.
func Describe(out []byte, err error) Outcome {
	o := Outcome{Output: out}
	switch own := err.(type) { //nolint:errorlint // these errors are never wrapped
	case nil:
	case *kleenex.RejectError:
		// Generated code names no rules, and a character is shown only if all of it has arrived.
		plain := *own
		plain.Open, plain.Char = nil, ""
		o.Rejection = &plain
	case interface {
		KleenexRejection() (offset, line, column int64, found int, expected []byte, canEnd bool, stage int, rule string)
		KleenexMessage() string
	}:
		r, found := new(kleenex.RejectError), 0
		r.Offset, r.Line, r.Column, found, r.Expected, r.CanEnd, r.Stage, r.Rule = own.KleenexRejection()
		r.Message = own.KleenexMessage()
		r.AtEnd, r.Found, o.Rejection = found < 0, byte(max(found, 0)), r
	case *kleenex.LimitError, interface{ KleenexLimit() int64 }:
		o.Overfull = true
	default:
		o.Error = err.Error()
	}
	return o
}

func (o Outcome) equals(p Outcome) bool {
	return bytes.Equal(o.Output, p.Output) && o.Overfull == p.Overfull && o.Error == p.Error &&
		fmt.Sprint(o.Rejection) == fmt.Sprint(p.Rejection)
}

type pieces struct {
	rest         []byte
	size, others int
}

func (r *pieces) Read(p []byte) (int, error) {
	if len(r.rest) == 0 {
		return 0, io.EOF
	}
	n := copy(p, r.rest[:min(len(r.rest), r.size)])
	r.rest, r.size = r.rest[n:], r.others
	return n, nil
}

// Run reads a job for each program, and writes the outcomes.
func Run(r io.Reader, w io.Writer, programs ...Program) error {
	var jobs []Job
	if err := gob.NewDecoder(r).Decode(&jobs); err != nil {
		return err
	}
	var outcomes [][][]Outcome
	for i, p := range programs {
		outcomes = append(outcomes, p(&jobs[i]))
	}
	return gob.NewEncoder(w).Encode(outcomes)
}
