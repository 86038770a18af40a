package core

// pipeline passes each stage's output to the next. It drains later stages first, so that a stage holds one round's output at most.
type pipeline struct{ links []link }

// Chain returns the stream that passes the input through the given ones in turn.
func Chain(stages []Stream) Stream {
	if len(stages) == 1 {
		return stages[0]
	}
	p := new(pipeline)
	for _, stage := range stages {
		p.links = append(p.links, link{stage: stage})
	}
	return p
}

// link is a stage, and what it last returned.
type link struct {
	stage  Stream
	out    []byte // not yet passed on
	hungry bool
	err    error
}

func (p *pipeline) Next() (out []byte, hungry bool, err error) {
	last := len(p.links) - 1
	i := last
	for ; i > 0 && p.links[i].hungry; i-- {
		before := &p.links[i-1]
		if len(before.out) > 0 || Ended(before.err) {
			before.out = Feed(p.links[i].stage, before.out, Ended(before.err))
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
	l.out, l.hungry, l.err = l.stage.Next()
	if i < last {
		return nil, false, nil
	}
	return l.out, false, l.err
}

func (p *pipeline) Space(want int) []byte { return p.links[0].stage.Space(want) }

func (p *pipeline) Fill(n int, end bool) {
	p.links[0].stage.Fill(n, end)
	p.links[0].hungry = false
}

func (p *pipeline) Reset(presets map[string]string) {
	for i, l := range p.links {
		l.stage.Reset(presets)
		p.links[i] = link{stage: l.stage}
	}
}

func (p *pipeline) Park(idle bool) {
	for i := range p.links {
		p.links[i].out = nil
		p.links[i].stage.Park(idle)
	}
}
