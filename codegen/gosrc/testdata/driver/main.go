// Driver runs the generated programs that a test lays over this folder.
package main

import (
	"log"
	"os"

	"github.com/kxrun/kx/codegen/gosrc/internal/batch"
)

var programs []batch.Program

func main() {
	if err := batch.Run(os.Stdin, os.Stdout, programs...); err != nil {
		log.Fatal(err)
	}
}
