package tier

import (
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/sst"
)

// burst is how many bytes are simulated before the stream looks for its state in the cache again.
const (
	burst      = 1024
	eagerBurst = 3
)

// simulation is a stream's own path tree, and the update that led to it.
type simulation struct {
	tree   sst.Tree
	update core.Update
}

func (s *Stage) startSimulating() {
	if s.simulated == nil {
		s.simulated = new(simulation)
	}
	s.state.CopyTo(&s.simulated.tree)
	s.state = nil
}

func (s *Stage) simulate(stop int) {
	if s.state != nil {
		s.startSimulating()
	}
	length := burst
	if s.engine.config.Tuning.Eager {
		length = eagerBurst
	}
	stepper := s.engine.Graph.Stepper()
	defer stepper.Release()
	length = stepper.Step(&s.simulated.tree, s.In[s.Cursor:min(stop, s.Cursor+length)])
	if length == 0 {
		s.Reject()
		return
	}
	stepper.Tree.CopyTo(&s.simulated.tree)
	s.Fuel -= core.FuelPerRound/16 + stepper.Tree.Size()
	if s.engine.Kind != config.Simulate {
		s.state = s.engine.Graph.Find(&stepper.Tree, false)
		if s.state == nil && s.engine.mayBuild() {
			s.state = s.engine.Graph.Find(&stepper.Tree, true)
		}
	}
	s.Apply(s.simulated.keep(&stepper.Update), length)
}

// simulateEnd returns nil if the input cannot end here.
func (s *Stage) simulateEnd() *core.Update {
	stepper := s.engine.Graph.Stepper()
	defer stepper.Release()
	if !stepper.End(&s.simulated.tree) {
		return nil
	}
	return s.simulated.keep(&stepper.Update)
}

// keep copies an update, which may stall and outlive the loan of the stepper.
func (sim *simulation) keep(u *core.Update) *core.Update {
	own := &sim.update
	own.Ops, own.Marks, own.Buffers = append(own.Ops[:0], u.Ops...), append(own.Marks[:0], u.Marks...), u.Buffers
	return own
}
