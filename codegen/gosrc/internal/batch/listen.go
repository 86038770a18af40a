package batch

import (
	"fmt"
	"io"

	"github.com/kxrun/kx/kleenex"
)

type listener = func(label string, stage int, start, end int64)

// listened is a program that adds its matches to its output, if it succeeds.
type listened func(listener) Runner

// Runner returns what runs the job with a program of the library.
func (j *Job) Runner(p *kleenex.Program) Runner {
	if !j.Listen {
		return p
	}
	return listened(func(f listener) Runner {
		return p.WithMatches(func(m kleenex.Match) { f(m.Label, m.Stage, m.Start, m.End) })
	})
}

func (l listened) into(log *[]byte) Runner {
	return l(func(label string, stage int, start, end int64) { *log = fmt.Appendln(*log, label, stage, start, end) })
}

func (l listened) Append(dst, src []byte) ([]byte, error) {
	var log []byte
	dst, err := l.into(&log).Append(dst, src)
	if err != nil {
		return dst, err
	}
	return append(dst, log...), nil
}

func (l listened) Transform(r io.Reader, w io.Writer) error {
	var log []byte
	if err := l.into(&log).Transform(r, w); err != nil {
		return err
	}
	_, err := w.Write(log)
	return err
}
