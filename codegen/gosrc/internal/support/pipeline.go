package support

import "io"

// pipeline passes each stage's output to the next. It drains later stages first, so that a stage holds one block at most.
type pipeline []link

// link is a stage, and what it last returned.
type link struct {
	stage  *Stage
	out    []byte // not yet passed on
	hungry bool
	err    error
}

// ended reports whether an error is the normal end of a stream or of a reader, which is never wrapped.
func ended(err error) bool { return err == io.EOF } //nolint:errorlint // see above

// feed gives a hungry stream as much input as it takes, and returns the rest.
func feed(s stream, input []byte, last bool) []byte {
	n := copy(s.Space(len(input)), input)
	s.Fill(n, last && n == len(input))
	return input[n:]
}

func (p pipeline) Next() (out []byte, hungry bool, err error) {
	last := len(p) - 1
	i := last
	for ; i > 0 && p[i].hungry; i-- {
		before := &p[i-1]
		if len(before.out) > 0 || ended(before.err) {
			before.out = feed(p[i].stage, before.out, ended(before.err))
			break
		}
		if before.err != nil {
			return nil, false, before.err
		}
	}
	l := &p[i]
	if i == 0 && l.hungry {
		return nil, true, nil
	}
	if l.out, l.hungry, l.err = l.stage.Next(); i < last {
		return nil, false, nil
	}
	return l.out, false, l.err
}

func (p pipeline) Space(want int) []byte { return p[0].stage.Space(want) }

func (p pipeline) Fill(n int, end bool) {
	p[0].stage.Fill(n, end)
	p[0].hungry = false
}

func (p pipeline) Reset(presets map[string]string) {
	for i, l := range p {
		l.stage.Reset(presets)
		p[i] = link{stage: l.stage}
	}
}

func (p pipeline) Park(idle bool) {
	for i := range p {
		p[i].out = nil
		p[i].stage.Park(idle)
	}
}
