package sst

import "math"

// variantLimits says how many states with the same leaves there may be before pending output is spilled sooner.
// Without them, a program that sets n registers to constants could need 2^n states.
// Buffers are cheap and so are used soon. Tapes are played in Go, and come last.
var variantLimits = [...]struct {
	patience
	variants int32
}{
	{fullPatience, 4},
	{patience{width: 1, actions: fullPatience.actions}, 6},
	{patience{constants: 1, actions: fullPatience.actions}, 24},
	{patience{actions: fullPatience.actions}, 64},
	{patience{actions: 12}, 128},
	{patience{}, math.MaxInt32},
}

// successor returns the state after a byte, or nil if that is rejected. It leaves the update in the stepper.
func (g *Graph) successor(from *State, b byte) *State {
	for _, limit := range variantLimits {
		if g.stepper.step(&from.Tree, []byte{b}, limit.patience) == 0 {
			break
		}
		hash, leaves := g.stepper.Tree.hash()
		if to := g.lookUp(&g.stepper.Tree, hash); to != nil {
			return to
		}
		if g.variants[leaves] < limit.variants {
			return g.add(&g.stepper.Tree, hash, leaves)
		}
	}
	return nil
}
