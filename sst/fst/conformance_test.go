package fst_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/testkit"
)

func TestConformance(t *testing.T) {
	for _, c := range testkit.Cases(t) {
		if c.Verdict == testkit.BadProgram || c.Verdict == testkit.Fails || c.Lines != "" {
			continue
		}
		for _, off := range []config.Pass{0, config.Factor} {
			cfg := c.Config()
			cfg.Tuning.Off = off
			output, offset := run(build(t, c.Program, cfg), c.Input, c.Presets)
			if c.Verdict == testkit.Rejected {
				assert.EqualValues(t, c.RejectedAt, offset, c.Name)
			} else if assert.Equal(t, -1, offset, c.Name) {
				assert.Equal(t, string(c.Output), output, c.Name)
			}
		}
	}
}
