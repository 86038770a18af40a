// Slog logs through a handler that masks the secrets in each record.
//
//	go run ./examples/slog
package main

import (
	"errors"
	"io"
	"log"
	"log/slog"
	"os"

	"github.com/kxrun/kx/kleenex/redact"
)

func main() {
	if err := run(os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(out io.Writer) error {
	r, err := redact.New(redact.Options{}, redact.Secrets{Values: []string{os.Getenv("DB_PASSWORD")}})
	if err != nil {
		return err
	}
	logger := slog.New(r.NewHandler(slog.NewJSONHandler(out, nil)))
	logger.Info("login", "user", "user@example.com", "from", "192.0.2.17", "pin", 1234)
	logger.Error("no database", "err", errors.New("dial postgres://app:hunter2@db/shop: refused"))
	return nil
}
