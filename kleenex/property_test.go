package kleenex_test

import (
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/testkit"
	"github.com/kxrun/kx/kleenex"
)

func checks(n int) int {
	if testing.Short() {
		return n / 10
	}
	return n
}

func TestRandomProgramsMatchTheReference(t *testing.T) {
	testkit.Check(t, checks(400), matchesReference(testkit.Programs(testkit.Core)))
}

func TestRandomEverydayProgramsMatchTheReference(t *testing.T) {
	testkit.Check(t, checks(200), matchesReference(testkit.Programs(testkit.All)))
}

func TestRealisticProgramsMatchTheReference(t *testing.T) {
	testkit.Check(t, checks(400), matchesReference(testkit.Realistic(testkit.All)))
}

// matchesReference runs samples on every engine, and with a random choice of passes.
func matchesReference(programs *rapid.Generator[string]) func(*rapid.T) {
	return func(t *rapid.T) {
		sample := testkit.Samples(programs, 4).Draw(t, "sample")
		sizes := rapid.SliceOfN(rapid.IntRange(1, 200), 1, 4).Draw(t, "read sizes")
		somePasses := setup{name: "some passes", engine: kleenex.EngineAuto, tuning: config.Tuning{
			Off:            config.Pass(rapid.Uint32().Draw(t, "off")) & config.AllPasses,
			InstructionSet: config.InstructionSet(rapid.IntRange(1, 3).Draw(t, "instruction set")), CompileBudget: 200,
		}}
		for _, s := range append(setups(), somePasses) {
			p := withKnownRegisters(s.compile(sample.Program, kleenex.WithMetric(kleenex.Metric(sample.Config().Metric))), sample.Presets)
			require.NoError(t, p.Err(), s)
			for _, trial := range sample.Trials {
				out, err := p.Append(nil, trial.Input)
				requireResult(t, trial.Want, out, err, s)
				out, err = transformInPieces(p, trial.Input, sizes...)
				requireResult(t, trial.Want, out, err, s)
			}
		}
	}
}

// withKnownRegisters leaves out the presets that a random program happens not to mention.
func withKnownRegisters(p *kleenex.Program, presets map[string]string) *kleenex.Program {
	for name, value := range presets {
		if with := p.WithRegisters(map[string]string{name: value}); with.Err() == nil {
			p = with
		}
	}
	return p
}
