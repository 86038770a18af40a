package gtdpl

import "github.com/kxrun/kx/internal/byteset"

// Outcome is what is known of a rule's result from the first byte that it meets.
type Outcome uint8

// The outcomes.
const (
	Unknown Outcome = iota
	Fails
	Skips // it matches and reads nothing
	Reads // it matches just that byte
	Sure  // it matches, but later bytes decide how much
)

// Matches reports whether the rule is certain to match.
func (o Outcome) Matches() bool { return o >= Skips }

// First is the one-column prefix table of every possible byte, computed ahead of time.
//
// Its columns are the byte classes, then the end of the input, then Blind: the
// column for a byte that has not arrived.
type First struct {
	*Program
	Classes  *byteset.Classes
	AtEnd    int
	Blind    int
	Width    int
	Loud     []bool // for each rule, whether its match may write or act
	outcomes []Outcome
}

// NewFirst computes the outcomes. It returns nil if they would take more than maxBytes.
func NewFirst(p *Program, maxBytes int) *First {
	classes := byteset.Partition(p.Sets)
	n := len(classes.Sets)
	f := &First{Program: p, Classes: classes, AtEnd: n, Blind: n + 1, Width: n + 2}
	if len(p.Rules) > maxBytes/f.Width {
		return nil
	}
	f.Loud = loud(p.Rules)
	f.outcomes = make([]Outcome, len(p.Rules)*f.Width)

	// The other columns look at the blind outcome of Y, which may be a later rule.
	mayFail := fallible(p.Rules)
	for id := range p.Rules {
		if !mayFail[id] {
			f.outcomes[id*f.Width+f.Blind] = Sure
		}
	}
	for id, r := range p.Rules {
		if o := f.settle(r, f.Blind); o != Unknown {
			f.outcomes[id*f.Width+f.Blind] = o
		}
	}
	for id, r := range p.Rules {
		for class := range f.Blind {
			f.outcomes[id*f.Width+class] = f.settle(r, class)
		}
	}
	return f
}

// Of returns a rule's outcome on a class.
func (f *First) Of(id ID, class int) Outcome { return f.outcomes[int(id)*f.Width+class] }

func (f *First) settle(r Rule, class int) Outcome {
	switch {
	case r.Kind == Cond:
		return f.settleCond(r, class)
	case r.Kind == Fail:
		return Fails
	case r.Kind != Byte && r.Kind != End:
		return Skips
	case class == f.Blind:
		return Unknown
	case r.Kind == End && class == f.AtEnd:
		return Skips
	case r.Kind == Byte && class != f.AtEnd && f.Sets[r.Arg].Has(f.Classes.Sets[class].Min()):
		return Reads
	}
	return Fails
}

func (f *First) settleCond(r Rule, class int) Outcome {
	x, later, z := f.Of(r.X, class), f.Of(r.Y, f.Blind), f.Of(r.Z, class)
	switch {
	case x == Fails:
		return z
	case x == Skips:
		return f.Of(r.Y, class)
	case x == Reads && later == Skips:
		return Reads
	case later == Fails && (x.Matches() || z == Fails):
		return Fails
	case later.Matches() && (x.Matches() || z.Matches()):
		return Sure
	}
	return Unknown
}
