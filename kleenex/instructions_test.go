package kleenex_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/amd64"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/kleenex"
)

// The other tests take the best set that there is for "native". A skip here says which they have left out.
func TestInfoNamesTheInstructionSet(t *testing.T) {
	const src = `main := /.*/`
	require.Empty(t, kleenex.MustCompile(src, kleenex.WithEngine(kleenex.EngineInterp)).Info().InstructionSet)
	needNative(t)
	for name, set := range map[string]config.InstructionSet{"scalar": config.Scalar, "AVX2": config.AVX2, "AVX-512": config.AVX512} {
		t.Run(name, func(t *testing.T) {
			if amd64.ForThisProcessor(config.Tuning{}).InstructionSet < set {
				t.Skipf("this processor lacks %s, so that code is not tested", name)
			}
			require.Equal(t, name, kleenex.MustCompile(src, tuned(config.Tuning{InstructionSet: set})).Info().InstructionSet)
		})
	}
}
