package kxhttp_test

import (
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/kxhttp"
)

func ExampleResponses() {
	digits := kleenex.MustCompile(`main := (~/[0-9]/ "#" | /./)*`)
	handler := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "PIN 1234") })
	server := httptest.NewServer(kxhttp.Responses(digits, kxhttp.WithContentTypes("text/*"))(handler))
	defer server.Close()

	resp, err := server.Client().Get(server.URL)
	if err != nil {
		log.Fatal(err)
	}
	defer resp.Body.Close()
	if _, err := io.Copy(os.Stdout, resp.Body); err != nil {
		log.Fatal(err)
	}
	// Output: PIN ####
}
