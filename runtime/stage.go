package runtime

import (
	"io"
	"slices"
	"sync"

	"github.com/kxrun/kx/amd64"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/sst"
)

// fuelPerRound bounds the work between two returns from Next. A unit is about the cost of copying a byte.
const (
	fuelPerRound = 4 << 20
	stepFuel     = 512
	buildFuel    = 64 << 10
)

// stage is the stream of one transducer.
type stage struct {
	*engine
	window

	state    *sst.State // nil while the stream is simulated
	buffers  []buffer
	presets  map[string]string
	begun    bool
	ending   bool // there will be no more input
	finished bool // the update for the end of the input has begun
	err      error

	scratch *scratch
	out     []byte
	fuel    int

	// When the output is full in the middle of an update, the rest waits here.
	unwritten []byte
	stalled   *sst.Update
	opsDone   int
	length    int

	simulated *simulation
	result    []byte // of a function
	held      int
	heldByAll *int // in all the stages of a pipeline
}

// scratch is memory that a stream needs only while it works.
type scratch struct {
	frame amd64.Frame
	out   []byte
	home  *sync.Pool
}

var smallScratch, largeScratch sync.Pool

func (s *stage) takeScratch() {
	home, size := &smallScratch, 4*smallWindow
	if s.end-s.cursor > smallWindow || len(s.unwritten) > 0 {
		home, size = &largeScratch, 4*blockSize
	}
	if s.scratch == nil || cap(s.scratch.out) < size {
		s.dropScratch()
		if s.scratch, _ = home.Get().(*scratch); s.scratch == nil {
			s.scratch = &scratch{out: make([]byte, 0, size), home: home}
		}
	}
	s.out = s.scratch.out
}

func (s *stage) dropScratch() {
	if s.scratch != nil {
		s.scratch.home.Put(s.scratch)
		s.scratch, s.out = nil, nil
	}
}

func (s *stage) Next() (out []byte, hungry bool, err error) {
	s.takeScratch()
	s.fuel = fuelPerRound
	if s.err == nil && s.resume() {
		s.advance()
	}
	if s.busy() {
		return slices.Clip(s.out), false, nil
	}
	return slices.Clip(s.out), s.err == nil && s.cursor == s.end && !s.ending, s.err
}

// busy reports whether the output was full before all that is decided had been written.
func (s *stage) busy() bool { return s.stalled != nil || len(s.unwritten) > 0 }

// hasRoom reports whether the output is less than half full, as it must be for a tier to start.
func (s *stage) hasRoom() bool { return len(s.out) < cap(s.out)/2 }

// resume finishes what was begun, and reports whether it could.
func (s *stage) resume() bool {
	if !s.begun {
		s.begun, s.state = true, s.graph.Begin.To
		for i, r := range s.graph.Presets {
			s.needBuffers(i + 1)
			if value := s.presets[s.graph.Registers[r]]; s.reserve(&s.buffers[i], 0, len(value)) {
				s.buffers[i].memory = append(s.buffers[i].memory, value...)
			}
		}
		return s.err == nil && s.apply(&s.graph.Begin.Update, 0)
	}
	if len(s.unwritten) > 0 && !s.write(s.unwritten) {
		return false
	}
	return s.stalled == nil || s.apply(s.stalled, s.length)
}

func (s *stage) advance() {
	if s.finished {
		s.err = io.EOF
		return
	}
	start := s.cursor
	// Reading a quarter of the limit at a time keeps the limit true to within that.
	stop := start + min(s.end-start, cap(s.out)/4, s.config.Limits.Buffer/4+1)
	var work tally
	for s.cursor < stop && s.err == nil && !s.busy() && s.fuel > 0 && s.hasRoom() {
		s.run(stop, &work)
	}
	if !s.complete {
		s.account(s.cursor-start, work.detours)
	}
	if stats := s.config.Stats; stats != nil {
		stats.NativeBytes.Add(int64(work.native))
		stats.SimulatedBytes.Add(int64(work.simulated))
		stats.InterpBytes.Add(int64(s.cursor - start - work.native - work.simulated))
	}
	switch {
	case s.err != nil || s.busy():
	case s.cursor == s.end && s.ending:
		s.finish()
	default:
		s.checkHeld(0)
	}
}

// tally counts the work of a round.
type tally struct{ native, simulated, detours int }

// run moves on by at least a byte, in the fastest tier that can.
func (s *stage) run(stop int, work *tally) {
	start := s.cursor
	if s.state == nil || s.kind == config.Simulate {
		s.simulate(stop)
		work.simulated += s.cursor - start
		return
	}
	code := s.native.Load()
	if code != nil {
		s.runNative(code, stop)
		work.native += s.cursor - start
	} else {
		s.interpret(stop)
	}
	if s.cursor == stop || s.err != nil || s.busy() || !s.hasRoom() {
		return
	}
	s.fuel -= stepFuel
	t := s.state.Row[s.graph.Classes.Of[s.in[s.cursor]]].Load()
	if t == nil {
		if !s.mayBuild() {
			s.startSimulating()
			return
		}
		t, s.fuel = s.graph.Step(s.state, s.in[s.cursor]), s.fuel-buildFuel-s.state.Size()
	}
	if t == sst.Reject {
		s.reject()
		return
	}
	if code != nil && t.Serial >= code.built {
		work.detours++
	}
	s.state = t.To
	s.apply(&t.Update, 1)
}

func (s *stage) finish() {
	var update *sst.Update
	if s.state == nil {
		update = s.simulateEnd()
	} else if t := s.graph.End(s.state); t != sst.Reject {
		update = &t.Update
	}
	if update == nil {
		s.reject()
	} else if s.finished = true; s.apply(update, 0) {
		s.err = io.EOF
	}
}

func (s *stage) tree() *sst.Tree {
	if s.state == nil {
		return &s.simulated.tree
	}
	return &s.state.Tree
}

func (s *stage) reject() {
	s.countLines()
	next, canEnd := s.graph.Expects(s.tree())
	err := &fault.RejectError{
		Offset: s.offset(), Line: s.lines + 1, Column: s.offset() - s.lineStart + 1,
		AtEnd: s.cursor == s.end, Expected: slices.Collect(next.Bytes()), CanEnd: canEnd,
	}
	if s.uncounted {
		err.Line, err.Column = 0, 0
	}
	if !err.AtEnd {
		err.Found = s.in[s.cursor]
	}
	if s.stage > 0 {
		err.Stage, err.Rule = s.stage, s.graph.Name
	}
	s.err = err
}

// checkHeld ends the stream unless it may hold so many more bytes.
func (s *stage) checkHeld(more int) bool {
	limit, others := s.config.Limits.Buffer, *s.heldByAll-s.held
	s.held = 0
	for i := range s.buffers {
		s.held += len(s.buffers[i].text())
	}
	// Within an update, the marks are not yet the state's. The input is counted again when it is done.
	if more == 0 && len(s.marks) > 0 {
		input := s.cursor - s.marks[0]
		if input > limit/4 {
			input = s.retained(s.tree())
		}
		s.held += input
	}
	if *s.heldByAll = others + s.held; more > limit-*s.heldByAll {
		s.err = &fault.LimitError{Limit: fault.MaxBuffer, Max: int64(limit), Offset: s.offset()}
	}
	return s.err == nil
}

func (s *stage) Space(want int) []byte {
	if len(s.marks) == 0 {
		return s.makeSpace(nil, want, s.config.Limits.Buffer)
	}
	return s.makeSpace(s.tree(), want, s.config.Limits.Buffer)
}

func (s *stage) Fill(n int, end bool) {
	s.end, s.ending = s.end+n, end
	s.dirty = max(s.dirty, s.end)
}

func (s *stage) Reset(presets map[string]string) {
	s.reset()
	for i := range s.buffers {
		s.buffers[i].clear()
	}
	*s.heldByAll -= s.held
	s.presets, s.begun, s.ending, s.finished, s.err = presets, false, false, false, nil
	s.unwritten, s.stalled, s.opsDone, s.held = nil, nil, 0, 0
}

func (s *stage) Park(idle bool) {
	keep := blockSize
	if idle {
		keep = smallWindow / 4
	}
	if s.scratch != nil && (idle || s.scratch.home == &largeScratch) {
		s.dropScratch()
	}
	if len(s.in) > smallWindow {
		s.Space(1)
	}
	for i := range s.buffers {
		s.buffers[i].trim(keep)
	}
	if cap(s.result) > keep {
		s.result = nil
	}
	if s.simulated != nil && (!s.begun || s.state != nil) {
		s.simulated = nil
	}
}
