package kleenexprocessor

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/reload"
)

// source gives the live program. It is a *reload.Filter, or a redaction.
type source interface {
	Program() *kleenex.Program
	Status() reload.Status
	Close() error
}

// open loads the program. The callback is told of each later change to its file.
func (c *Config) open(reloaded func(reload.Status)) (source, error) {
	chosen := 0
	for _, set := range []bool{c.Program != "", c.File != "", c.Std != "", c.Redact.HasValue()} {
		if set {
			chosen++
		}
	}
	if chosen != 1 {
		return nil, fmt.Errorf("exactly one of program, file, std and redact must be set, not %d", chosen)
	}
	opts := []kleenex.Option{kleenex.WithLimits(kleenex.Limits{Buffer: c.MaxBuffer, Output: c.MaxOutput})}
	if c.Lines {
		opts = append(opts, kleenex.WithLines(kleenex.FailLine))
	}
	switch {
	case c.Program != "":
		return reload.New("program", c.Program, reload.WithCompileOptions(opts...))
	case c.File != "":
		folder, err := filepath.Abs(filepath.Dir(c.File))
		if err != nil {
			return nil, err
		}
		opts = append(opts, kleenex.WithImports(os.DirFS(folder)))
		return reload.Watch(c.File, reload.WithCompileOptions(opts...), reload.WithCallback(reloaded))
	case c.Std != "":
		name := kleenex.QuoteText("std/" + strings.TrimPrefix(c.Std, "std/"))
		return reload.New("std", "import stock "+name+"\nstart: stock\n", reload.WithCompileOptions(opts...))
	}
	return c.Redact.Get().open(opts)
}
