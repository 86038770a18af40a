package runtime

import (
	"github.com/kxrun/kx/internal/config"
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
	update sst.Update
}

func (s *stage) startSimulating() {
	if s.simulated == nil {
		s.simulated = new(simulation)
	}
	s.state.CopyTo(&s.simulated.tree)
	s.state = nil
}

func (s *stage) simulate(stop int) {
	if s.state != nil {
		s.startSimulating()
	}
	length := burst
	if s.config.Tuning.Eager {
		length = eagerBurst
	}
	stepper := s.graph.Stepper()
	defer stepper.Release()
	length = stepper.Step(&s.simulated.tree, s.in[s.cursor:min(stop, s.cursor+length)])
	if length == 0 {
		s.reject()
		return
	}
	stepper.Tree.CopyTo(&s.simulated.tree)
	s.fuel -= fuelPerRound/16 + stepper.Tree.Size()
	if s.kind != config.Simulate {
		if s.state = s.graph.Find(&stepper.Tree, false); s.state == nil && s.mayBuild() {
			s.state = s.graph.Find(&stepper.Tree, true)
		}
	}
	s.apply(s.simulated.keep(&stepper.Update), length)
}

// simulateEnd returns nil if the input cannot end here.
func (s *stage) simulateEnd() *sst.Update {
	stepper := s.graph.Stepper()
	defer stepper.Release()
	if !stepper.End(&s.simulated.tree) {
		return nil
	}
	return s.simulated.keep(&stepper.Update)
}

// keep copies an update, which may stall and outlive the loan of the stepper.
func (sim *simulation) keep(u *sst.Update) *sst.Update {
	own := &sim.update
	own.Ops, own.Marks, own.Buffers = append(own.Ops[:0], u.Ops...), append(own.Marks[:0], u.Marks...), u.Buffers
	return own
}
