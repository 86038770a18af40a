package codegen

import "github.com/kxrun/kx/sst"

// Lookbehind is the furthest that a place can be behind the cursor.
const Lookbehind = 127

func (s *State) useSlots(n int) {
	for ; s.Slots < n; s.Slots++ {
		s.Marks[s.Slots] = Place{Slot: int32(s.Slots + 1)}
	}
}

// findConstantMarks finds the marks that every edge into a state leaves at the same distance behind the cursor.
// In `(~/abc/ | /./)*`, the state after ab holds input from two bytes back, so that mark needs no slot.
// A transition that is built later may not, so a stream checks the distances as it enters the program.
func (l *lowering) findConstantMarks() {
	reached := make([]bool, len(l.States))
	for _, root := range l.States {
		if reached[root.Index] {
			continue
		}
		reached[root.Index] = true
		for queue := []*State{root}; len(queue) > 0; queue = queue[1:] {
			for _, e := range queue[0].Edges {
				if e.To.meet(queue[0], e.update.Marks, !reached[e.To.Index]) {
					reached[e.To.Index], queue = true, append(queue, e.To)
				}
			}
		}
	}
	for _, s := range l.States {
		for _, e := range s.Edges {
			if s.Slots < len(s.Marks) || e.To.Slots < len(e.To.Marks) {
				l.lowerEdge(s, e)
			}
		}
	}
}

// meet takes account of an edge into the state, and reports whether that changed anything.
func (s *State) meet(from *State, marks []sst.Pos, first bool) bool {
	// A count leaves the marks at any distance.
	if first && s.count == nil {
		s.Slots = 0
	}
	for i := len(marks) - 1; i >= s.Slots; i-- {
		p := from.Place(marks[i])
		p.Offset--
		if p.InSlot() || p.Offset < -Lookbehind || !first && p != s.Marks[i] {
			s.useSlots(i + 1)
			return true
		}
		s.Marks[i] = p
	}
	return first
}
