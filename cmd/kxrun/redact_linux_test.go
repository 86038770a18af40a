package main

import (
	"bufio"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestRedactRunsACommand(t *testing.T) {
	shell := func(script string) outcome {
		return invoke("192.0.2.1\n", "redact", "--only=ip", "--", "sh", "-c", script)
	}
	assert.Equal(t, outcome{7, "[ip]\n", "at [ip]"}, shell("cat; printf 'at ::1' >&2; exit 7"))
	assert.Equal(t, outcome{128 + int(syscall.SIGKILL), "", ""}, shell("kill -9 $$"))
	assert.Equal(t, exitNotFound, invoke("", "redact", "--only=ip", "--", "./no-such-command").status)
}

func TestRedactShowsAPromptAndPassesOnSignals(t *testing.T) {
	cmd := process(t, "redact", "--", "sh", "-c", `trap 'echo; echo pin=1234; exit 3' TERM; printf 'Password: '; while :; do sleep 0.05; done`)
	stdout, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	c := &conversation{t: t, stdout: bufio.NewReader(stdout)}
	c.expect("Password: ")
	require.NoError(t, cmd.Process.Signal(syscall.SIGTERM))
	c.expect("\npin=[secret]\n")
	require.Error(t, cmd.Wait())
	assert.Equal(t, 3, cmd.ProcessState.ExitCode())
}
