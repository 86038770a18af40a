package tier

import (
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/runtime/parallel"
	"github.com/kxrun/kx/sst"
)

// snapshot holds a tree of its own, since the cache may renew a state and a simulated stream has none.
type snapshot struct {
	tree   sst.Tree
	state  *sst.State // may be nil
	memory core.Memory
}

func (s *snapshot) Equal(other parallel.Snapshot) bool {
	o, ok := other.(*snapshot)
	return ok && s.tree.Equal(&o.tree) && s.memory.Equal(&o.memory)
}

// Snapshot is that of parallel.Stage.
func (s *Stage) Snapshot() parallel.Snapshot {
	if s.HasNotes() || s.engine.Graph.HoldsNote(s.tree()) {
		return nil // a note is a position in this stream
	}
	memory, ok := s.Save(s.tree().Buffers, parallel.MostHeld)
	if !ok {
		return nil
	}
	taken := &snapshot{state: s.state, memory: memory}
	s.tree().CopyTo(&taken.tree)
	return taken
}

// Resume is that of parallel.Stage.
func (s *Stage) Resume(from parallel.Snapshot, at core.Position) {
	taken := from.(*snapshot)
	s.state = taken.state
	if s.state == nil {
		s.simulated = new(simulation)
		taken.tree.CopyTo(&s.simulated.tree)
	}
	s.Load(&taken.memory, at)
}
