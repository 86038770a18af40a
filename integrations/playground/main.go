// Command playground builds a static page on which to try kx, and serves it on loopback. Run it in its own folder.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/signal"
	"strconv"
	"syscall"
	"time"
)

func main() {
	port := flag.Int("port", 8080, "serve on this `port` of 127.0.0.1; 0 takes a free one")
	folder := flag.String("o", "", "write the page into this `folder`, and do not serve it")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	var err error
	switch {
	case flag.NArg() > 0:
		err = fmt.Errorf("unexpected argument %q", flag.Arg(0))
	case *folder != "":
		err = build(ctx, *folder)
	default:
		err = serve(ctx, *port, os.Stdout)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "playground:", err)
		os.Exit(1)
	}
}

func serve(ctx context.Context, port int, stdout io.Writer) error {
	listener, err := net.Listen("tcp", net.JoinHostPort("127.0.0.1", strconv.Itoa(port)))
	if err != nil {
		return fmt.Errorf("%w (choose another with -port)", err)
	}
	defer listener.Close()
	folder, err := os.MkdirTemp("", "kx-playground")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	fmt.Fprintln(os.Stderr, "Compiling kx to WebAssembly…")
	if err := build(ctx, folder); err != nil {
		return err
	}
	fmt.Fprintf(stdout, "Open http://%s/\n", listener.Addr())
	server := &http.Server{Handler: http.FileServer(http.Dir(folder)), ReadHeaderTimeout: time.Minute}
	context.AfterFunc(ctx, func() { server.Close() })
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}
