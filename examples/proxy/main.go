// Proxy is a reverse proxy that redacts its upstream's responses, and reloads its filter when the file changes.
//
//	go run ./examples/proxy -upstream http://127.0.0.1:9000 -filter examples/redact.kex
package main

import (
	"flag"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httputil"
	"net/url"
	"os"
	"time"

	"github.com/kxrun/kx/kleenex/kxhttp"
	"github.com/kxrun/kx/kleenex/reload"
)

func main() {
	listen := flag.String("listen", "127.0.0.1:8080", "the `address` to serve on")
	upstream := flag.String("upstream", "", "the `URL` of the server to redact")
	path := flag.String("filter", "examples/redact.kex", "the Kleenex program's `file`")
	flag.Parse()
	if err := run(*listen, *upstream, *path); err != nil {
		fmt.Fprintln(os.Stderr, "proxy:", err)
		os.Exit(1)
	}
}

func run(listen, upstream, path string) error {
	target, err := url.Parse(upstream)
	if err != nil || target.Host == "" {
		return fmt.Errorf("-upstream is %q, but must be a URL such as http://127.0.0.1:9000", upstream)
	}
	filter, err := reload.Watch(path, reload.WithExamplesRequired(), reload.WithLogger(slog.Default()))
	if err != nil {
		return err
	}
	defer filter.Close()

	slog.Info("starting", "listen", listen, "upstream", target.Redacted())
	server := http.Server{Addr: listen, Handler: newProxy(target, filter), ReadHeaderTimeout: 10 * time.Second}
	return server.ListenAndServe()
}

// newProxy filters every type of content, as servers send logs and dumps as application/octet-stream.
func newProxy(target *url.URL, filter kxhttp.Filter) http.Handler {
	return &httputil.ReverseProxy{
		Rewrite:   func(r *httputil.ProxyRequest) { r.SetURL(target) },
		Transport: kxhttp.Transport(nil, filter),
	}
}
