package main

import (
	"bufio"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

// process returns kxrun as a process of its own, for what needs signals or resource limits.
func process(t *testing.T, args ...string) *exec.Cmd {
	t.Helper()
	self, err := os.Executable()
	require.NoError(t, err)
	cmd := exec.CommandContext(t.Context(), self, args...)
	cmd.Env = append(os.Environ(), asCommand+"=1")
	return cmd
}

func killedBy(cmd *exec.Cmd) syscall.Signal {
	status, _ := cmd.ProcessState.Sys().(syscall.WaitStatus)
	return status.Signal()
}

func TestReplacingKeepsModesAndLinks(t *testing.T) {
	inFolder(t, map[string]string{"dir/file": "1"})
	require.NoError(t, os.Chmod("dir/file", 0o751))
	require.NoError(t, os.Symlink("file", "dir/link"))
	require.NoError(t, os.Symlink("dir/link", "link"))
	require.NoError(t, os.Symlink("made", "dir/dangling"))
	assert.Equal(t, outcome{}, invoke("", "-i", "-e", `main := /.*/ "!"`, "link", "dir/file"))
	assert.Equal(t, outcome{}, invoke("2", "-o", "dir/dangling", "-e", copyAll))
	assert.Empty(t, folder(t), "the link is still a link")
	t.Chdir("dir")
	assert.Equal(t, map[string]string{"file": "1!", "made": "2"}, folder(t))
	info, err := os.Stat("file")
	require.NoError(t, err)
	assert.Equal(t, fs.FileMode(0o751), info.Mode())
}

func TestOutputToANamedPipeIsWrittenDirectly(t *testing.T) {
	inFolder(t, nil)
	require.NoError(t, unix.Mkfifo("fifo", 0o600))
	fifo, err := os.OpenFile("fifo", os.O_RDONLY|unix.O_NONBLOCK, 0)
	require.NoError(t, err)
	defer fifo.Close()
	assert.Equal(t, outcome{}, invoke("a1", "-o", "fifo", "-e", maskDigits))
	got, err := io.ReadAll(fifo)
	require.NoError(t, err)
	assert.Equal(t, "a#", string(got))
}

func TestAKillLeavesTheOriginalWhole(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGKILL} {
		inFolder(t, map[string]string{"out": "old"})
		cmd := process(t, "-o", "out", "-e", copyAll)
		stdin, err := cmd.StdinPipe()
		require.NoError(t, err)
		require.NoError(t, cmd.Start())
		_, err = stdin.Write(make([]byte, 1<<20)) // more than a pipe holds, so output has begun
		require.NoError(t, err)
		require.NoError(t, cmd.Process.Signal(signal))
		require.Error(t, cmd.Wait())
		assert.Equal(t, signal, killedBy(cmd))
		assert.Equal(t, "old", folder(t)["out"])
		if signal == syscall.SIGTERM {
			assert.Len(t, folder(t), 1, "the temporary file is removed")
		}
	}
}

// A limit on file size fails a write half-way, as a full disk does.
func TestAFullDiskLeavesTheOriginalWhole(t *testing.T) {
	inFolder(t, map[string]string{"out": "old"})
	var stderr strings.Builder
	cmd := process(t, "-o", "out", "-e", copyAll)
	cmd.Stderr = &stderr
	stdin, err := cmd.StdinPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	require.NoError(t, unix.Prlimit(cmd.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: 100, Max: 100}, nil))
	_, err = stdin.Write(make([]byte, 1000))
	require.NoError(t, err)
	require.Error(t, cmd.Wait())
	assert.Equal(t, exitTrouble, cmd.ProcessState.ExitCode())
	assert.Equal(t, "kxrun: out: file too large\n", stderr.String())
	assert.Equal(t, map[string]string{"out": "old"}, folder(t))
}

func TestAClosedPipeEndsTheProcessQuietly(t *testing.T) {
	r, w, err := os.Pipe()
	require.NoError(t, err)
	defer w.Close()
	r.Close()
	var stderr strings.Builder
	cmd := process(t, "-e", copyAll)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader("a"), w, &stderr
	require.Error(t, cmd.Run())
	assert.Equal(t, syscall.SIGPIPE, killedBy(cmd))
	assert.Empty(t, stderr.String())
}

func TestHangupReloads(t *testing.T) {
	inFolder(t, map[string]string{"p.kex": copyAll})
	cmd := process(t, "--watch", "p.kex")
	stdin, err := cmd.StdinPipe()
	require.NoError(t, err)
	stdout, err := cmd.StdoutPipe()
	require.NoError(t, err)
	stderr, err := cmd.StderrPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	c := &conversation{t: t, stdin: stdin, stdout: bufio.NewReader(stdout), stderr: bufio.NewReader(stderr)}
	c.send("1\n")
	c.expect("1\n")
	save(t, maskDigits)
	require.NoError(t, cmd.Process.Signal(syscall.SIGHUP))
	c.await("reloaded p.kex")
	c.send("2\n")
	c.expect("#\n")
	stdin.Close()
	require.NoError(t, cmd.Wait())
}

// openTerminal returns a pseudo-terminal, and a reader of what is written to it.
func openTerminal(t *testing.T) (*os.File, *bufio.Reader) {
	t.Helper()
	t.Setenv("TERM", "xterm")
	t.Setenv("NO_COLOR", "")
	control, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Skip("no pseudo-terminals:", err)
	}
	t.Cleanup(func() { control.Close() })
	require.NoError(t, unix.IoctlSetPointerInt(int(control.Fd()), unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetUint32(int(control.Fd()), unix.TIOCGPTN)
	require.NoError(t, err)
	tty, err := os.OpenFile(fmt.Sprintf("/dev/pts/%d", number), os.O_RDWR|unix.O_NOCTTY, 0)
	require.NoError(t, err)
	t.Cleanup(func() { tty.Close() })
	return tty, bufio.NewReader(control)
}

func TestColourFollowsTheTerminalAndNoColor(t *testing.T) {
	tty, screen := openTerminal(t)
	shown := func() string {
		run([]string{"-e", numbers}, strings.NewReader("x"), io.Discard, tty)
		line, err := screen.ReadString('\n')
		require.NoError(t, err)
		return line
	}
	assert.Contains(t, shown(), "\x1b[31m")
	t.Setenv("NO_COLOR", "1")
	assert.NotContains(t, shown(), "\x1b")
}

func TestARejectionStartsALineOfItsOwnOnATerminal(t *testing.T) {
	tty, screen := openTerminal(t)
	run([]string{"-e", numbers}, strings.NewReader("12x"), tty, tty)
	line, err := screen.ReadString('\n')
	require.NoError(t, err)
	assert.Equal(t, "12\r\n", line)
}

func TestProgressIsShownForFilesOnATerminal(t *testing.T) {
	tty, _ := openTerminal(t)
	inFolder(t, map[string]string{"file": "a"})
	hasBar := func(name string, stdout, stderr io.Writer) bool {
		j := &job{con: &console{stdin: strings.NewReader("a"), stderr: stderr}}
		in, err := j.open(entry{path: name}, stdout)
		require.NoError(t, err)
		defer in.close()
		return in.bar != nil
	}
	assert.True(t, hasBar("file", io.Discard, tty))
	assert.False(t, hasBar("file", io.Discard, io.Discard))
	assert.False(t, hasBar("file", tty, tty))
	assert.False(t, hasBar(standard, io.Discard, tty))
}
