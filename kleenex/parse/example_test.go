package parse_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/kxrun/kx/kleenex/parse"
)

// Every cell of every row: a list of lists.
func Example() {
	input := []byte("ada,1815\ngrace,1906,navy\n")
	tree, err := parse.MustCompile(`(?<row>(?<cell>\w*)(,(?<cell>\w*))*\n)*`).Parse(input)
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range tree.Matches("row") {
		var cells []string
		for _, cell := range row.Matches("cell") {
			cells = append(cells, string(input[cell.Start:cell.End]))
		}
		fmt.Println(row.Start, cells)
	}
	// Output:
	// 0 [ada 1815]
	// 9 [grace 1906 navy]
}

func ExampleNode_Matches() {
	input := []byte("1 2;;3;")
	tree, err := parse.MustCompile(`((?:(?<n>\d+) *)*;)*`).Parse(input)
	if err != nil {
		log.Fatal(err)
	}
	for rounds, n := range tree.Matches("n") {
		fmt.Printf("%v %s\n", rounds, input[n.Start:n.End])
	}
	// Output:
	// [0 0] 1
	// [0 1] 2
	// [2 0] 3
}

func ExampleParser_Stream() {
	p := parse.MustCompile(`(aaa|aa)*`)
	if err := p.Stream(context.Background(), strings.NewReader("aaaaa"), os.Stdout); err != nil {
		log.Fatal(err)
	}
	// Output: 00011
}
