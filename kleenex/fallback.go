package kleenex

import (
	"context"
	"fmt"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/runtime"
	"github.com/kxrun/kx/sst/fst"
)

// Fallback is a variable that "kxrun gen" has generated. Its method KleenexFormat gives the version of its other
// methods, and a file that one release has generated works with all later ones. See docs/generate.md.
type Fallback interface{ KleenexFormat() int }

// WithFallback gives the program generated code, to run where machine code cannot, or for [EngineGo].
// It is run only if it was generated from the same source, for the same metric and the same host functions.
// Otherwise [EngineAuto] takes the interpreter and [Info] says why, and with EngineGo the program is bad.
func WithFallback(f Fallback) Option { return func(c *config.Config) { c.Fallback = f } }

// loadOrFallBack adds generated code to the engines that package runtime chooses from.
func loadOrFallBack(ctx context.Context, src string, stages []*fst.Transducer, c *config.Config) (*runtime.Program, error) {
	if c.Engine == config.Go {
		generated, err := runtime.LoadGenerated(src, stages, c, "asked for")
		if err != nil {
			return nil, fmt.Errorf("the go engine cannot run: %w", err)
		}
		return generated, nil
	}
	run, err := runtime.Load(ctx, stages, c)
	if err != nil || c.Fallback == nil || c.Engine != config.Auto || run.Info().Engine == config.Native {
		return run, err
	}
	generated, unusable := runtime.LoadGenerated(src, stages, c, run.Info().Reason)
	if unusable != nil {
		run.Explain(unusable)
		return run, nil
	}
	return generated, nil
}
