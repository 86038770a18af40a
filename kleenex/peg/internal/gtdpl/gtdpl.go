// Package gtdpl desugars a grammar into the generalised top-down parsing
// language, whose only compound form is X[Y,Z], and finds what one byte decides.
package gtdpl

import "github.com/kxrun/kx/internal/byteset"

// ID is the index of a rule.
type ID int32

// Every program starts with these rules.
const (
	EmptyID ID = iota
	FailID
	EndID
)

// Kind says what a rule does.
type Kind uint8

// The kinds of rule. Those from Text on are actions: they match like Empty.
const (
	Empty Kind = iota
	Fail
	End   // match at the end of the input
	Byte  // read a byte of Sets[Arg], and write it if Echo
	Cond  // try X; go on with Y where it ends, or else with Z where it began
	jump  // a call of X; a finished program has none
	Text  // write Texts[Arg]
	Push  // open a capture
	Pop   // close it into register Arg
	Call  // close it, and write what function Arg makes of it
	Write // write register Arg
)

// Rule is one row of the parse table.
type Rule struct {
	Kind    Kind
	Echo    bool
	Nests   bool // while Y waits for X, the input is one level deeper
	Negated bool // the rule runs under a "not", so what it matches is not what is expected
	X, Y, Z ID
	Arg     int32
}

// Program is one stage of a grammar.
//
// A rule comes after every rule that it can run without reading. So there is no
// left recursion, and one pass in order can settle a column of the table.
type Program struct {
	Name      string
	Start     ID
	Rules     []Rule
	Sets      []byteset.Set
	Texts     []string
	Funcs     []string
	Registers int
}

// solve returns the least set of rules that is closed under holds, which must be monotone.
func solve(rules []Rule, holds func(r Rule, known []bool) bool) []bool {
	users := make([][]ID, len(rules))
	work := make([]ID, len(rules))
	for i, r := range rules {
		work[i] = ID(i)
		if r.Kind == Cond || r.Kind == jump {
			for _, used := range [...]ID{r.X, r.Y, r.Z} {
				users[used] = append(users[used], ID(i))
			}
		}
	}
	known := make([]bool, len(rules))
	for len(work) > 0 {
		id := work[len(work)-1]
		work = work[:len(work)-1]
		if !known[id] && holds(rules[id], known) {
			known[id] = true
			work = append(work, users[id]...)
		}
	}
	return known
}

// nullable finds the rules that may match without reading.
func nullable(rules []Rule) []bool {
	return solve(rules, func(r Rule, known []bool) bool {
		switch r.Kind {
		case Cond:
			return known[r.X] && known[r.Y] || known[r.Z]
		case jump:
			return known[r.X]
		}
		return r.Kind != Fail && r.Kind != Byte
	})
}

// fallible finds the rules that may fail.
func fallible(rules []Rule) []bool {
	return solve(rules, func(r Rule, known []bool) bool {
		if r.Kind == Cond {
			return known[r.Y] || known[r.X] && known[r.Z]
		}
		return r.Kind == Fail || r.Kind == End || r.Kind == Byte
	})
}

// loud finds the rules whose match may write or act.
func loud(rules []Rule) []bool {
	return solve(rules, func(r Rule, known []bool) bool {
		if r.Kind == Cond {
			return known[r.X] || known[r.Y] || known[r.Z]
		}
		return r.Echo || r.Kind >= Text
	})
}
