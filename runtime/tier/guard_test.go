//go:build linux && amd64

package tier

import (
	"io"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
	"pgregory.net/rapid"

	"github.com/kxrun/kx/amd64"
	"github.com/kxrun/kx/bench/workload"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/internal/testkit"
	"github.com/kxrun/kx/sst/fst"
	"github.com/kxrun/kx/sst/syntax"
)

const pageSize = 4096

// fence lends memory that touches an inaccessible page, so that a stray load or store ends the test's process.
type fence struct {
	t        require.TestingT
	atStart  bool
	mappings [][]byte
}

func (f *fence) memory(size int) []byte {
	inner := (size + pageSize - 1) &^ (pageSize - 1)
	pages, err := unix.Mmap(-1, 0, inner+2*pageSize, unix.PROT_NONE, unix.MAP_PRIVATE|unix.MAP_ANON)
	require.NoError(f.t, err)
	f.mappings = append(f.mappings, pages)
	pages = pages[pageSize : pageSize+inner]
	require.NoError(f.t, unix.Mprotect(pages, unix.PROT_READ|unix.PROT_WRITE))
	if f.atStart {
		return pages[:size:size]
	}
	return pages[inner-size : inner : inner]
}

func (f *fence) free() {
	for _, pages := range f.mappings {
		require.NoError(f.t, unix.Munmap(pages))
	}
}

// runFenced runs a stream whose window, output and buffers are fenced and as small as the contract allows.
func runFenced(t require.TestingT, e *Engine, input []byte, outSize int, atStart bool) (output []byte, err error) {
	f := fence{t: t, atStart: atStart}
	defer f.free()
	s := e.Open(&core.Budget{Limit: e.config.Limits.Buffer})
	s.In, s.Out = f.memory(len(input)+core.Slack), f.memory(outSize)
	s.Fill(copy(s.In, input), true)
	for range 4 {
		s.Buffers = append(s.Buffers, core.Buffer{Memory: f.memory(core.Slack + 100)[:0]})
	}
	for err == nil {
		var out []byte
		out, _, err = s.Round()
		output = append(output, out...)
	}
	return output, err
}

func firstEngine(t *testing.T, src string, c *config.Config) *Engine {
	tree, err := syntax.Parse(src, c)
	require.NoError(t, err)
	stages, err := fst.Build(t.Context(), tree, c)
	require.NoError(t, err)
	e, err := New(t.Context(), stages[0], c, 0, 1)
	require.NoError(t, err)
	return e
}

func onEachInstructionSet(t *testing.T, test func(*testing.T, config.InstructionSet)) {
	for _, set := range []config.InstructionSet{config.Scalar, config.AVX2, config.AVX512} {
		t.Run(set.String(), func(t *testing.T) {
			if amd64.ForThisProcessor(config.Tuning{}).InstructionSet < set {
				t.Skipf("this processor lacks %v, so that code is not tested", set)
			}
			test(t, set)
		})
	}
}

func TestRandomProgramsStayInsideTheirMemory(t *testing.T) {
	const features = testkit.All &^ testkit.Pipelines
	programs := rapid.OneOf(testkit.Realistic(features), testkit.Programs(features))
	onEachInstructionSet(t, func(t *testing.T, set config.InstructionSet) {
		testkit.Check(t, 250, func(rt *rapid.T) {
			sample := testkit.Samples(programs, 4).Filter(func(s testkit.Sample) bool { return s.Presets == nil }).Draw(rt, "sample")
			c := sample.Config()
			c.Tuning = config.Tuning{CompileBudget: 100, InstructionSet: set, AlwaysSearch: rapid.Bool().Draw(rt, "search")}
			e, outSize := firstEngine(t, sample.Program, c), rapid.IntRange(4*core.Slack, 8*core.Slack).Draw(rt, "output size")
			for _, trial := range sample.Trials {
				for _, atStart := range []bool{false, true} {
					output, err := runFenced(rt, e, trial.Input, outSize, atStart)
					require.Equal(rt, trial.Want.Rejected, !core.Ended(err), err)
					if !trial.Want.Rejected {
						require.Equal(rt, string(trial.Want.Output), string(output))
					}
				}
			}
		})
	})
}

func TestWorkloadsStayInsideTheirMemory(t *testing.T) {
	for _, w := range workload.All {
		t.Run(w.Name, func(t *testing.T) {
			src, input, c := testkit.Read(t, "programs", w.Name+".kex"), w.Input(20<<10), config.New[func(*config.Config)]()
			simulated := *c
			simulated.Engine = config.Simulate
			want, _ := runFenced(t, firstEngine(t, src, &simulated), input, core.ReadSize, false)
			onEachInstructionSet(t, func(t *testing.T, set config.InstructionSet) {
				c.Tuning.InstructionSet = set
				e := firstEngine(t, src, c)
				require.Equal(t, set, e.Code().InstructionSet)
				for outSize := 4 * core.Slack; outSize < 5*core.Slack; outSize += 7 {
					got, err := runFenced(t, e, input, outSize, outSize%2 == 0)
					require.ErrorIs(t, err, io.EOF)
					require.Equal(t, want, got)
				}
			})
		})
	}
}
