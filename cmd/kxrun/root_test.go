package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/internal/testkit"
	"github.com/kxrun/kx/kleenex"
)

func TestConformance(t *testing.T) {
	const program = "case.kex"
	for _, c := range testkit.Cases(t) {
		inFolder(t, c.Files)
		require.NoError(t, os.WriteFile(program, []byte(c.Program), 0o644))
		got := invoke(string(c.Input), slices.Concat(c.Flags, []string{program})...)
		switch c.Verdict {
		case testkit.Accepted:
			assert.Equal(t, exitDone, got.status, c.Name)
			assert.Equal(t, string(c.Output), got.stdout, c.Name)
			if c.Matches != nil {
				assert.Equal(t, c.Matches, testkit.WithoutLines(readMatches(t, "m.jsonl")), c.Name)
			}
		case testkit.Fails:
			assert.NotEqual(t, exitDone, got.status, c.Name)
			assert.Regexp(t, c.Says, got.stderr, c.Name)
		case testkit.Rejected:
			assert.Equal(t, exitRejected, got.status, c.Name)
			assert.Contains(t, got.stderr, fmt.Sprintf("at byte %d:", c.RejectedAt), c.Name)
		case testkit.BadProgram:
			assert.Equal(t, exitTrouble, got.status, c.Name)
			assert.Contains(t, got.stderr, fmt.Sprintf("case.kex:%d:", c.BadLine), c.Name)
		}
	}
}

func TestFilesAndStandardInput(t *testing.T) {
	inFolder(t, map[string]string{"p.kex": `main := "<" /.*/ ">"`, "check": maskDigits, "a": "1", "b": "2"})
	assert.Equal(t, outcome{stdout: "<in>"}, invoke("in", "p.kex"))
	assert.Equal(t, outcome{stdout: "<1><in><2>"}, invoke("in", "p.kex", "a", "-", "b"))
	assert.Equal(t, outcome{stdout: "##"}, invoke("", "-e", maskDigits, "a", "b"))
	assert.Equal(t, outcome{stdout: "#"}, invoke("", "./check", "a"), "a program named like a command")
	assert.Equal(t, outcome{stdout: "<" + maskDigits + ">"}, invoke("", "p.kex", "check"), "an input named like a command")
	for _, engine := range []string{"auto", "interp", "simulate"} {
		assert.Equal(t, outcome{stdout: "<1>"}, invoke("", "--engine", engine, "p.kex", "a"))
	}
}

func TestRejectionNamesThePlaceAndEndsTheRun(t *testing.T) {
	inFolder(t, map[string]string{"app.log": "1,2\n3x\n", "next": "4\n"})
	assert.Equal(t,
		outcome{exitRejected, "1;2\n3", `kxrun: app.log:2:2: input rejected at byte 5: found "x", expected a digit, "\n" or ","` + "\n"},
		invoke("", "-e", numbers, "app.log", "next"))
}

func TestMistakesAreNamed(t *testing.T) {
	inFolder(t, map[string]string{"p.kex": copyAll, "bad.kex": "main := mian\n", "dir/x": ""})
	for want, args := range map[string][]string{
		"no program":                           {},
		"kxrun: gone.kex: ":                    {"gone.kex"},
		"kxrun: gone.txt: ":                    {"p.kex", "gone.txt"},
		"kxrun: dir: ":                         {"p.kex", "dir"},
		"put -e before it":                     {`main := "a"`},
		`did you mean "kxrun check"`:           {"chek", "p.kex"},
		"unknown flag: --fast":                 {"--fast", "p.kex"},
		"the choices are auto, native":         {"--engine=jit", "p.kex"},
		"NAME=VALUE":                           {"--set=x", "p.kex"},
		`--set: the program has no register`:   {"--set=x=1", "p.kex"},
		"write a size":                         {"--max-buffer=lots", "p.kex"},
		"at least 1":                           {"--max-repeat=0", "p.kex"},
		`unknown encoding "klingon"`:           {"--encoding=klingon", "p.kex"},
		"-i needs files":                       {"-i", "p.kex"},
		"-i and -o cannot":                     {"-i", "-o", "x", "p.kex", "dir/x"},
		"-o needs a file name":                 {"-o", "", "p.kex"},
		"dir: -i needs a regular file":         {"-i", "p.kex", "dir"},
		"gone/x: cannot create a file in its":  {"-o", "gone/x", "p.kex"},
		"--watch writes to standard output":    {"--watch", "-o", "x", "p.kex"},
		"[expr watch]":                         {"--watch", "-e", copyAll},
		"kxrun: bad.kex:1:9: ":                 {"bad.kex"},
		"    main := mian\n            ^~~~\n": {"--watch", "bad.kex"},
	} {
		got := invoke("", args...)
		assert.Equal(t, exitTrouble, got.status, args)
		assert.Empty(t, got.stdout, args)
		assert.Contains(t, got.stderr, want, args)
	}
}

func TestEachLimitHasAFlagThatItsErrorNames(t *testing.T) {
	for limit, args := range map[kleenex.Limit][]string{
		kleenex.MaxSource:     {"5", "-e", copyAll},
		kleenex.MaxNesting:    {"2", "-e", `main := ((((/a/*)*)*)*)`},
		kleenex.MaxRepeat:     {"2", "-e", `main := /a{3}/`},
		kleenex.MaxTransducer: {"5", "-e", `main := /a{30}/`},
		kleenex.MaxCache:      {"1", "--engine=interp", "-e", copyAll},
		kleenex.MaxBuffer:     {"1KiB", "-e", `main := r@/.*/ !r`},
		kleenex.MaxOutput:     {"1kB", "-e", copyAll},
		kleenex.MaxCode:       {"1", "--engine=native", "-e", copyAll},
	} {
		if limit == kleenex.MaxCode && kleenex.Compile(copyAll).Info().Engine != kleenex.EngineNative {
			continue
		}
		flag := "--" + string(limit)
		got := invoke(strings.Repeat("a", 1<<20), append([]string{flag}, args...)...)
		assert.Equal(t, exitTrouble, got.status, flag)
		assert.Contains(t, got.stderr, "hint: raise the limit with "+flag)
	}
}

func TestSizes(t *testing.T) {
	for text, want := range map[string]int64{
		"4096": 4096, "7B": 7, "2k": 2048, "2kB": 2000, "64MiB": 64 << 20, "64 mib": 64 << 20, "1.5G": 3 << 29, "1TB": 1e12,
	} {
		got, err := parseSize(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
	for _, text := range []string{"", "MiB", "-1", "1,000", "1X", "1MiBs", "1e9", "99999999999TiB"} {
		_, err := parseSize(text)
		assert.Error(t, err, text)
	}
}

func TestStats(t *testing.T) {
	got := invoke("a<b", "--stats", "--engine=interp", "-e", `main := (~/</ "&lt;" | /./)*`)
	assert.Equal(t, "a&lt;b", got.stdout)
	assert.Regexp(t, `^engine: +interp\nreason: +asked for\nstates: +\d+.*\ncode size: +0 B\ncompile time: \S+\n`+
		`bytes in: +3\nbytes out: +6\nrun time: +\S+\nthroughput: +\S+ MB/s\ntiers: +interp 100.00%\nsearch: +\d+ candidates, 1 matches\n$`, got.stderr)
}

func TestHelpAndVersion(t *testing.T) {
	assert.Contains(t, invoke("", "--help").stdout, "Examples:\n  # Mask every digit")
	assert.Equal(t, outcome{stdout: "kxrun version " + version() + "\n"}, invoke("", "--version"))
}

func TestCompletion(t *testing.T) {
	for _, shell := range []string{"bash", "zsh", "fish", "powershell"} {
		assert.Contains(t, invoke("", "completion", shell).stdout, "__complete", shell)
	}
	complete := func(args ...string) string { return invoke("", append([]string{"__complete"}, args...)...).stdout }
	assert.Equal(t, "fail\nskip\npass\n:4\n", complete("--on-reject", ""))
	assert.Equal(t, "kex\n:8\n", complete("filters/"), "files with that extension")
	assert.Equal(t, "kex\n:8\n", complete("check", "a.kex", ""))
	assert.Equal(t, ":0\n", complete("p.kex", ""), "any file")
	assert.Regexp(t, `^explain\t.*\n:0\n$`, complete("expl"))
}

func TestOutputIsNotDelayed(t *testing.T) {
	for _, flags := range [][]string{nil, {"--encoding=utf-8"}, {"--encoding=latin1"}, {"--stats"}} {
		c := converse(t, append(flags, "-e", maskDigits)...)
		c.send("1")
		c.expect("#")
		c.send("a")
		c.expect("a")
		assert.Equal(t, exitDone, c.end().status)
	}
}

func TestLines(t *testing.T) {
	const input = "1,2\r\n3,x\n4,5"
	assert.Equal(t, outcome{stdout: "1;2\r\n4;5"}, invoke("1,2\r\n4,5", "--lines", "-e", numbers))
	assert.Equal(t,
		outcome{exitRejected, "1;2\r\n", `kxrun: <stdin>:2:3: input rejected at byte 7: found "x", expected a digit` + "\n"},
		invoke(input, "--lines", "-e", numbers))
	assert.Equal(t, outcome{exitDone, "1;2\r\n4;5", "kxrun: 1 rejected line skipped\n"}, invoke(input, "--on-reject=skip", "-e", numbers))
	assert.Equal(t,
		outcome{exitDone, "1;2\r\n3,x\n4;5\n?", "kxrun: 2 rejected lines passed on unchanged\n"},
		invoke(input+"\n?", "--lines", "--on-reject=pass", "-e", numbers))
}
