// Package testkit supports tests: it loads the conformance cases, and generates
// programs and inputs for property tests. Only tests may import it.
package testkit

import (
	"encoding/hex"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/testkit/reference"
)

// Verdict says how a case ends.
type Verdict int

// The verdicts.
const (
	Accepted   Verdict = iota // with Output
	Rejected                  // at RejectedAt
	BadProgram                // with a problem on BadLine
	Fails                     // for a bad program or a $fail, with a message that matches Says
)

// Case is one conformance case.
type Case struct {
	Name    string
	Program string
	Files   map[string]string // that it can import
	Input   []byte

	Flags   []string          // for kxrun
	Metric  config.Metric     // what the flags choose
	Presets map[string]string // the registers that the flags set
	Lines   config.OnReject

	Verdict    Verdict
	Output     []byte
	RejectedAt int64
	BadLine    int
	Says       string            // a regexp
	Matches    []reference.Match // their labels, starts and ends, if the flags have --matches
}

// Config returns the default configuration with the case's metric and files.
func (c Case) Config() *config.Config {
	return config.New(func(to *config.Config) { to.Metric, to.Imports = c.Metric, c.Folder() })
}

// Folder returns the case's files, with its program as case.kex.
func (c Case) Folder() fstest.MapFS {
	folder := fstest.MapFS{"case.kex": {Data: []byte(c.Program)}}
	for name, text := range c.Files {
		folder[name] = &fstest.MapFile{Data: []byte(text)}
	}
	return folder
}

// Path returns the path of a file in the module's testdata folder.
func Path(tb testing.TB, elems ...string) string {
	tb.Helper()
	dir, err := os.Getwd()
	require.NoError(tb, err)
	for {
		if _, err := os.Stat(filepath.Join(dir, "testdata", "conformance")); err == nil {
			return filepath.Join(dir, "testdata", filepath.Join(elems...))
		}
		require.NotEqual(tb, dir, filepath.Dir(dir), "no testdata/conformance above the working directory")
		dir = filepath.Dir(dir)
	}
}

// Read returns the text of a file in the module's testdata folder.
func Read(tb testing.TB, elems ...string) string {
	tb.Helper()
	text, err := os.ReadFile(Path(tb, elems...))
	require.NoError(tb, err)
	return string(text)
}

// Names returns the names, without the extension, of the files in a folder of testdata that have it.
func Names(tb testing.TB, folder, extension string) []string {
	tb.Helper()
	entries, err := os.ReadDir(Path(tb, folder))
	require.NoError(tb, err)
	var names []string
	for _, entry := range entries {
		if name, ok := strings.CutSuffix(entry.Name(), extension); ok {
			names = append(names, name)
		}
	}
	return names
}

// Cases loads the named suites of testdata/conformance, such as "core", or all of them if none is named.
func Cases(tb testing.TB, suites ...string) []Case {
	tb.Helper()
	if len(suites) == 0 {
		suites = Names(tb, "conformance", ".jsonl")
	}
	var cases []Case
	for _, suite := range suites {
		for line := range strings.Lines(Read(tb, "conformance", suite+".jsonl")) {
			cases = append(cases, parseCase(tb, line))
		}
	}
	require.NotEmpty(tb, cases)
	return cases
}

func parseCase(tb testing.TB, line string) Case {
	tb.Helper()
	var raw struct {
		Name, Program, Input, Output string
		Flags                        []string
		InputHex                     string `json:"input_hex"`
		OutputHex                    string `json:"output_hex"`
		RejectedAt                   *int64 `json:"rejected_at"`
		BadLine                      int    `json:"bad_program_line"`
		Files                        map[string]string
		Says                         string
		Leaves                       map[string][]reference.Match
	}
	require.NoError(tb, json.Unmarshal([]byte(line), &raw), line)
	field := func(text, digits string) []byte {
		bytes, err := hex.DecodeString(digits)
		require.NoError(tb, err, raw.Name)
		return append(bytes, text...)
	}
	c := Case{
		Name: raw.Name, Program: raw.Program, Flags: raw.Flags, Metric: config.LCS, BadLine: raw.BadLine,
		Files: raw.Files, Says: raw.Says,
		Input: field(raw.Input, raw.InputHex), Output: field(raw.Output, raw.OutputHex),
	}
	if raw.RejectedAt != nil {
		c.Verdict, c.RejectedAt = Rejected, *raw.RejectedAt
	} else if raw.BadLine > 0 {
		c.Verdict = BadProgram
	} else if raw.Says != "" {
		c.Verdict = Fails
	}
	for flags := raw.Flags; len(flags) > 0; flags = flags[1:] {
		if flags[0] == "--lines" {
			c.Lines = config.FailLine
			continue
		}
		flag, value, ok := strings.Cut(flags[0], "=")
		if !ok && len(flags) > 1 {
			flags = flags[1:]
			value = flags[0]
		}
		switch flag {
		case "--metric":
			c.Metric = config.Metric(value)
		case "--matches":
			c.Matches = raw.Leaves[value]
		case "--set":
			if c.Presets == nil {
				c.Presets = map[string]string{}
			}
			name, preset, _ := strings.Cut(value, "=")
			c.Presets[name] = preset
		default:
			require.Fail(tb, "unknown flag", "%s in case %s", flag, raw.Name)
		}
	}
	return c
}

// WithoutLines returns matches as cases give them: without lines and columns.
func WithoutLines(matches []reference.Match) (plain []reference.Match) {
	for _, m := range matches {
		plain = append(plain, reference.Match{Label: m.Label, Stage: m.Stage, Start: m.Start, End: m.End})
	}
	return plain
}
