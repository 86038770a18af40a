package fault

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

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

	// Message is the text of the $fail that rejected the input, or "". The place is then where that $fail starts,
	// and the fields that say what was found and expected are empty.
	Message string

	// Char is the whole character that Found is a byte of, if that is above ASCII and all of it has arrived.
	Char string
	// Open holds up to eight of the rules that could have read on, the one that takes the fewest bytes first.
	// It is empty for a stage that calls no rule, and where generated Go runs.
	Open []OpenRule
}

// OpenRule is a rule that was reading when the input was rejected.
type OpenRule = struct {
	Path     []string // the rules that it was called from, the outermost first, and then its own name
	Expected []byte   // the bytes that it could have read, in ascending order
	Literal  string   // the text that it needed, if that is longer than a byte
}

func (e *RejectError) Error() string {
	stage, found := "", "the end of the input"
	if e.Stage > 0 {
		stage = fmt.Sprintf(" by stage %d (%s)", e.Stage, e.Rule)
	}
	if e.Message != "" {
		return fmt.Sprintf("%d:%d: input rejected%s at byte %d: %s", e.Line, e.Column, stage, e.Offset, printable(e.Message))
	}
	if e.Char != "" {
		found = strconv.Quote(e.Char)
	} else if !e.AtEnd {
		found = quote(e.Found)
	}
	return fmt.Sprintf("%d:%d: input rejected%s at byte %d: found %s, expected %s",
		e.Line, e.Column, stage, e.Offset, found, e.expectation())
}

// printable quotes a message that could drive a terminal or forge a line of a log, as it may hold input.
func printable(message string) string {
	if !utf8.ValidString(message) || strings.ContainsFunc(message, func(r rune) bool { return !strconv.IsPrint(r) }) {
		return strconv.Quote(message)
	}
	return message
}

// These keep a message to a line or two.
const (
	mostRulesShown = 4
	longestPath    = 4
)

func (e *RejectError) expectation() string {
	if e.Char != "" && !utf8.RuneStart(e.Found) {
		return "another character" + e.openRules(false) // what could come is a part of one, which tells nobody anything
	}
	return Expectation(byteset.Of(e.Expected...), e.CanEnd) + e.openRules(true)
}

func (e *RejectError) openRules(withNeeds bool) string {
	if len(e.Open) == 0 {
		return ""
	}
	if first := e.Open[0]; !withNeeds || len(e.Open) == 1 && first.Literal == "" && !e.CanEnd {
		return " in " + path(first.Path)
	}
	var needs []string
	for _, rule := range e.Open[:min(len(e.Open), mostRulesShown)] {
		need := strconv.Quote(rule.Literal)
		if rule.Literal == "" {
			need = Expectation(byteset.Of(rule.Expected...), false)
		}
		needs = append(needs, need+" in "+path(rule.Path))
	}
	if len(e.Open) > mostRulesShown {
		needs = append(needs, "and more")
	}
	return " (" + strings.Join(needs, "; ") + ")"
}

func path(rules []string) string {
	if len(rules) > longestPath {
		rules = append([]string{"…"}, rules[len(rules)-longestPath:]...)
	}
	return strings.Join(rules, " > ")
}

func quote(b byte) string { return strconv.Quote(string([]byte{b})) }

// Expectation puts in words the bytes that could come, and whether the input could end.
func Expectation(set byteset.Set, canEnd bool) string {
	var choices []string
	switch {
	case set == byteset.All:
		choices = []string{"any byte"}
	case set == ascii.Or(leadBytes):
		choices = []string{"any character"}
	case set.Minus(ascii) == leadBytes && set.And(ascii).Len() > 64:
		choices = []string{"any character but " + oneOf(names(ascii.Minus(set)))}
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

// A class that takes every character above ASCII starts with one of the lead bytes of UTF-8.
var ascii, leadBytes = byteset.Between(0, 0x7f), byteset.Between(0xc2, 0xf4)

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
