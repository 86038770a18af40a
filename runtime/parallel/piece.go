package parallel

import (
	"cmp"

	"github.com/kxrun/kx/internal/core"
)

// piece is a stretch of the input, and what a guess made of it.
type piece struct {
	input []byte
	after error // what the reader returned after it, such as io.EOF; or nil

	straightReads int // to be made after it; see forecast.straightReads

	isReady bool  // no guess is under way
	guess   state // nil if none was made, or if it came to nothing
	output  []byte
	matches []core.Match
	end     end // counted from the start of the piece
	tally   func()
}

func (w *worker) ownStream() *Stream {
	if w.stream == nil {
		w.stream = w.Acquire()
	}
	return w.stream
}

// try runs a piece from a guessed state.
func (w *worker) try(p *piece, guess state) {
	s := w.ownStream()
	s.resume(w.Presets, end{state: guess})
	if w.Listener != nil {
		core.Listen(s.Stream, func(m core.Match) { p.matches = append(p.matches, m) })
	}
	// Memory that is never touched costs next to nothing, where growing would touch it several times over.
	if p.output == nil {
		p.output = make([]byte, 0, usualGrowth*w.PieceSize+core.LargeOutput)
	}
	err := s.run(p.input, false, func() (hungry bool, err error) {
		p.output, hungry, err = s.appendNext(p.output)
		if len(p.output)+matchSize*len(p.matches) > mostGrowth*w.PieceSize || w.stopped.Load() {
			return false, errGivenUp
		}
		return hungry, cmp.Or(err, w.ctx.Err())
	})
	p.tally = s.takeTally()
	if err != nil {
		return
	}
	p.end = s.end()
	if p.end.state != nil {
		p.guess = guess
	}
}

// settle writes the output of the first piece in the queue.
func (w *worker) settle(p *piece) error {
	if !p.guess.equal(w.settled.state) {
		return w.runInTurn(p)
	}
	for _, m := range p.matches {
		w.Listener(shifted(m, w.settled.positions[max(m.Stage-1, 0)]))
	}
	for i, before := range w.settled.positions {
		p.end.positions[i] = before.Plus(p.end.positions[i])
	}
	w.settled = p.end
	if p.tally != nil {
		p.tally()
	}
	return w.write(p.output)
}

// shifted makes a match count from the start of the input, where it counted from the start of its piece.
func shifted(m core.Match, before core.Position) core.Match {
	if m.Line == 1 {
		m.Column += before.Column
	}
	m.Start, m.End, m.Line = m.Start+before.Offset, m.End+before.Offset, m.Line+before.Lines
	return m
}

// runInTurn runs a piece from its true state, and so writes as it goes.
func (w *worker) runInTurn(p *piece) error {
	if w.holder == nil {
		w.holder, w.stream = w.ownStream(), nil
		w.holder.resume(w.Presets, w.settled)
		core.Listen(w.holder.Stream, w.Listener)
	}
	s := w.holder
	next := func() (bool, error) {
		out, hungry, err := s.Next()
		if core.Ended(err) {
			err = errDone
		}
		if tally := s.takeTally(); tally != nil {
			tally()
		}
		return hungry, cmp.Or(w.write(out), err)
	}
	err := s.run(p.input, core.Ended(p.after), next)
	if err == nil && p.after == nil && p.straightReads > 0 {
		err = w.readStraight(s, p.straightReads, next)
	}
	if err != nil {
		return err
	}
	w.settled = s.end()
	if w.settled.state != nil {
		if w.stream != nil {
			w.Release(w.stream)
		}
		w.holder, w.stream = nil, s
	}
	return p.after
}

// readStraight reads into the stream's own memory. No other worker reads meanwhile, as the queue is full.
func (w *worker) readStraight(s *Stream, reads int, next func() (hungry bool, err error)) error {
	err := s.run(w.source.takeRest(), false, next)
	for ; reads > 0 && err == nil; reads-- {
		space := s.Space(core.ReadSize)
		space = space[:min(len(space), w.PieceSize)]
		n, after := w.source.read(space)
		clear(space[n:]) // the reader may have used it, and another stream's reader will see it
		s.Fill(n, core.Ended(after))
		for hungry := false; !hungry && err == nil; {
			hungry, err = next()
		}
		err = cmp.Or(err, after)
	}
	return err
}

func (r *run) write(out []byte) error {
	if err := r.ctx.Err(); err != nil || len(out) == 0 {
		return err
	}
	return r.Write(out)
}
