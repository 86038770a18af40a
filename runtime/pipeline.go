package runtime

// pipeline passes each stage's output to the next. It drains later stages first, so that a stage holds one block at most.
type pipeline struct{ links []link }

// link is a stage, and what it last returned.
type link struct {
	Stream
	out    []byte // not yet passed on
	hungry bool
	err    error
}

func (p *pipeline) Next() (out []byte, hungry bool, err error) {
	last := len(p.links) - 1
	i := last
	for ; i > 0 && p.links[i].hungry; i-- {
		before := &p.links[i-1]
		if len(before.out) > 0 || ended(before.err) {
			before.out = feed(p.links[i].Stream, before.out, ended(before.err))
			break
		}
		if before.err != nil {
			return nil, false, before.err
		}
	}
	l := &p.links[i]
	if i == 0 && l.hungry {
		return nil, true, nil
	}
	if l.out, l.hungry, l.err = l.Next(); i < last {
		return nil, false, nil
	}
	return l.out, false, l.err
}

// feed gives a hungry stream as much input as it takes, and returns the rest.
func feed(s Stream, input []byte, last bool) []byte {
	n := copy(s.Space(len(input)), input)
	s.Fill(n, last && n == len(input))
	return input[n:]
}

func (p *pipeline) Space(want int) []byte { return p.links[0].Space(want) }

func (p *pipeline) Fill(n int, end bool) {
	p.links[0].Fill(n, end)
	p.links[0].hungry = false
}

func (p *pipeline) Reset(presets map[string]string) {
	for i, l := range p.links {
		l.Reset(presets)
		p.links[i] = link{Stream: l.Stream}
	}
}

func (p *pipeline) Park(idle bool) {
	for i := range p.links {
		p.links[i].out = nil
		p.links[i].Park(idle)
	}
}
