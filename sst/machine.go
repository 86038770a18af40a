package sst

import (
	"sync"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/sst/fst"
)

// Machine is a transducer with the analyses that stepping its path trees needs. It is safe for concurrent use.
type Machine struct {
	*fst.Transducer
	Classes *byteset.Classes
	// Presets lists the registers that can be read before they are set. Before Begin, the i-th is buffer i.
	Presets []int32

	tuning    config.Tuning
	depth     int32 // the most captures that are open at once
	live      liveness
	universal []bool // nil if no state is known to accept all input
	coverage  func() *coverage
	steppers  sync.Pool
}

// NewMachine analyses a transducer.
func NewMachine(t *fst.Transducer, tuning config.Tuning) *Machine {
	m := &Machine{Transducer: t, Classes: byteset.Partition(t.Sets), tuning: tuning}
	m.coverage = func() *coverage { return nil }
	if tuning.Has(config.Coverage) {
		m.universal = universalStates(t)
		m.coverage = sync.OnceValue(func() *coverage { return exactCoverage(t, m.Classes, tuning.CoverageBudget) })
	}
	if len(t.Registers)+len(t.Funcs) > 0 {
		m.depth = captureDepth(t)
		m.live = liveRegisters(t)
	}
	for r := range int32(len(t.Registers)) {
		if m.live.has(t.Start, r) {
			m.Presets = append(m.Presets, r)
		}
	}
	return m
}

// ExactCoverage reports whether every leaf that cannot win is dropped.
func (m *Machine) ExactCoverage() bool { return m.coverage() != nil }

// Stepper lends a stepper, until its Release.
func (m *Machine) Stepper() *Stepper {
	if s, ok := m.steppers.Get().(*Stepper); ok {
		return s
	}
	return m.newStepper()
}

// Release gives back a lent stepper.
func (s *Stepper) Release() { s.m.steppers.Put(s) }

// successors returns the states that a state leads to, of which there are n.
func successors(s fst.State) (next [2]fst.ID, n int) {
	switch s.Kind {
	case fst.Accept:
		return next, 0
	case fst.Choice:
		return [2]fst.ID{s.Next, s.Alt()}, 2
	}
	return [2]fst.ID{s.Next}, 1
}
