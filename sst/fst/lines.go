package fst

import (
	"slices"
	"strings"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/graph"
)

// EachLine returns a transducer for any number of lines that end in "\n" and hold no "\r". On each it does what t does
// with that line as its whole input, and it rejects where t would reject one. It returns nil if t matches no such line.
//
// It has two copies of t. The first reads the line's text, and the newline leads into the second, which reads nothing.
// Where that accepts, the registers are emptied and the next line begins. If chopped is set, t does not get the
// newline, which is read where the first copy accepts. A line may then end in CRLF too, and keeps that, unless t
// writes further line ends, which would have to become CRLF as well.
func EachLine(t *Transducer, chopped bool) *Transducer {
	size := ID(len(t.States))
	l := &lineLoop{Transducer: &Transducer{
		Name: t.Name, Pool: t.Pool, Texts: t.Texts, Registers: t.Registers, Funcs: t.Funcs, Labels: t.Labels,
		States: make([]State, 2*size), Origins: slices.Concat(t.Origins, t.Origins),
	}, setIDs: map[byteset.Set]int32{}}
	origin := t.Origins[t.Start]
	accept := l.add(State{Kind: Accept}, origin)
	l.Start = l.add(choice(t.Start, accept), origin)
	for r := range t.Registers {
		pop := l.add(State{Kind: Pop, Next: l.Start, Arg: int32(r)}, origin)
		l.Start = l.add(State{Kind: Push, Next: pop}, origin)
	}
	newline, lineEnds := byteset.Of('\n'), byteset.Of('\n', '\r')
	takesCRLF := chopped && len(t.Funcs) == 0 && !slices.ContainsFunc(t.States, t.writesInnerLineEnd)
	for id, s := range t.States {
		within, after := s, s.redirected(func(to ID) ID { return to + size })
		switch {
		case chopped && t.writesLastNewline(s):
			// An echo lets the code copy or skim across the line's end.
			within, after = l.reading(State{Kind: Read, Echo: true, Next: l.Start}, newline), State{Kind: dead}
			if takesCRLF {
				lf := l.add(within, origin)
				within = choice(lf, l.add(l.reading(State{Kind: Read, Echo: true, Next: lf}, byteset.Of('\r')), origin))
			}
		case chopped && s.Kind == Accept:
			within, after = l.reading(State{Kind: Read, Next: l.Start}, newline), State{Kind: dead}
		case s.Kind == Accept:
			within, after = State{Kind: dead}, choice(l.Start, l.Start)
		case s.Kind == Read:
			text := l.add(l.reading(s, t.Sets[s.Arg].Minus(lineEnds)), t.Origins[id])
			end := l.add(l.reading(after, t.Sets[s.Arg].And(newline)), t.Origins[id])
			within, after = choice(text, end), State{Kind: dead}
		}
		l.States[id], l.States[ID(id)+size] = within, after
	}
	live := graph.Reaching(len(l.States), int32(accept), func(visit func(from, to int32)) {
		for id, s := range l.States {
			s.successors(func(to ID) { visit(int32(id), int32(to)) })
		}
	})
	if !live[t.Start] {
		return nil
	}
	l.keep(live)
	return l.Transducer
}

func (t *Transducer) writesLastNewline(s State) bool {
	return s.Kind == Text && t.States[s.Next].Kind == Accept && t.textOf(s) == "\n"
}

func (t *Transducer) writesInnerLineEnd(s State) bool {
	return s.Kind == Text && strings.ContainsAny(t.textOf(s), "\r\n") && !t.writesLastNewline(s)
}

func (t *Transducer) textOf(s State) string { return t.Pool[t.Texts[s.Arg].From:t.Texts[s.Arg].To] }

type lineLoop struct {
	*Transducer
	setIDs map[byteset.Set]int32
}

func (l *lineLoop) add(s State, origin int32) ID {
	l.States, l.Origins = append(l.States, s), append(l.Origins, origin)
	return ID(len(l.States) - 1)
}

// reading returns a read with another set.
func (l *lineLoop) reading(s State, set byteset.Set) State {
	if set.Empty() {
		return State{Kind: dead}
	}
	id, known := l.setIDs[set]
	if !known {
		id = int32(len(l.Sets))
		l.Sets, l.setIDs[set] = append(l.Sets, set), id
	}
	s.Arg = id
	return s
}

// keep drops the other states, and those that cannot be reached. A choice that has lost a way takes the other one.
func (l *lineLoop) keep(live []bool) {
	states, origins := l.States, l.Origins
	l.States, l.Origins = nil, nil
	numbers := map[ID]ID{}
	number := func(id ID) ID {
		for s := states[id]; s.Kind == Choice && (s.Next == s.Alt() || !live[s.Next] || !live[s.Alt()]); s = states[id] {
			id = s.Next
			if !live[id] {
				id = s.Alt()
			}
		}
		if _, known := numbers[id]; !known {
			numbers[id] = l.add(states[id], origins[id])
		}
		return numbers[id]
	}
	l.Start = number(l.Start)
	for id := 0; id < len(l.States); id++ {
		s := l.States[id].redirected(number)
		l.States[id] = s
	}
}
