package fault

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/kxrun/kx/internal/byteset"
)

// RejectError reports input that the program does not match.
// In a pipeline, the place is in the input of the stage that rejected it.
type RejectError struct {
	Offset   int64  // of the first byte that no match can continue with, from 0
	Line     int64  // from 1
	Column   int64  // from 1, in bytes
	AtEnd    bool   // the input ended too soon
	Found    byte   // the byte at Offset, unless AtEnd
	Expected []byte // the bytes that could have come, in ascending order
	CanEnd   bool   // the input could have ended here
	Stage    int    // the stage of a pipeline, from 1; 0 without a pipeline
	Rule     string // that stage's rule
}

func (e *RejectError) Error() string {
	stage, found := "", "the end of the input"
	if e.Stage > 0 {
		stage = fmt.Sprintf(" by stage %d (%s)", e.Stage, e.Rule)
	}
	if !e.AtEnd {
		found = quote(e.Found)
	}
	return fmt.Sprintf("%d:%d: input rejected%s at byte %d: found %s, expected %s",
		e.Line, e.Column, stage, e.Offset, found, Expectation(byteset.Of(e.Expected...), e.CanEnd))
}

func quote(b byte) string { return strconv.Quote(string([]byte{b})) }

// Expectation puts in words the bytes that could come, and whether the input could end.
func Expectation(set byteset.Set, canEnd bool) string {
	var choices []string
	switch {
	case set == byteset.All:
		choices = []string{"any byte"}
	case set.Len() > 128:
		choices = []string{"any byte but " + oneOf(names(set.Not()))}
	default:
		choices = names(set)
	}
	if canEnd {
		choices = append(choices, "the end of the input")
	}
	if len(choices) == 0 {
		return "nothing: the program matches no input"
	}
	return oneOf(choices)
}

var namedSets = []struct {
	name string
	set  byteset.Set
}{
	{"a letter", byteset.Between('a', 'z').Or(byteset.Between('A', 'Z'))},
	{"a digit", byteset.Between('0', '9')},
}

func names(set byteset.Set) []string {
	var list []string
	for _, named := range namedSets {
		if set.And(named.set) == named.set {
			list, set = append(list, named.name), set.Minus(named.set)
		}
	}
	for _, r := range set.Ranges() {
		if r.Hi-r.Lo > 2 {
			list = append(list, quote(r.Lo)+" to "+quote(r.Hi))
			continue
		}
		for b := range byteset.Between(r.Lo, r.Hi).Bytes() {
			list = append(list, quote(b))
		}
	}
	return list
}

func oneOf(choices []string) string {
	last := len(choices) - 1
	if last == 0 {
		return choices[0]
	}
	return strings.Join(choices[:last], ", ") + " or " + choices[last]
}
