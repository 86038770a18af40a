package kxtext_test

import (
	"fmt"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/transform"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/kxtext"
)

func ExampleNewTransformer() {
	euros := kleenex.MustCompile(`main := (~/€/ "EUR " | /./)*`)
	chain := transform.Chain(charmap.Windows1252.NewDecoder(), kxtext.NewTransformer(euros))
	out, _, err := transform.String(chain, "caf\xe9 \x803")
	fmt.Println(out, err)
	// Output: café EUR 3 <nil>
}
