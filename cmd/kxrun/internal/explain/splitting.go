package explain

import (
	"slices"
	"strings"

	"github.com/kxrun/kx/sst"
)

// Splitting says whether several cores can share the stage's input. They can if its line ends lead to a state that
// holds nothing of the lines before. See Note [Guesses] in package parallel.
func (s *Stage) Splitting() string {
	var lasting []string
	lineEnds, bare := 0, 0
	for _, steps := range s.steps {
		for _, st := range steps {
			if !st.on.Has('\n') {
				continue
			}
			lineEnds++
			if s.leavesNothing(st) {
				bare++
			}
			for _, r := range st.To.Registers() {
				if name := s.graph.Registers[r]; !slices.Contains(lasting, name) {
					lasting = append(lasting, name)
				}
			}
		}
	}
	const mostNames = 4
	names := strings.Join(lasting[:min(len(lasting), mostNames)], ", ")
	if len(lasting) > mostNames {
		names += ", …"
	}
	switch {
	case lineEnds == 0:
		return "the input has no line ends, so it is split only where a state recurs by chance"
	case bare == 0 && names != "":
		return "a register lasts from line to line (" + names + "): one core while it changes, several while it stays the same"
	case bare == 0:
		return "one core, since text stays undecided beyond the line ends"
	case names != "":
		return "the input can be split at line ends, but one core runs the lines over which a register lasts and changes (" + names + ")"
	}
	return "the input can be split at line ends"
}

// leavesNothing reports whether the state after a line end holds no text, or the newline alone, which is the same in
// every line. In the first state that proves nothing, as there is no earlier text to hold.
func (s *Stage) leavesNothing(st step) bool {
	if st.To.Buffers > 0 || len(st.To.Registers()) > 0 {
		return false
	}
	return len(st.Marks) == 0 || st.Marks[0] >= sst.Cursor && st.from != s.graph.Begin.To
}
