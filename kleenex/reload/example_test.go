package reload_test

import (
	"fmt"
	"log"
	"log/slog"
	"os"
	"path/filepath"
	"strings"

	"github.com/kxrun/kx/kleenex/reload"
)

func ExampleWatch() {
	dir, err := os.MkdirTemp("", "filters")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "mask.kex")
	if err := os.WriteFile(path, []byte(`main := (~/[0-9]/ "#" | /./)*`), 0o644); err != nil {
		log.Fatal(err)
	}

	filter, err := reload.Watch(path, reload.WithLogger(slog.Default()))
	if err != nil {
		log.Fatal(err)
	}
	defer filter.Close()
	if err := filter.Transform(strings.NewReader("PIN 1234\n"), os.Stdout); err != nil {
		log.Fatal(err)
	}
	// Output: PIN ####
}

// A service pushes source from its own store. A version that fails its example does not go live.
func ExampleFilter_Update() {
	filter, err := reload.New("mask", `main := (~/[0-9]/ "#" | /./)*`)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(filter.Update(`main := (~/[1-9]/ "*" | /./)*
// IN: PIN 1230
// OUT: PIN ****`))

	out, err := filter.Append(nil, []byte("PIN 1230"))
	fmt.Println(string(out), err)
	// Output:
	// mask:2: example failed: output line 1 is "PIN ***0", want "PIN ****"
	// PIN #### <nil>
}
