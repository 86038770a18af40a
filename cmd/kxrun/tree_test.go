package main

import (
	"fmt"
	"maps"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestRecursiveEditsTextFilesOnce(t *testing.T) {
	files := map[string]string{
		".gitignore": "*.log\n", "a.log": "cat", ".hidden": "cat", "same": "cow", "a.gz": gzipped("cat"),
		"early": "\x00cat", "late": strings.Repeat("cat ", 1<<16) + "\x00", "wide": "\xff\xfe" + utf16LE("cat"),
	}
	want := maps.Clone(files)
	for i := range 50 {
		files[fmt.Sprint(i)], want[fmt.Sprint(i)] = "cat", "cats"
	}
	inFolder(t, files)
	got := invoke("", "replace", "-r", "-i", "cat", "cats", ".", "7", ".")
	assert.Equal(t, exitDone, got.status)
	assert.Regexp(t, `^kxrun: wide: warning: .*UTF-16, so it is skipped\n.*--keep-encoding.*\nkxrun: 50 files changed, of 51; 4 binary files skipped\n$`, got.stderr)
	assert.Equal(t, want, folder(t))

	got = invoke("", "replace", "-riz", "--keep-encoding", "-g", "*.gz", "-g", "wide", "cat", "dog")
	assert.Equal(t, outcome{stderr: "kxrun: 2 files changed, of 2\n"}, got)
	assert.Equal(t, outcome{stdout: "dog\xff\xfe" + utf16LE("dog")}, invoke("", "-z", "--encoding=bytes", "-e", copyAll, "a.gz", "wide"))
}

func TestRecursiveReportsFailuresInOrderAndGoesOn(t *testing.T) {
	inFolder(t, map[string]string{"a": "x", "b": "1,2\n", "c": "y"})
	got := invoke("", "-ri", "-e", numbers)
	assert.Equal(t, exitRejected, got.status)
	assert.Regexp(t, `(?s)^kxrun: a:1:1: .*kxrun: c:1:1: .*1 file changed, of 3\n$`, got.stderr)
	assert.Equal(t, map[string]string{"a": "x", "b": "1;2\n", "c": "y"}, folder(t))
}

func TestRecursiveOutputLeavesOutItsOwnFile(t *testing.T) {
	inFolder(t, map[string]string{"a": "a1", "b/c": "c2", "binary": "\x00", "out": "old"})
	assert.Equal(t, outcome{}, invoke("", "-r", "--hidden", "-e", maskDigits, "-o", "out"))
	assert.Equal(t, "a#c#", folder(t)["out"])
	assert.Equal(t, outcome{stdout: "\x00"}, invoke("", "-r", "-e", maskDigits, "binary"), "a file that is named is always read")
}

func TestAFolderNeedsRecursive(t *testing.T) {
	inFolder(t, nil)
	for _, args := range [][]string{{"."}, {"-i", "."}, {"--diff", "."}, {"-g", "*.go"}} {
		got := invoke("", append(args, "-e", copyAll)...)
		assert.Equal(t, exitTrouble, got.status)
		assert.Contains(t, got.stderr, "-r")
	}
}

func TestDiff(t *testing.T) {
	inFolder(t, map[string]string{"dir/a": "x\ncat\n", "a.gz": gzipped("cat")})
	assert.Equal(t, outcome{stdout: "--- a/dir/a\n+++ b/dir/a\n@@ -1,2 +1,2 @@\n x\n-cat\n+dog\n"}, invoke("", "replace", "-i", "--diff", "cat", "dog", "./dir/a"))
	assert.Equal(t, outcome{}, invoke("", "replace", "--diff", "dog", "cat", "dir/a"))
	assert.Contains(t, invoke("cat", "replace", "--diff", "cat", "dog").stdout, "+++ b/stdin\n")
	got := invoke("", "replace", "-z", "--diff", "cat", "dog", "a.gz")
	assert.Contains(t, got.stdout, "\n+dog\n")
	assert.Contains(t, got.stderr, "cannot be applied")
}

func TestGitAppliesADiffAsInPlaceWould(t *testing.T) {
	if _, err := exec.LookPath("git"); err != nil {
		t.Skip("no git to apply the patch")
	}
	t.Setenv("GIT_CONFIG_GLOBAL", os.DevNull)
	t.Setenv("GIT_CONFIG_NOSYSTEM", "1")
	var long strings.Builder
	for i := range 3000 {
		fmt.Fprintln(&long, i, map[bool]string{true: "cat"}[i%10 == 0])
	}
	files := map[string]string{
		"crlf": "a\r\ncat\r\nb\r\n", "no end": "a\ncat", "kept end": "cat\nb", "loses end": "a;\n", "gains end": "a,", "cr": "a\rcat\r",
		"emptied": ";\n", "é": "\xe9cat\n", "marks": "-- cat\n@@ a,1 b\n\\ c\n", "bom": utf8BOM + "cat\n",
		"wide": "\xff\xfe" + utf16LE("a\r\ncat\r\n"), "long": long.String(), "same": "a\n",
	}
	if runtime.GOOS != "windows" {
		files["tab\tand \"quote\""] = "cat\n"
	}
	args := []string{"replace", "-r", "--keep-encoding", "--allow-empty", "-p", "cat", "-t", "dog", "-p", ";\n", "-t", "", "-p", `,\z`, "-t", "\n"}
	inFolder(t, files)
	require.Equal(t, exitDone, invoke("", append(args, "-i")...).status)
	want := folder(t)

	inFolder(t, files)
	got := invoke("", append(args, "--diff")...)
	require.Equal(t, exitDone, got.status)
	assert.Equal(t, files, folder(t))
	assert.Less(t, strings.Count(got.stdout, "\n-"), 350, "lines that stay are not in the patch")
	git := exec.Command("git", "apply")
	git.Stdin = strings.NewReader(got.stdout)
	out, err := git.CombinedOutput()
	require.NoError(t, err, string(out))
	assert.Equal(t, want, folder(t))
}
