// Package syntax turns source into a syntax tree. It is a part of the
// compiler, not an API for users.
package syntax

import (
	"iter"

	"github.com/kxrun/kx/internal/byteset"
)

// Program is a parsed program whose names are all resolved. Its imports and the calls of rules with parameters
// are written out: see Note [Expansion] and Note [Offsets].
type Program struct {
	*Source          // of the main file
	Rules    []*Rule // by offset: the main file's in source order, then those that come from expansion
	Stages   []*Rule // the pipeline; at least one rule
	Imports  []Import
	Labelled bool // some rule has a label

	// Groups holds, after ParseRegex, the name of group i+1 at index i, or "" if it has none.
	Groups []string
}

// Rule is one definition, name := term.
type Rule struct {
	Name     string // as in "ipv4", or in "net.ipv4" if it is imported
	Index    int    // in Program.Rules
	Pos, End int    // offsets, from the name to the end of the body
	Body     *Node
	Source   *Source // the file that holds it
	Call     *Node   // for a rule with parameters, the first call that has these arguments

	shift int // from an offset in Source to one in the tree

	// These are for a rule as it is written.
	file       *file
	parameters []string
	called     bool
}

// Op says what a node is. Terms and regexes share one kind of tree.
type Op uint8

// The kinds of node. Those that read also write what they read, unless they are under a Mute.
const (
	Empty   Op = iota // read and write nothing
	Literal           // read the bytes of Text, of which there is at least one
	Bytes             // read one byte of Class.Set
	Chars             // read one UTF-8 character of Class.Ranges
	Text              // write Text, which may be empty
	Write             // write the register named Text
	Ref               // act as Rule, whose name is Text
	Seq               // each of two or more Sub in turn
	Alt               // one of two or more Sub, the earliest first
	Repeat            // Sub[0] from Min to Max times, the most first unless Lazy
	Mute              // Sub[0] without its output and register actions
	Capture           // Sub[0], whose output replaces the register named Text; [r <- …] and [r += …] are captures too
	Call              // Sub[0], whose output goes through the function named Text
	Approx            // Sub[0] with at most Max errors

	// Assertions read and write nothing. Their Sub holds only Empty, Literal,
	// Bytes, Chars, Seq, Alt, Repeat, Mute, Group and the assertions that anchors stand for.
	Ahead    // Sub[0] matches some text that starts here, or with Negate none; \z is (?!.)
	Behind   // Sub[0] matches some text that ends here, or with Negate none; \A is (?<!.) and ^ is (?<![^\n])
	Boundary // the class Sub[0] matches on just one side of here, or with Negate on both or neither
	LineEnd  // \r\n, \n or the end of the input comes next

	Group     // Sub[0] as group number Min, from 1, named Text; only from ParseRegex
	Predicate // &Sub[0], or with Negate ^Sub[0]; only from ParsePEG

	Label // Sub[0], whose start and end the host is told of under the name Text

	// Expansion leaves no parameter, and no Ref with arguments in its Sub.
	parameter // the argument for the rule's parameter number Min, from 0
)

// Unbounded is the Max of a repetition without an upper bound.
const Unbounded = -1

// Node is a term or a part of a regex. Its Op says which fields count.
type Node struct {
	Op       Op
	Lazy     bool
	Negate   bool
	height   int32 // levels of nesting within it
	Pos, End int32 // offsets in the source
	Min, Max int32
	Text     string
	Sub      []*Node
	Class    *Class
	Rule     *Rule
}

// Class is what a Bytes or Chars node reads. It may be empty, and nodes may share it.
type Class struct {
	Set    byteset.Set // of Bytes
	Ranges []Range     // of Chars: ascending, apart from each other, and without surrogates
}

// Range is the code points from Lo to Hi, both included.
type Range struct{ Lo, Hi rune }

// All yields n and the nodes within it, each before its parts. It does not follow references.
func (n *Node) All() iter.Seq[*Node] {
	return func(yield func(*Node) bool) { n.walk(yield) }
}

func (n *Node) walk(yield func(*Node) bool) bool {
	if !yield(n) {
		return false
	}
	for _, sub := range n.Sub {
		if !sub.walk(yield) {
			return false
		}
	}
	return true
}
