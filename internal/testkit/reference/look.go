package reference

import (
	"bytes"
	"maps"

	"github.com/kxrun/kx/sst/syntax"
)

// positions is a set of offsets in the input.
type positions map[int]bool

// surroundings answers assertions about one input.
type surroundings struct {
	input  []byte
	asked  bool
	behind map[*syntax.Node]positions // where each regex's matches end
}

func newSurroundings(input []byte) *surroundings {
	return &surroundings{input: input, behind: map[*syntax.Node]positions{}}
}

func (s *surroundings) holds(n *syntax.Node, pos int) bool {
	s.asked = true
	switch rest := s.input[pos:]; n.Op {
	case syntax.Ahead:
		return s.startsAt(n.Sub[0], pos) != n.Negate
	case syntax.Behind:
		return s.endsAt(n.Sub[0], pos) != n.Negate
	case syntax.Boundary:
		return (s.endsAt(n.Sub[0], pos) != s.startsAt(n.Sub[0], pos)) != n.Negate
	default:
		return len(rest) == 0 || rest[0] == '\n' || bytes.HasPrefix(rest, []byte("\r\n"))
	}
}

func (s *surroundings) startsAt(regex *syntax.Node, pos int) bool {
	return len(s.ends(regex, positions{pos: true})) > 0
}

func (s *surroundings) endsAt(regex *syntax.Node, pos int) bool {
	if s.behind[regex] == nil {
		all := positions{}
		for i := range len(s.input) + 1 {
			all[i] = true
		}
		s.behind[regex] = s.ends(regex, all)
	}
	return s.behind[regex][pos]
}

// ends returns where the matches end that begin at one of starts.
func (s *surroundings) ends(n *syntax.Node, starts positions) positions {
	found := positions{}
	switch n.Op {
	case syntax.Literal, syntax.Bytes, syntax.Chars:
		for pos := range starts {
			if size := lengthAt(n, s.input[pos:]); size > 0 {
				found[pos+size] = true
			}
		}
	case syntax.Ahead, syntax.Behind, syntax.Boundary, syntax.LineEnd:
		for pos := range starts {
			if s.holds(n, pos) {
				found[pos] = true
			}
		}
	case syntax.Alt:
		for _, sub := range n.Sub {
			maps.Copy(found, s.ends(sub, starts))
		}
	case syntax.Repeat:
		for range n.Min {
			starts = s.ends(n.Sub[0], starts)
		}
		maps.Copy(found, starts)
		for i := n.Min; i != n.Max && len(starts) > 0; i++ {
			starts = s.ends(n.Sub[0], starts)
			maps.DeleteFunc(starts, func(pos int, _ bool) bool { return found[pos] })
			maps.Copy(found, starts)
		}
	default:
		for _, sub := range n.Sub {
			starts = s.ends(sub, starts)
		}
		maps.Copy(found, starts)
	}
	return found
}

// lengthAt returns the length of the match of a literal or a class that text starts with, or 0.
func lengthAt(n *syntax.Node, text []byte) int {
	switch {
	case n.Op == syntax.Chars:
		return charAt(n.Class.Ranges, text)
	case n.Op == syntax.Bytes && len(text) > 0 && n.Class.Set.Has(text[0]):
		return 1
	case n.Op == syntax.Literal && bytes.HasPrefix(text, []byte(n.Text)):
		return len(n.Text)
	}
	return 0
}
