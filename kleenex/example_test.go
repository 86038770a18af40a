package kleenex_test

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/kxrun/kx/kleenex"
)

func Example() {
	const maskDigits = `main := (~/[0-9]{4}/ "####" | /./)*`
	err := kleenex.Compile(maskDigits).Transform(strings.NewReader("PIN 1234, room 12\n"), os.Stdout)
	fmt.Println(err)
	// Output:
	// PIN ####, room 12
	// <nil>
}

func ExampleProgram_Append() {
	swap := kleenex.MustCompile(`main := key@/[^=]*/ ~/=/ /.*/ "=" !key`)
	var out []byte
	for _, record := range []string{"a=1", "colour=red"} {
		out, _ = swap.Append(out[:0], []byte(record))
		fmt.Printf("%s\n", out)
	}
	// Output:
	// 1=a
	// red=colour
}

func ExampleProgram_NewReader() {
	squeeze := kleenex.MustCompile(`main := (/ / ~/ */ | /./)*`)
	text, _ := io.ReadAll(squeeze.NewReader(strings.NewReader("too    many  blanks")))
	fmt.Printf("%s\n", text)
	// Output: too many blanks
}

func ExampleProgram_NewWriter() {
	w := kleenex.MustCompile(`main := (~/hunter2/ "*******" | /./)*`).NewWriter(os.Stdout)
	fmt.Fprint(w, "my password is hun")
	fmt.Fprint(w, "ter2\n")
	fmt.Println(w.Close())
	// Output:
	// my password is *******
	// <nil>
}

func ExampleProgram_WithRegisters() {
	addNonce := kleenex.MustCompile(`main := (/<script/ " nonce=" !nonce | /./)*`)
	out, _ := addNonce.WithRegisters(map[string]string{"nonce": "r4nd0m"}).Append(nil, []byte("<script>"))
	fmt.Printf("%s\n", out)
	// Output: <script nonce=r4nd0m>
}

func ExampleWithFunc() {
	p := kleenex.MustCompile(`main := ($length(/[a-z]+/) | /./)*`,
		kleenex.WithFunc("length", func(dst, src []byte) ([]byte, error) { return fmt.Append(dst, len(src)), nil }))
	out, _ := p.Append(nil, []byte("how i wish"))
	fmt.Printf("%s\n", out)
	// Output: 3 1 4
}

func ExampleWithLines() {
	p := kleenex.MustCompile(`main := "n=" /[0-9]+\n/`, kleenex.WithLines(kleenex.SkipLine))
	_ = p.Transform(strings.NewReader("1\n2 or 3\n4\n"), os.Stdout)
	// Output:
	// n=1
	// n=4
}

func ExampleRejectError() {
	_, err := kleenex.MustCompile(`main := (/[0-9]+\n/)*`).Append(nil, []byte("12\n3x\n"))
	if rejection, ok := errors.AsType[*kleenex.RejectError](err); ok {
		fmt.Println("line", rejection.Line)
	}
	fmt.Println(err)
	// Output:
	// line 2
	// 2:2: input rejected at byte 4: found "x", expected a digit or "\n"
}
