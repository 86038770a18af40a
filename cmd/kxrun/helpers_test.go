package main

import (
	"bufio"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const (
	maskDigits = `main := (~/[0-9]/ "#" | /./)*`
	numbers    = `main := (/[0-9]+/ (~/,/ ";" /[0-9]+/)* /\n/)*`
	copyAll    = `main := /.*/`
)

// asCommand is set in the environment of a test binary that is to act as kxrun.
const asCommand = "KXRUN_TEST_AS_COMMAND"

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
	}
	os.Exit(m.Run())
}

type outcome struct {
	status         int
	stdout, stderr string
}

func invoke(stdin string, args ...string) outcome { return invokeOn(strings.NewReader(stdin), args...) }

func invokeOn(stdin io.Reader, args ...string) outcome {
	var stdout, stderr strings.Builder
	status := run(args, stdin, &stdout, &stderr)
	return outcome{status, stdout.String(), stderr.String()}
}

// inFolder makes the working directory a new folder that holds the given files.
func inFolder(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range files {
		require.NoError(t, os.MkdirAll(filepath.Dir(name), 0o755))
		require.NoError(t, os.WriteFile(name, []byte(text), 0o644))
	}
}

// folder returns every file in the working directory, so that a comparison also finds temporary files.
func folder(t *testing.T) map[string]string {
	t.Helper()
	entries, err := os.ReadDir(".")
	require.NoError(t, err)
	files := map[string]string{}
	for _, entry := range entries {
		if entry.Type().IsRegular() {
			text, err := os.ReadFile(entry.Name())
			require.NoError(t, err)
			files[entry.Name()] = string(text)
		}
	}
	return files
}

// conversation is a kxrun that is still running. A test that waits for what never comes hangs, and no clock is involved.
type conversation struct {
	t              *testing.T
	stdin          io.WriteCloser
	stdout, stderr *bufio.Reader
	status         chan int
}

func converse(t *testing.T, args ...string) *conversation {
	t.Helper()
	pipe := func() (r, w *os.File) {
		r, w, err := os.Pipe()
		require.NoError(t, err)
		t.Cleanup(func() { r.Close(); w.Close() })
		return r, w
	}
	inR, inW := pipe()
	outR, outW := pipe()
	errR, errW := pipe()
	c := &conversation{t, inW, bufio.NewReader(outR), bufio.NewReader(errR), make(chan int, 1)}
	go func() {
		c.status <- run(args, inR, outW, errW)
		outW.Close()
		errW.Close()
	}()
	return c
}

func (c *conversation) send(text string) {
	c.t.Helper()
	_, err := io.WriteString(c.stdin, text)
	require.NoError(c.t, err)
}

func (c *conversation) expect(want string) {
	c.t.Helper()
	got := make([]byte, len(want))
	_, err := io.ReadFull(c.stdout, got)
	require.NoError(c.t, err)
	require.Equal(c.t, want, string(got))
}

// await reads standard error up to a line that holds text, and returns all that it read.
func (c *conversation) await(text string) string {
	c.t.Helper()
	var all string
	for !strings.Contains(all, text) {
		line, err := c.stderr.ReadString('\n')
		require.NoError(c.t, err, all)
		all += line
	}
	return all
}

// end closes the input, and returns what was not yet read.
func (c *conversation) end() outcome {
	c.t.Helper()
	c.stdin.Close()
	stdout, err := io.ReadAll(c.stdout)
	require.NoError(c.t, err)
	stderr, err := io.ReadAll(c.stderr)
	require.NoError(c.t, err)
	return outcome{<-c.status, string(stdout), string(stderr)}
}
