// Package fst turns a syntax tree into transducers. It is a part of the
// compiler, not an API for users.
package fst

import "github.com/kxrun/kx/internal/byteset"

// ID is the index of a state.
type ID int32

// Kind says what a state does.
type Kind uint8

// The kinds of state. Output goes to the innermost open capture, or else out of the stage.
const (
	Read   Kind = iota // read a byte of Sets[Arg], and write it if Echo
	Accept             // the input may end here
	Choice             // go to Next or, failing that, to state Arg
	Text               // write Texts[Arg]
	Push               // open a capture
	Pop                // close it into register Arg
	Call               // close it, and write what function Arg makes of it
	Write              // write register Arg
	Note               // note the place in the input, for a Report or for a Call of $fail
	Report             // tell the host that label Arg matched between the last two places noted
)

// State is one state of a transducer.
type State struct {
	Kind Kind
	Echo bool
	Next ID
	Arg  int32
}

// Alt returns the second way out of a choice state.
func (s State) Alt() ID { return ID(s.Arg) }

// Extent is the part Pool[From:To] of a transducer's text.
type Extent struct{ From, To int32 }

// Transducer is one stage of a program, as a nondeterministic transducer.
//
// Of the paths that read the whole input and visit no state twice between two
// reads, the one that takes Next at the earliest choice wins.
//
// Every state can reach the one Accept state, unless the transducer matches
// nothing: then Start reads from an empty set. All paths to a state leave the
// same number of captures open.
type Transducer struct {
	Name      string // the stage's rule
	Start     ID
	States    []State
	Origins   []int32       // for each state, the offset in the source of the term that it came from
	Sets      []byteset.Set // without duplicates
	Pool      string
	Texts     []Extent // none is empty, and no two hold the same text
	Registers []string
	Funcs     []string
	Labels    []string // empty unless config.Labels is set
	Loop      *Loop    // nil unless the stage is a search

	// These are nil unless the stage calls a rule; see Note [Open rules].
	calls  []call
	callOf []int32 // by state; it counts for reads only
}
