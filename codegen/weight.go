package codegen

import (
	"math/bits"
	"slices"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/core"
)

// weightOf guesses how much of ordinary text (prose, logs, markup) consists of the given bytes, in percent.
// The passes use it only to choose among ways that are all correct.
func weightOf(set byteset.Set) float64 {
	var sum float64
	for i := range kindsOfByte {
		kind, n := &kindsOfByte[i], 0
		for w := range set {
			n += bits.OnesCount64(set[w] & kind.set[w])
		}
		sum += kind.each * float64(n)
	}
	return sum
}

var anyButNewline = newline.Not()

var wholeWeight = weightOf(byteset.All)

func shareOf(set byteset.Set) float64 { return weightOf(set) / wholeWeight }

// kindsOfByte holds weights that add up where the sets overlap.
var kindsOfByte = [...]struct {
	set  byteset.Set
	each float64
}{
	{byteset.All, 0.005},
	{byteset.Between('!', '~'), 0.2},
	{byteset.Of([]byte("\n.,:-/\"")...), 0.8},
	{byteset.Between('a', 'z').Minus(byteset.Of([]byte("jqxz")...)).Or(byteset.Between('0', '9')), 1.2},
	{byteset.Of([]byte("etaoinsr")...), 2.8},
	{byteset.Of(' '), 11},
}

func (s *State) weight() float64 {
	var sum float64
	for _, e := range s.Edges {
		sum += e.weight
	}
	return sum
}

// likelihood ranks a state's edges. One for any other byte is mostly there for bad input, unless it is the first turn
// of a loop over the same bytes. So is one that throws a buffer's text away.
func (e *Edge) likelihood(from *State) float64 {
	const otherByte, wasteful = 0.15, 0.001
	discards := e.discards()
	startsLoop := e.To != from && !discards && slices.ContainsFunc(e.To.Edges, func(loop *Edge) bool {
		return loop.To == e.To && (loop.On == e.On || len(e.Ops)+len(loop.Ops) == 0 && e.On.Minus(loop.On).Empty() && loop.On != anyButNewline)
	})
	weight := e.weight
	if e.On.Len() > 128 && !startsLoop {
		weight = otherByte
	}
	if discards {
		return weight * wasteful
	}
	return weight
}

func (e *Edge) discards() bool {
	return slices.ContainsFunc(e.Ops, func(op Op) bool { return op.Kind == core.Clear })
}
