package tabular

import (
	"slices"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/kleenex/peg/internal/gtdpl"
)

// try notes a rule that is asked for, if that is at the newest column.
func (m *Machine) try(id gtdpl.ID, column int64) {
	if column == m.seen-1 {
		m.tried = append(m.tried, id)
	}
}

// reject reports that a rule on top of the stack fails. The place is the newest
// column: the parse was still open before that was revealed.
func (m *Machine) reject(id gtdpl.ID) error {
	err := m.rejectAt(m.seen-1, m.tried)
	if len(err.Expected) == 0 && !err.CanEnd {
		// Only a predicate looked that far, and it was content: the fault lies where the expansion stands.
		err = m.rejectAt(m.pos, []gtdpl.ID{id})
	}
	if m.Stage > 0 {
		err.Stage, err.Rule = m.Stage, m.Name
	}
	return err
}

func (m *Machine) rejectAt(offset int64, tried []gtdpl.ID) *fault.RejectError {
	lines, lineStart := m.lineAt(offset)
	err := &fault.RejectError{Offset: offset, Line: lines + 1, Column: offset - lineStart + 1, AtEnd: offset == m.end()}
	if !err.AtEnd {
		err.Found, err.Char = m.data[offset-m.base], core.CharAt(m.data, int(offset-m.base))
	}
	found := m.classAt(offset)
	var expected byteset.Set
	slices.Sort(tried)
	for _, id := range slices.Compact(tried) {
		for class := range m.Blind {
			switch {
			case class == found || !m.wouldGoOn(id, class, found):
			case class == m.AtEnd:
				err.CanEnd = true
			default:
				expected = expected.Or(m.Classes.Sets[class])
			}
		}
	}
	err.Expected = slices.Collect(expected.Bytes())
	return err
}

// wouldGoOn reports whether a rule would have done better with another class than with the one it found.
func (m *Machine) wouldGoOn(id gtdpl.ID, class, found int) bool {
	other, actual := m.Of(id, class), m.Of(id, found)
	switch {
	case m.Rules[id].Negated:
		return actual.Matches() && !other.Matches()
	case other == gtdpl.Skips:
		return actual == gtdpl.Fails
	}
	return other != gtdpl.Fails
}
