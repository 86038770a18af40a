//go:build linux && amd64

package tier

import (
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
	"pgregory.net/rapid"

	"github.com/kxrun/kx/amd64"
	"github.com/kxrun/kx/bench/workload"
	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/internal/testkit"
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
			requireTrials(rt, e, sample.Trials, outSize)
		})
	})
}

// The code is trained on one input and run on all, so it also meets lines that it did not expect.
func TestRandomTracesStayInsideTheirMemory(t *testing.T) {
	programs := testkit.Realistic(testkit.All &^ testkit.Pipelines).Filter(func(src string) bool { return strings.Contains(src, `\n/`) })
	onEachInstructionSet(t, func(t *testing.T, set config.InstructionSet) {
		testkit.Check(t, 200, func(rt *rapid.T) {
			sample := testkit.Samples(programs, 5).Filter(func(s testkit.Sample) bool { return s.Presets == nil }).Draw(rt, "sample")
			c := sample.Config()
			c.Tuning = config.Tuning{CompileBudget: 100, InstructionSet: set, Off: config.Search}
			e, outSize := firstEngine(t, sample.Program, c), rapid.IntRange(4*core.Slack, 16*core.Slack).Draw(rt, "output size")
			for _, lesson := range sample.Trials {
				train(e, lesson.Input)
				requireTrials(rt, e, sample.Trials, outSize)
			}
		})
	})
}

func TestTracesHandOverWhatTheyDidNotExpect(t *testing.T) {
	for name, c := range map[string]struct{ src, lesson, other string }{
		"a jump table": {
			`main := ((~/a/ "1" /,*/ | ~/b/ "22" /;*/ | ~/c/ "333" /:*/ | ~/d/ "4444" /-*/ | ~/e/ "5" /=*/ | ~/f/ "66" /_*/ | ~/g/ "7" /!*/ | ~/h/ "8") /\n/)*`,
			"a,\nb;\nc:\nd-\ne=\nf_\ng!\n", "h\na\nh\ng!!\n",
		},
		"a narrow loop over newlines": {`main := (/[a-f\n]/ | ~/[0-9]/ "<>")*`, "ab1cd2e\n", "1\n\nabc\n22"},
		"a loop over only newlines":   {`main := (/\n/ | ~/[0-9]/ "<>" | ~/a/)*`, "1a2\n", "\n\n\na1\n"},
		"a cycle into buffers":        {`main := ((/[0-9]{1,3}/ ("," /[0-9]{3}/)*) /\n/)*`, strings.Repeat("7", 200) + "\n", "1\n1234\n"},
	} {
		t.Run(name, func(t *testing.T) {
			lesson, settings := strings.Repeat(c.lesson, 20), config.New(func(c *config.Config) { c.Tuning.Off = config.Search })
			input := []byte(strings.Repeat(lesson+c.other, 2) + c.lesson)
			want := simulated(t, c.src, input)
			onEachInstructionSet(t, func(t *testing.T, set config.InstructionSet) {
				settings.Tuning.InstructionSet = set
				e := firstEngine(t, c.src, settings)
				train(e, []byte(lesson))
				got, err := runFenced(t, e, input, core.ReadSize, false)
				require.ErrorIs(t, err, io.EOF)
				require.Equal(t, string(want), string(got))
			})
		})
	}
}

func simulated(t *testing.T, src string, input []byte) []byte {
	e := firstEngine(t, src, config.New(func(c *config.Config) { c.Engine = config.Simulate }))
	output, err := runFenced(t, e, input, core.ReadSize, false)
	require.ErrorIs(t, err, io.EOF)
	return output
}

func train(e *Engine, input []byte) {
	e.trainer.sample.Store(&codegen.Sample{codegen.NewExcerpt(e.Graph, e.Graph.Begin.To, input)})
	e.recompile()
}

func requireTrials(t *rapid.T, e *Engine, trials []testkit.Trial, outSize int) {
	for _, trial := range trials {
		for _, atStart := range []bool{false, true} {
			output, err := runFenced(t, e, trial.Input, outSize, atStart)
			require.Equal(t, trial.Want.Rejected, !core.Ended(err), err)
			if !trial.Want.Rejected {
				require.Equal(t, string(trial.Want.Output), string(output))
			}
		}
	}
}

func TestWorkloadsStayInsideTheirMemory(t *testing.T) {
	for _, w := range workload.All {
		t.Run(w.Name, func(t *testing.T) {
			src, input, c := testkit.Read(t, "programs", w.Name+".kex"), w.Input(20<<10), config.New[func(*config.Config)]()
			want := simulated(t, src, input)
			onEachInstructionSet(t, func(t *testing.T, set config.InstructionSet) {
				c.Tuning.InstructionSet = set
				e := firstEngine(t, src, c)
				require.Equal(t, set, e.Code().InstructionSet)
				for _, lesson := range []int{0, 300, 4000} {
					train(e, input[:lesson])
					for outSize := 4 * core.Slack; outSize < 5*core.Slack; outSize += 7 {
						got, err := runFenced(t, e, input, outSize, outSize%2 == 0)
						require.ErrorIs(t, err, io.EOF)
						require.Equal(t, want, got)
					}
				}
			})
		})
	}
}
