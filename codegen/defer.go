package codegen

import (
	"cmp"
	"slices"

	"github.com/kxrun/kx/internal/core"
)

// deferEcho makes tabled states leave echoed input where it is, to be copied once when something else is written.
// In `(~/[a-z]+@/ | /./)*`, the end of each word then costs nothing, and only an @ writes all that came before.
func (l *lowering) deferEcho() {
	for _, s := range l.States {
		s.Deferred = s.Tabled && s.wouldDefer
	}
	for _, s := range l.States {
		for _, e := range s.Edges {
			e.Action = s.deferring(e, s.Deferred, e.To.Deferred)
		}
	}
}

// analyseEcho finds the states that would gain from deferring their echo if they were tabled.
// One that only holds on to input does as most of the program does, since an edge between the two kinds costs more.
func (l *lowering) analyseEcho() {
	var whole float64
	for _, s := range l.States {
		whole += s.echoBalance()
	}
	for _, s := range l.States {
		s.wouldDefer = cmp.Or(s.echoBalance(), whole) >= 0
	}
}

// echoBalance is positive if the input that the state lets go of is mostly echoed, and negative if it is mostly dropped.
func (s *State) echoBalance() (balance float64) {
	for _, e := range s.Edges {
		switch {
		case len(e.Ops) == 0 && e.front != s.Front():
			balance -= e.weight
		case len(e.Ops) == 1 && e.Ops[0] == span(core.Out, s.Front(), e.front):
			balance += e.weight
		}
	}
	return balance
}

// ifTabled returns what an edge would have to do if both its ends were tabled.
func (s *State) ifTabled(e *Edge) Action { return s.deferring(e, s.wouldDefer, e.To.wouldDefer) }

// deferring returns what an edge has to do, given which of its ends defer their echo.
func (s *State) deferring(e *Edge, before, after bool) Action {
	if !before && !after {
		return e.Action
	}
	a := Action{Length: e.Length, To: e.To}
	if before {
		a.add(span(core.Out, EchoStart, s.Front()))
	}
	for _, op := range e.Ops {
		a.add(op)
	}
	if after {
		start := e.front
		if last := len(a.Ops) - 1; last >= 0 && a.Ops[last] == span(core.Out, a.Ops[last].From, e.front) {
			start, a.Ops = a.Ops[last].From, a.Ops[:last]
		}
		a.store(EchoStart.Slot, start)
	}
	a.Stores = slices.Concat(a.Stores, e.Stores)
	return a
}
