package parallel

import (
	"slices"

	"github.com/kxrun/kx/internal/core"
)

// Stage is a stream whose state can be compared with another's, and carried over to it.
type Stage interface {
	// Snapshot is called on a hungry stream. It returns nil if the stream holds more than MostHeld bytes,
	// or anything that depends on its position.
	Snapshot() Snapshot
	// Position returns how far a hungry stream has come in its own input.
	Position() core.Position
	// Resume makes a stream that was just reset go on from a snapshot of the same stage, at the given position.
	Resume(from Snapshot, at core.Position)
}

// Snapshot is all that a stage's future output depends on. It never changes, and is shared between goroutines.
type Snapshot interface {
	// Equal may say false of two that act alike, which costs only time.
	Equal(Snapshot) bool
}

// MostHeld keeps a snapshot cheap beside the work on a piece.
const MostHeld = 32 << 10

// Stream is a stream of a whole program, with the stages within it.
type Stream struct {
	core.Stream
	Stages []Stage
	// TakeTally returns what the stream has noted for the host since the last call, as a function that passes it on.
	// That is called only for work that counts. TakeTally and its result may be nil.
	TakeTally func() (passOn func())
}

// state has a snapshot for each stage. It is nil if any of them has none.
type state []Snapshot

func (s state) equal(other state) bool {
	return s != nil && other != nil && slices.EqualFunc(s, other, Snapshot.Equal)
}

// end is where a stream is after a piece.
type end struct {
	state     state
	positions []core.Position // by stage; nil stands for the start
}

func (s *Stream) end() end {
	e := end{make(state, len(s.Stages)), make([]core.Position, len(s.Stages))}
	for i, stage := range s.Stages {
		e.state[i] = stage.Snapshot()
		if e.state[i] == nil {
			return end{}
		}
		e.positions[i] = stage.Position()
	}
	return e
}

// resume starts a new input if from has no state.
func (s *Stream) resume(presets map[string]string, from end) {
	s.Reset(presets)
	for i, snapshot := range from.state {
		var at core.Position
		if from.positions != nil {
			at = from.positions[i]
		}
		s.Stages[i].Resume(snapshot, at)
	}
}

// run feeds the stream some input, and calls next for as long as there is output that this decides.
func (s *Stream) run(input []byte, isLast bool, next func() (hungry bool, err error)) error {
	for hungry := true; ; {
		if hungry {
			input = core.Feed(s, input, isLast)
		}
		var err error
		hungry, err = next()
		if err != nil || hungry && len(input) == 0 {
			return err
		}
	}
}

// appendNext is Next that appends to kept. Where it can, it lets the last stage write there by itself.
func (s *Stream) appendNext(kept []byte) (_ []byte, hungry bool, err error) {
	last, canSwap := s.Stages[len(s.Stages)-1].(interface{ SwapOutput([]byte) []byte })
	if !canSwap {
		out, hungry, err := s.Next()
		return append(kept, out...), hungry, err
	}
	kept = slices.Grow(kept, core.LargeOutput)
	end := len(kept)
	own := last.SwapOutput(kept[end : end : end+core.LargeOutput])
	out, hungry, err := s.Next()
	last.SwapOutput(own)
	if len(out) > 0 && &out[0] == &kept[:end+1][end] {
		return kept[:end+len(out)], hungry, err
	}
	return append(kept, out...), hungry, err
}

func (s *Stream) takeTally() func() {
	if s.TakeTally == nil {
		return nil
	}
	return s.TakeTally()
}
