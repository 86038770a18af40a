// Slog logs through a writer that redacts each record, with a filter that is reloaded when its file changes.
//
//	go run ./examples/slog -filter examples/redact.kex
package main

import (
	"flag"
	"fmt"
	"io"
	"log/slog"
	"os"

	"github.com/kxrun/kx/kleenex/reload"
)

// redactor makes each Write a whole input, as slog's handlers write one record at a time. A kleenex.Writer would
// keep its first version of the filter, and stop for good at its first error.
type redactor struct {
	filter *reload.Filter
	out    io.Writer
}

func (r redactor) Write(record []byte) (int, error) {
	clean, err := r.filter.Append(nil, record)
	if err != nil {
		return 0, err
	}
	if _, err := r.out.Write(clean); err != nil {
		return 0, err
	}
	return len(record), nil
}

func main() {
	path := flag.String("filter", "examples/redact.kex", "the Kleenex program's `file`")
	flag.Parse()
	filter, err := reload.Watch(*path)
	if err != nil {
		fmt.Fprintln(os.Stderr, "slog:", err)
		os.Exit(1)
	}
	defer filter.Close()

	logger := slog.New(slog.NewJSONHandler(redactor{filter, os.Stdout}, nil))
	logger.Info("login", "user", "user@example.com", "from", "192.0.2.17")
}
