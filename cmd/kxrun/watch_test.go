package main

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex"
)

// save replaces p.kex as an editor does.
func save(t *testing.T, src string) {
	t.Helper()
	require.NoError(t, os.WriteFile("p.new", []byte(src+"\n"), 0o644))
	require.NoError(t, os.Rename("p.new", "p.kex"))
}

func TestWatchReloadsBetweenLines(t *testing.T) {
	inFolder(t, map[string]string{"p.kex": `main := "old " /.*/`})
	c := converse(t, "--watch", "p.kex")
	c.send("1\n2")
	c.expect("old 1\n")
	save(t, `main := "new " /[0-9]*\n/`)
	c.await("reloaded p.kex")
	c.send("2\n3\n")
	c.expect("old 22\nnew 3\n")

	save(t, `main := mian`)
	assert.Contains(t, c.await("the last good version goes on running"), "p.kex:1:9:")
	c.send("4\n5x\n")
	assert.Equal(t,
		outcome{exitRejected, "new 4\n", `kxrun: <stdin>:5:2: input rejected at byte 10: found "x", expected a digit or "\n"` + "\n"},
		c.end())
}

func TestWatchKeepsPresets(t *testing.T) {
	inFolder(t, map[string]string{"p.kex": `main := !host /.*/`})
	c := converse(t, "--watch", "--set", "host=h", "p.kex")
	c.send("1\n")
	c.expect("h1\n")
	save(t, `main := !host !host /.*/`)
	c.await("reloaded")
	c.send("2\n")
	c.expect("hh2\n")
	save(t, copyAll)
	c.await("reloaded")
	c.send("3\n")
	c.expect("hh3\n")
	assert.Contains(t, c.end().stderr, `no register "host"`)
}

func TestChangingProgramsLosesAndDoublesNothing(t *testing.T) {
	var input strings.Builder
	for i := range 2000 {
		fmt.Fprintf(&input, "%d\r\n", i)
	}
	input.WriteString("last")
	versions := []*kleenex.Program{
		kleenex.MustCompile(`main := "a" /.*/`, kleenex.WithLines(kleenex.FailLine)),
		kleenex.MustCompile(`main := "b" /.*/`, kleenex.WithLines(kleenex.FailLine)),
	}
	calls := 0
	live := &liveFilter{
		latest:  func() *kleenex.Program { calls++; return versions[calls/11%2] },
		prepare: (&engineFlags{}).preset, seen: versions[0], program: versions[0],
	}
	var output strings.Builder
	require.NoError(t, live.Transform(iotest.OneByteReader(strings.NewReader(input.String())), &output))
	var restored strings.Builder
	used := map[byte]bool{}
	for line := range strings.Lines(output.String()) {
		used[line[0]] = true
		restored.WriteString(line[1:])
	}
	assert.Equal(t, input.String(), restored.String())
	assert.Equal(t, map[byte]bool{'a': true, 'b': true}, used)
}
