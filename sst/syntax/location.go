package syntax

import (
	"fmt"
	"sort"

	"github.com/kxrun/kx/internal/fault"
)

// Note [Offsets]
//
// A tree holds one number for each location in the source. In the plain rules of the main file, that is the offset in its text.
// A rule of another file, and each expansion of a rule with parameters, gets a range of numbers of its own
// after those. So for
//
//	main := pair(/a/) pair(/b/)
//	pair(t) := t "," t
//
// the two "," have different offsets, and each leads back to line 2 and to its own call on line 1.

// RuleAt returns the rule whose definition holds the offset, or nil.
func (p *Program) RuleAt(offset int) *Rule {
	i := sort.Search(len(p.Rules), func(i int) bool { return p.Rules[i].Pos > offset })
	if i == 0 || offset > p.Rules[i-1].End {
		return nil
	}
	return p.Rules[i-1]
}

// Locate returns the file that an offset of the tree points into, and the offset in that file's text.
func (p *Program) Locate(offset int) (*Source, int) {
	if rule := p.RuleAt(offset); rule != nil {
		return rule.Source, offset - rule.shift
	}
	return p.Source, offset
}

// Position is [Source.Position] for an offset of the tree, in whichever file that is.
func (p *Program) Position(offset int) (line, column int) {
	source, at := p.Locate(offset)
	return source.Position(at)
}

// Location returns an offset of the tree as file:line:column.
func (p *Program) Location(offset int) string {
	source, at := p.Locate(offset)
	line, column := source.Position(at)
	if source.Name == "" {
		return fmt.Sprintf("%d:%d", line, column)
	}
	return fmt.Sprintf("%s:%d:%d", source.Name, line, column)
}

// Problem is [Source.Problem] for offsets of the tree. In a rule with parameters, it names the call too.
func (p *Program) Problem(pos, end int, message, hint string) fault.Problem {
	if rule := p.RuleAt(pos); rule != nil && rule.Call != nil {
		message += fmt.Sprintf(" (in the call of %s at %s", rule.Name, p.Location(int(rule.Call.Pos)))
		if first := p.outermostCall(pos); first != int(rule.Call.Pos) {
			message += ", reached from " + p.Location(first)
		}
		message += ")"
	}
	source, at := p.Locate(pos)
	return source.Problem(at, at+end-pos, message, hint)
}

// Exceeded is [Source.Exceeded] for an offset of the tree. In a rule with parameters it points at the call,
// since the size comes from the arguments.
func (p *Program) Exceeded(limit fault.Limit, value, offset int) *fault.LimitError {
	source, at := p.Locate(p.outermostCall(offset))
	return source.Exceeded(limit, value, at)
}

// outermostCall follows calls back from an offset until it is in a rule without parameters.
func (p *Program) outermostCall(offset int) int {
	for rule := p.RuleAt(offset); rule != nil && rule.Call != nil; rule = p.RuleAt(offset) {
		offset = int(rule.Call.Pos)
	}
	return offset
}
