package fst_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/graph"
	"github.com/kxrun/kx/internal/testkit"
	"github.com/kxrun/kx/internal/testkit/reference"
	"github.com/kxrun/kx/sst/fst"
)

func TestAgainstReference(t *testing.T) {
	for name, programs := range map[string]*rapid.Generator[string]{
		"core":        testkit.Programs(testkit.Core),
		"all":         testkit.Programs(testkit.All),
		"look-around": testkit.Programs(testkit.LookAround),
		"approximate": testkit.Programs(testkit.Approximate | testkit.UTF8),
		"realistic":   testkit.Realistic(testkit.All),
	} {
		t.Run(name, func(t *testing.T) {
			testkit.Check(t, 150, func(t *rapid.T) { agrees(t, testkit.Samples(programs, 3).Draw(t, "sample")) })
		})
	}
}

func agrees(t require.TestingT, s testkit.Sample) {
	c := s.Config()
	factored := build(t, s.Program, c)
	c.Tuning.Off = config.Factor
	plain := build(t, s.Program, c)
	for _, stage := range slices.Concat(factored, plain) {
		requireWellFormed(t, stage)
	}
	for _, trial := range s.Trials {
		output, offset := run(plain, trial.Input, s.Presets)
		require.Equal(t, trial.Want.Rejected, offset >= 0, "rejected")
		require.Equal(t, string(trial.Want.Output), output)
		if trial.Want.Rejected && trial.Want.Offset != reference.Unknown {
			require.EqualValues(t, trial.Want.Offset, offset)
		}
		// Where the reference cannot give the offset, it is exact because the right inputs match and no state is dead.
		factoredOutput, factoredOffset := run(factored, trial.Input, s.Presets)
		require.Equal(t, output, factoredOutput)
		require.Equal(t, offset, factoredOffset)
	}
}

// requireWellFormed checks what the comments of Transducer promise.
func requireWellFormed(t require.TestingT, m *fst.Transducer) {
	require.Len(t, m.Origins, len(m.States))
	sets, texts := map[byteset.Set]bool{}, map[string]bool{"": true}
	for _, set := range m.Sets {
		sets[set] = true
	}
	for _, e := range m.Texts {
		texts[m.Pool[e.From:e.To]] = true
	}
	require.Equal(t, len(m.Sets), len(sets), "equal sets")
	require.Equal(t, len(m.Texts)+1, len(texts), "equal or empty texts")
	if sets[byteset.Set{}] {
		require.Len(t, m.States, 2, "an empty set")
	}

	accept := slices.IndexFunc(m.States, func(s fst.State) bool { return s.Kind == fst.Accept })
	edges := func(visit func(from, to int32)) {
		for id, s := range m.States {
			if id != accept {
				visit(int32(id), int32(s.Next))
			}
			if s.Kind == fst.Choice {
				visit(int32(id), s.Arg)
			}
		}
	}
	require.NotContains(t, graph.Reaching(len(m.States), int32(accept), edges), false, "a dead state")

	// States are in the order of a walk, so each is reached from an earlier one.
	open := map[int32]int{int32(m.Start): 0}
	edges(func(from, to int32) {
		depth, reached := open[from]
		switch kind := m.States[from].Kind; {
		case !reached || kind > fst.Report || kind == fst.Accept:
			require.Fail(t, "a stray state", "%d", from)
		case kind == fst.Push:
			depth++
		case kind == fst.Pop || kind == fst.Call:
			depth--
		}
		if before, ok := open[to]; depth < 0 || ok && before != depth {
			require.Fail(t, "unbalanced captures", "%d", to)
		}
		open[to] = depth
	})
	require.Zero(t, open[int32(accept)])
}
