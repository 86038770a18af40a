package core

import (
	"errors"
	"strings"
)

// Note [Labels]
//
// `#n(/[0-9]+/)` becomes: note the place, read the digits, note the place, report n. Like other actions, these wait in
// the path tree until they are decided. A note that waits is just a mark in the window, and the window keeps all input
// from that mark on, so that it can still tell the offset and the line. A decided note goes on a stack, and a report
// takes its start and end from there. `$fail(t)` notes its start in the same way.

// Match is what a label has matched. Stored generated files have this very type, so it never changes.
type Match = struct {
	Label        string
	Stage        int
	Start, End   int64
	Line, Column int64 // of Start
}

// Listen makes a stream call f, which may be nil, for each match of a label. A stream that wraps others passes it on.
func Listen(s Stream, f func(Match)) {
	if listened, ok := s.(interface{ KleenexListen(func(Match)) }); ok {
		listened.KleenexListen(f)
	}
}

// KleenexListen is for Listen.
func (s *Stage) KleenexListen(f func(Match)) { s.listener, s.earlier = f, 0 }

func (p *pipeline) KleenexListen(f func(Match)) {
	for _, l := range p.links {
		Listen(l.stage, f)
	}
}

// HasNotes reports whether a label or a $fail is open, and its start decided.
func (s *Stage) HasNotes() bool { return len(s.notes) > 0 }

func (s *Stage) takeNote() Spot {
	last := s.notes[len(s.notes)-1]
	s.notes = s.notes[:len(s.notes)-1]
	return last
}

func (s *Stage) report(label int32, end int64) {
	start := s.takeNote()
	s.Fuel -= StepFuel
	if s.listener != nil {
		s.listener(Match{s.Spec.Labels[label], s.Spec.Number, s.earlier + start.Offset, s.earlier + end, start.Line, start.Column})
	}
}

// refusal is the error of $fail.
type refusal string

func (r refusal) Error() string { return string(r) }

// KleenexRefusal marks the type. A generated file has its own copy of it, but may be given the library's Fail.
func (refusal) KleenexRefusal() {}

// Fail is $fail.
func Fail(_, src []byte) ([]byte, error) {
	if message := strings.TrimRight(string(src), "\r\n"); message != "" {
		return nil, refusal(message)
	}
	return nil, refusal("the program calls $fail")
}

// refuse rejects the input at the start of a $fail, if that is where the error comes from.
func (s *Stage) refuse(err error) bool {
	var refused interface{ KleenexRefusal() }
	if !errors.As(err, &refused) {
		return false
	}
	s.rejectAt(s.takeNote()).Message = err.Error()
	return true
}
