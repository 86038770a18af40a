package lines

import (
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/runtime/parallel"
)

// betweenLines is the only snapshot in line mode: nothing lasts from one line to the next, so no guess is ever wrong.
type betweenLines struct{}

func (betweenLines) Equal(other parallel.Snapshot) bool { return other == betweenLines{} }

func (l *lines) Snapshot() parallel.Snapshot {
	if l.start < len(l.in) {
		return nil
	}
	return betweenLines{}
}

func (l *lines) Position() core.Position { return core.Position{Offset: l.offset, Lines: l.done} }

func (l *lines) Resume(_ parallel.Snapshot, at core.Position) { l.offset, l.done = at.Offset, at.Lines }
