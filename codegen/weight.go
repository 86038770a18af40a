package codegen

import (
	"strings"

	"github.com/kxrun/kx/internal/byteset"
)

// weightOf guesses how much of ordinary text (prose, logs, markup) consists of the given bytes, in percent.
// The passes use it only to choose among ways that are all correct.
func weightOf(set byteset.Set) float64 {
	var sum float64
	for b := range set.Bytes() {
		switch {
		case b == ' ':
			sum += 11
		case strings.IndexByte("etaoinsr", b) >= 0:
			sum += 4.2
		case strings.IndexByte("jqxz", b) >= 0:
			sum += 0.2
		case 'a' <= b && b <= 'z', '0' <= b && b <= '9':
			sum += 1.4
		case strings.IndexByte("\n.,:-/\"", b) >= 0:
			sum++
		case ' ' < b && b <= '~':
			sum += 0.2
		default:
			sum += 0.005
		}
	}
	return sum
}

func (s *State) weight() float64 {
	var sum float64
	for _, e := range s.Edges {
		sum += e.weight
	}
	return sum
}

// likelihood ranks a state's edges. One for any other byte is mostly there for bad input.
func (e *Edge) likelihood() float64 {
	if e.On.Len() > 128 {
		return 0.5
	}
	return e.weight
}
