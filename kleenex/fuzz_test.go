package kleenex_test

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/bench/workload"
	"github.com/kxrun/kx/internal/testkit"
	"github.com/kxrun/kx/internal/testkit/reference"
	"github.com/kxrun/kx/kleenex"
)

// FuzzEngines holds the other engines to simulation, on any program and input.
func FuzzEngines(f *testing.F) {
	for i, c := range testkit.Cases(f) {
		if c.Verdict != testkit.BadProgram && i%4 == 0 {
			f.Add(c.Program, c.Input, uint8(i), uint8(i/4))
		}
	}
	for _, w := range workload.All {
		f.Add(testkit.Read(f, "programs", w.Name+".kex"), w.Input(300), uint8(40), uint8(6))
	}
	limits, all := kleenex.WithLimits(kleenex.Limits{Transducer: 3000, Buffer: 1 << 20, Output: 1 << 20}), setups()
	f.Fuzz(func(t *testing.T, src string, input []byte, readSize, choice uint8) {
		want, err := kleenex.Compile(src, limits, kleenex.WithEngine(kleenex.EngineSimulate)).Append(nil, input)
		result := reference.Result{Output: want}
		if rejection, ok := errors.AsType[*kleenex.RejectError](err); ok {
			result = (reference.Result{Rejected: true, Offset: rejection.Offset})
			if rejection.Stage > 0 {
				result.Offset = reference.Unknown
			}
		} else if err != nil {
			t.Skip(err)
		}
		for _, s := range []setup{all[int(choice)%len(all)], {name: "auto", engine: kleenex.EngineAuto, cache: 200 << 10}} {
			p := s.compile(src, limits)
			require.NoError(t, p.Err(), s)
			got, err := transformInPieces(p, input, int(readSize)+1)
			// Engines differ in how much they hold.
			if _, limited := errors.AsType[*kleenex.LimitError](err); !limited {
				requireResult(t, result, got, err, s)
			}
		}
	})
}
