package peg_test

import (
	"fmt"
	"os"
	"strings"

	"github.com/kxrun/kx/kleenex/peg"
)

// Nested lists, from Lisp's notation to JSON's.
func Example() {
	g := peg.MustCompile(`
		main := ~/\(/ "[" (main (~/ +/ "," main)*)? ~/\)/ "]"
		      | "\"" /[a-z]+/ "\""`)
	if err := g.Transform(strings.NewReader("(add (neg x) () y)"), os.Stdout); err != nil {
		fmt.Println(err)
	}
	// Output: ["add",["neg","x"],[],"y"]
}

// Comments that nest, which no regex can match.
func ExampleGrammar_Append() {
	g := peg.MustCompile(`
		main    := (~comment | ^/\(\*/ /./)*
		comment := /\(\*/ (comment | ^/\(\*|\*\)/ /./)* /\*\)/`)
	out, err := g.Append(nil, []byte("a(* b (* c *) d *)e"))
	fmt.Println(string(out), err)
	// Output: ae <nil>
}
