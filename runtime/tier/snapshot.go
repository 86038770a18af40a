package tier

import (
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/runtime/parallel"
	"github.com/kxrun/kx/runtime/search"
	"github.com/kxrun/kx/sst"
)

// snapshot holds a tree of its own, since the cache may renew a state and a simulated stream has none.
type snapshot struct {
	tree   sst.Tree
	state  *sst.State // may be nil
	memory core.Memory

	searching bool
	search    search.Snapshot
}

func (s *snapshot) Equal(other parallel.Snapshot) bool {
	o, ok := other.(*snapshot)
	return ok && s.tree.Equal(&o.tree) && s.memory.Equal(&o.memory) && s.searching == o.searching && s.search == o.search
}

// Snapshot is that of parallel.Stage.
func (s *Stage) Snapshot() parallel.Snapshot {
	if s.HasNotes() || s.engine.Graph.HoldsNote(s.tree()) {
		return nil // a note is a position in this stream
	}
	// Input that is merely recent would make equal states differ. Without it, a step or two may be taken in Go.
	memory, ok := s.Save(func() core.Held { return s.heldWithRecent(0) }, s.tree().Buffers, parallel.MostHeld)
	if !ok {
		return nil
	}
	taken := &snapshot{state: s.state, memory: memory, searching: s.searching}
	if s.search != nil {
		taken.search = s.search.Snapshot()
	}
	s.tree().CopyTo(&taken.tree)
	return taken
}

// Resume is that of parallel.Stage.
func (s *Stage) Resume(from parallel.Snapshot, at core.Position) {
	taken := from.(*snapshot)
	s.state, s.searching = taken.state, taken.searching
	if s.search != nil {
		s.search.Resume(taken.search)
	}
	if s.state == nil {
		s.simulated = new(simulation)
		taken.tree.CopyTo(&s.simulated.tree)
	}
	s.Load(&taken.memory, at)
}
