package kxbeam

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/redact"
)

// Redaction is the built-in redaction. It holds only the places of known values and of the key. Each worker reads
// them for itself, so they are never in the pipeline.
type Redaction struct {
	Options redact.Options

	ValuesFiles []string // with a known value on each line, on any file system that is registered with Beam
	ValuesEnv   []string // the names of the worker's environment variables that hold one each
	KeyFile     string   // the key for redact.MaskHMAC; a line end after it does not count
	KeyEnv      string   // or the variable that holds it
}

func (r *Redaction) compile(ctx context.Context, opts []kleenex.Option) (*redact.Redactor, error) {
	secrets, err := r.readSecrets(ctx)
	if err != nil {
		return nil, err
	}
	redactor, err := redact.New(r.Options, secrets, opts...)
	if err != nil {
		return nil, err
	}
	for _, w := range redactor.Warnings() {
		log.Warnf(ctx, "known value %d: %s", w.Value+1, w.Message)
	}
	return redactor, nil
}

// errUnset does not give the name, which is the secret itself if a shell has expanded it by mistake.
var errUnset = errors.New("an environment variable for a known value or the key is not set on the worker")

// readSecrets fails if any is missing, since the job would let that secret through.
func (r *Redaction) readSecrets(ctx context.Context) (s redact.Secrets, _ error) {
	var errs []error
	fromFile := func(path string) []byte {
		text, err := readFile(ctx, path)
		errs = append(errs, err)
		return text
	}
	fromEnv := func(name string) string {
		value := os.Getenv(name)
		if value == "" {
			errs = append(errs, errUnset)
		}
		return value
	}
	for _, path := range r.ValuesFiles {
		values, err := redact.ParseValues(fromFile(path))
		if err != nil {
			errs = append(errs, fmt.Errorf("%s: %w", path, err))
		}
		s.Values = append(s.Values, values...)
	}
	for _, name := range r.ValuesEnv {
		s.Values = append(s.Values, fromEnv(name))
	}
	switch {
	case r.KeyFile != "" && r.KeyEnv != "":
		errs = append(errs, errors.New("the key must come from a file or from a variable, not both"))
	case r.KeyFile != "":
		s.Key = fromFile(r.KeyFile)
	case r.KeyEnv != "":
		s.Key = []byte(fromEnv(r.KeyEnv))
	}
	s.Key = bytes.TrimRight(bytes.TrimPrefix(s.Key, []byte("\ufeff")), "\r\n") // as kxrun does, for the same hashes
	if r.KeyFile != "" && len(s.Key) == 0 {
		errs = append(errs, fmt.Errorf("%s holds no key", r.KeyFile))
	}
	return s, errors.Join(errs...)
}

func readFile(ctx context.Context, path string) ([]byte, error) {
	fs, err := filesystem.New(ctx, path)
	if err != nil {
		return nil, err
	}
	defer fs.Close()
	return filesystem.Read(ctx, fs, path)
}
