// Generate masks card numbers in its standard input. It runs machine code where it can, and generated Go elsewhere.
//
// A program that never needs machine code can call mask.Transform instead, and import nothing from this module.
package main

import (
	_ "embed"
	"log"
	"os"

	"github.com/kxrun/kx/kleenex"
)

//go:generate go run github.com/kxrun/kx/cmd/kxrun gen --package main --name mask -o mask_kex.go mask.kex

//go:embed mask.kex
var source string

func main() {
	program := kleenex.Compile(source, kleenex.WithFallback(mask))
	if err := program.Transform(os.Stdin, os.Stdout); err != nil {
		log.Fatal(err)
	}
}
