package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// withOwnCache returns the folder that the go engine now keeps its executables in. The toolchain keeps its usual cache.
func withOwnCache(t *testing.T) string {
	t.Helper()
	needToolchain(t)
	toolchains, err := exec.Command("go", "env", "GOCACHE").Output()
	require.NoError(t, err)
	t.Setenv("GOCACHE", strings.TrimSpace(string(toolchains)))
	home := t.TempDir()
	for _, name := range []string{"XDG_CACHE_HOME", "HOME", "LocalAppData"} {
		t.Setenv(name, home)
	}
	cache, err := os.UserCacheDir()
	require.NoError(t, err)
	return filepath.Join(cache, "kxrun", "go")
}

// invokeToFile is invoke with a file for standard output, which lets the child read and write by itself.
func invokeToFile(t *testing.T, args ...string) outcome {
	t.Helper()
	file, err := os.Create(filepath.Join(t.TempDir(), "out"))
	require.NoError(t, err)
	defer file.Close()
	var stderr strings.Builder
	status := run(args, strings.NewReader(""), file, &stderr)
	stdout, err := os.ReadFile(file.Name())
	require.NoError(t, err)
	return outcome{status, string(stdout), stderr.String()}
}

func TestGoEngineWithoutAToolchain(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	assert.Equal(t, outcome{status: exitTrouble, stderr: "kxrun: the go engine needs a Go toolchain, and there is no go command in PATH\n" +
		"    hint: install Go 1.22 or later, or leave --engine out\n"}, invoke("", "--engine=go", "-e", copyAll))
}

func TestGoEngineRefusesBeforeItBuilds(t *testing.T) {
	cache := withOwnCache(t)
	got := invoke("", "--engine=go", "-e", tooManyStates)
	assert.Equal(t, exitTrouble, got.status)
	assert.Regexp(t, "^kxrun: -e: the program is too large.*auto, native and interp.*pipeline", got.stderr)
	assert.Equal(t, invoke("", "-e", "main := ("), invoke("", "--engine=go", "-e", "main := ("))
	assert.NoDirExists(t, cache)
}

func TestGoEngine(t *testing.T) {
	cache := withOwnCache(t)
	inFolder(t, map[string]string{
		"p.kex": `main := (key@/[a-z]+/ ~/=/ !prefix /[0-9]+/ "\"` + "`" + `" $upper(!key) /\n/)*`,
		"good":  strings.Repeat("key=123\n", 30_000), "bad": "a=1\r\nb=2", "short": "a=1\nb=", "long": strings.Repeat("a", 5000), "empty": "",
	})
	withGo := func(args ...string) []string { return append([]string{"--engine=go", "p.kex"}, args...) }
	executable := func() os.FileInfo {
		entries, err := os.ReadDir(cache)
		require.NoError(t, err)
		require.Len(t, entries, 1)
		info, err := entries[0].Info()
		require.NoError(t, err)
		return info
	}
	require.Equal(t, outcome{stdout: "1\"`A\n"}, invoke("a=1\n", withGo()...))
	first := executable()

	t.Run("does what the interpreter does", func(t *testing.T) {
		for _, args := range [][]string{
			{"good", "empty", "good"}, {"bad"}, {"short"}, {"--set", "prefix=\xff ", "good"}, {"--set", "other=", "good"},
			{"--lines", "bad"}, {"--on-reject=pass", "short"}, {"--max-output=10", "good"},
		} {
			want := invoke("", append([]string{"--engine=interp", "p.kex"}, args...)...)
			assert.Equal(t, want, invoke("", withGo(args...)...), args)
			assert.Equal(t, want, invokeToFile(t, withGo(args...)...), args)
		}
	})
	t.Run("keeps the buffer limit", func(t *testing.T) {
		args := withGo("--max-buffer=1000", "long")
		for _, got := range []outcome{invoke("", args...), invokeToFile(t, args...)} {
			assert.Equal(t, exitTrouble, got.status)
			assert.Contains(t, got.stderr, "--max-buffer")
		}
	})
	t.Run("streams", func(t *testing.T) {
		c := converse(t, withGo()...)
		c.send("a=1")
		c.expect("1")
		c.send("\n")
		assert.Equal(t, outcome{stdout: "\"`A\n"}, c.end())
	})
	t.Run("counts", func(t *testing.T) {
		assert.Regexp(t, `(?s)engine: +go\n.*states: +[1-9].*tiers: +go 100.00%`, invoke("", withGo("--stats", "good")...).stderr)
	})
	t.Run("bears the child's runtime writing to standard error", func(t *testing.T) {
		want := invokeToFile(t, withGo("short")...)
		t.Setenv("GODEBUG", "inittrace=1")
		assert.Equal(t, want, invokeToFile(t, withGo("short")...))
	})
	assert.True(t, os.SameFile(first, executable()), "it was built once")

	t.Run("runs examples", func(t *testing.T) {
		require.NoError(t, os.WriteFile("e.kex", []byte("// IN: 1\n// OUT: #\n"+maskDigits), 0o644))
		assert.Equal(t, outcome{stdout: "ok    e.kex: 1 example\n"}, invoke("", "test", "--engine=go", "e.kex"))
	})
	t.Run("builds again for other source", func(t *testing.T) {
		require.NoError(t, os.WriteFile("p.kex", []byte(maskDigits), 0o600))
		assert.Equal(t, outcome{stdout: "a=#\n"}, invoke("a=1\n", withGo()...))
	})
}
