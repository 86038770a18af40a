package gosrc_test

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/codegen/gosrc"
	"github.com/kxrun/kx/codegen/gosrc/internal/batch"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/testkit/reference"
	"github.com/kxrun/kx/kleenex"
)

var (
	randomPrograms = flag.Int("programs", 120, "how many random programs join the batch")
	firstSeed      = flag.Int("seed", 0, "the seed of the first of them")
	wholeCode      = flag.Bool("whole", false, "give random programs as much code as users get, which takes minutes to build")
	emulator       = flag.String("emulator", "", "the command that runs the batch, such as qemu-aarch64")
)

// littleCode is the bound on the code of a random program. A few dozen of them would otherwise take most of the build.
// Their first states are still code, and the others run from the generated tables.
const littleCode = 200

// entry is a program of the batch.
type entry struct {
	batch.Job
	suite, name string
	tuning      config.Tuning
	want        []reference.Result // for each input; without it, the interpreter alone is the judge
}

// TestBatch builds all its programs at once, as most of the time for one goes into linking.
func TestBatch(t *testing.T) {
	if testing.Short() {
		t.Skip("the batch takes a while to build")
	}
	needToolchain(t)
	var entries []entry
	var programs []*gosrc.Program
	total, refused := map[string]int{}, map[string]int{}
	for _, e := range slices.Concat(conformance(t), hostile(), labelled(), large(t), random()) {
		c := config.New(e.Options()...)
		c.Tuning = e.tuning
		p, err := gosrc.Compile(t.Context(), fmt.Sprint("P", len(programs)), e.Source, c)
		total[e.suite]++
		if errors.Is(err, gosrc.ErrTooLarge) {
			refused[e.suite]++
			continue
		}
		require.NoError(t, err, e.name)
		if !*wholeCode && (e.suite == "random" || e.suite == "seeded") {
			p.LimitCode(littleCode)
		}
		entries, programs = append(entries, e), append(programs, p)
	}
	for _, suite := range []string{"core", "random", "everyday", "libraries", "hostile", "large", "seeded"} {
		t.Logf("%s: %d programs, %d refused as too large", suite, total[suite], refused[suite])
		if suite != "seeded" {
			require.LessOrEqual(t, refused[suite], total[suite]/100, suite)
		}
	}
	outcomes := runBatch(t, buildBatch(t, programs), entries)
	for i, e := range entries {
		t.Run(e.suite+"/"+e.name, func(t *testing.T) { e.judge(t, outcomes[i]) })
	}
}

func (e *entry) judge(t *testing.T, outcomes [][]batch.Outcome) {
	interpreter := kleenex.Compile(e.Source, append(e.Options(), kleenex.WithEngine(kleenex.EngineInterp))...).WithRegisters(e.Presets)
	require.NoError(t, interpreter.Err())
	require.Len(t, outcomes, len(e.Inputs))
	for i, input := range e.Inputs {
		want := batch.Describe(e.Runner(interpreter).Append(nil, input))
		require.NotEmpty(t, outcomes[i])
		for _, got := range outcomes[i] {
			context := fmt.Sprintf("%.500s\non %.500q, %s", e.Source, input, got.Way)
			require.Equal(t, want.Error, got.Error, context)
			require.Equal(t, want.Overfull, got.Overfull, context)
			require.Equal(t, want.Rejection != nil, got.Rejection != nil, context)
			// Which stage of a pipeline rejects first depends on how the input is cut.
			sameStage := want.Rejection == nil || want.Rejection.Stage == got.Rejection.Stage
			if sameStage && e.tuning.Has(config.Coverage) {
				require.Equal(t, fmt.Sprintf("%#v", normal(want.Rejection)), fmt.Sprintf("%#v", normal(got.Rejection)), context)
			}
			// How much is known before a failure depends on the passes and on the engine.
			if want.Rejection != nil || want.Overfull {
				n := min(len(want.Output), len(got.Output))
				require.True(t, bytes.Equal(want.Output[:n], got.Output[:n]), context)
				if want.Rejection != nil && want.Rejection.Stage == 0 && e.tuning.Off == 0 {
					require.Len(t, got.Output, len(want.Output), context)
				}
			} else {
				require.True(t, bytes.Equal(want.Output, got.Output), "%s:\nwant %.500q\ngot  %.500q", context, want.Output, got.Output)
			}
			if e.want != nil {
				requireResult(t, e.want[i], got, context)
			}
		}
	}
}

// normal undoes gob's loss of the difference between no bytes and nil.
func normal(r *kleenex.RejectError) *kleenex.RejectError {
	if r != nil && len(r.Expected) == 0 {
		r.Expected = nil
	}
	return r
}

func requireResult(t *testing.T, want reference.Result, got batch.Outcome, context string) {
	require.Equal(t, want.Rejected, got.Rejection != nil, context)
	switch {
	case !want.Rejected:
		require.Equal(t, string(want.Output), string(got.Output), context)
	case want.Offset != reference.Unknown && (want.Stage == 0 || got.Rejection.Stage == want.Stage):
		require.Equal(t, want.Offset, got.Rejection.Offset, context)
	}
}

func needToolchain(t *testing.T) {
	t.Helper()
	if _, err := exec.LookPath("go"); err != nil {
		t.Skip("there is no go command")
	}
}

// goCommand runs the go command for the platform of the test.
func goCommand(t *testing.T, dir string, args ...string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "go", args...)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), "GOOS="+runtime.GOOS, "GOARCH="+runtime.GOARCH, "GOPROXY=off", "GOWORK=off", "GOGC=400")
	output, err := cmd.CombinedOutput()
	require.NoError(t, err, "%.3000s", output)
}

// buildBatch lays the programs, in several files, over the driver's package.
func buildBatch(t *testing.T, programs []*gosrc.Program) string {
	const perFile = 250
	driver, err := filepath.Abs(filepath.Join("testdata", "driver"))
	require.NoError(t, err)
	dir, overlay := t.TempDir(), map[string]string{}
	add := func(name string, text []byte) {
		overlay[filepath.Join(driver, name)] = filepath.Join(dir, name)
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), text, 0o600))
	}
	for some := range slices.Chunk(programs, perFile) {
		text, err := gosrc.File("main", some[0], some[1:]...)
		require.NoError(t, err)
		add(fmt.Sprintf("programs%d.go", len(overlay)), text)
	}
	var list strings.Builder
	for i := range programs {
		fmt.Fprintf(&list, "batch.Wrap(P%d),\n", i)
	}
	add("list.go", fmt.Appendf(nil, "package main\nimport %q\nfunc init() { programs = []batch.Program{\n%s} }\n",
		"github.com/kxrun/kx/codegen/gosrc/internal/batch", &list))
	text, err := json.Marshal(map[string]map[string]string{"Replace": overlay})
	require.NoError(t, err)
	add("overlay.json", text)
	executable := filepath.Join(dir, "driver.exe")
	// Optimising would take most of the test's time. The tests of kxrun and of the example run optimised code.
	goCommand(t, driver, "build", "-overlay", filepath.Join(dir, "overlay.json"),
		"-gcflags=-N -l -dwarf=false", "-ldflags=-s -w", "-o", executable, ".")
	return executable
}

func runBatch(t *testing.T, executable string, entries []entry) (outcomes [][][]batch.Outcome) {
	var jobs []batch.Job
	for _, e := range entries {
		jobs = append(jobs, e.Job)
	}
	var stdin, stdout, stderr bytes.Buffer
	require.NoError(t, gob.NewEncoder(&stdin).Encode(jobs))
	command := append(strings.Fields(*emulator), executable)
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = &stdin, &stdout, &stderr
	require.NoError(t, cmd.Run(), &stderr)
	require.NoError(t, gob.NewDecoder(&stdout).Decode(&outcomes))
	require.Len(t, outcomes, len(entries))
	return outcomes
}
