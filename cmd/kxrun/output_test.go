package main

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestOutputFileIsReplacedOnSuccessOnly(t *testing.T) {
	inFolder(t, map[string]string{"good": "1,2\n", "bad": "3,4\nx", "old": "old"})
	assert.Equal(t, exitRejected, invoke("", "-e", numbers, "-o", "old", "good", "bad").status)
	assert.Equal(t, exitRejected, invoke("", "-e", numbers, "-o", "new", "bad").status)
	assert.Equal(t, exitTrouble, invoke("", "-e", numbers, "-o", "old", "gone").status)
	assert.Equal(t, map[string]string{"good": "1,2\n", "bad": "3,4\nx", "old": "old"}, folder(t))

	assert.Equal(t, outcome{}, invoke("", "-e", numbers, "-o", "old", "good", "good"))
	assert.Equal(t, outcome{}, invoke("", "-e", numbers, "-o", "new"))
	assert.Equal(t, outcome{stdout: "1;2\n"}, invoke("", "-e", numbers, "-o", "-", "good"))
	assert.Equal(t, outcome{}, invoke("", "-e", numbers, "-o", "good", "good"))
	assert.Equal(t, map[string]string{"good": "1;2\n", "bad": "3,4\nx", "old": "1;2\n1;2\n", "new": ""}, folder(t))
}

func TestInPlaceGoesOnAfterAFailure(t *testing.T) {
	inFolder(t, map[string]string{"a": "1,2\n", "bad": "3,4\nx", "b": "5,6\n"})
	got := invoke("", "-i", "-e", numbers, "a", "bad", "b", "./a")
	assert.Equal(t, exitRejected, got.status)
	assert.Regexp(t, `^kxrun: bad:2:1: [^\n]*\n$`, got.stderr, "a is not transformed twice")
	assert.Equal(t, map[string]string{"a": "1;2\n", "bad": "3,4\nx", "b": "5;6\n"}, folder(t))
}

func TestInPlaceDoesNotSkipAWholeFile(t *testing.T) {
	inFolder(t, map[string]string{"words": "a\nb\n", "mixed": "a\n1\n"})
	got := invoke("", "-i", "--on-reject=skip", "-e", numbers, "words", "mixed")
	assert.Equal(t, exitTrouble, got.status)
	assert.Contains(t, got.stderr, "words: skipping the rejected lines would leave nothing")
	assert.Equal(t, map[string]string{"words": "a\nb\n", "mixed": "1\n"}, folder(t))
}

func TestInPlaceLeavesAnUnchangedFileUntouched(t *testing.T) {
	long := strings.Repeat("a", 1<<17)
	inFolder(t, map[string]string{"same": long, "late": long + "1"})
	past := time.Unix(1e9, 0)
	require.NoError(t, os.Chtimes("same", past, past))
	assert.Equal(t, outcome{}, invoke("", "-i", "-e", maskDigits, "same", "late"))
	info, err := os.Stat("same")
	require.NoError(t, err)
	assert.True(t, info.ModTime().Equal(past))
	assert.Equal(t, map[string]string{"same": long, "late": long + "#"}, folder(t))
}

func TestInPlaceDoesNotRuinAForeignFile(t *testing.T) {
	files := map[string]string{"log.gz": "\x1f\x8b123"}
	inFolder(t, files)
	got := invoke("", "-i", "-e", maskDigits, "log.gz")
	assert.Equal(t, exitTrouble, got.status)
	assert.Regexp(t, `log.gz: the input looks like gzip.*\n.*--encoding=bytes`, got.stderr)
	assert.Equal(t, files, folder(t))
}

func TestAppendingToTheInputIsRefused(t *testing.T) {
	inFolder(t, map[string]string{"log": "1\n"})
	log, err := os.OpenFile("log", os.O_WRONLY|os.O_APPEND, 0)
	require.NoError(t, err)
	defer log.Close()
	var stderr strings.Builder
	assert.Equal(t, exitTrouble, run([]string{"-e", maskDigits, "log"}, nil, log, &stderr))
	assert.Contains(t, stderr.String(), "log: the input file is also the output")
	assert.Equal(t, map[string]string{"log": "1\n"}, folder(t))
}

func TestClosedPipeIsNoError(t *testing.T) {
	r, w, err := os.Pipe()
	require.NoError(t, err)
	defer w.Close()
	r.Close()
	var stderr strings.Builder
	assert.Equal(t, exitDone, run([]string{"--stats", "-e", copyAll}, strings.NewReader("a"), w, &stderr))
	assert.Empty(t, stderr.String())
}

func TestAnInputIsEmptiedOnlyOnRequest(t *testing.T) {
	const dropAll = `main := ~/.*/`
	for _, args := range [][]string{
		{"-i", "-e", dropAll, "text"},
		{"-i", "--lines", "-e", dropAll, "text"},
		{"-o", "text", "-e", dropAll, "./text"},
		{"replace", "-i", "(?s).+", "", "text"},
		{"-i", "-z", "-e", dropAll, "packed"},
		{"-i", "--keep-encoding", "-e", dropAll, "wide"},
	} {
		files := map[string]string{"text": "a\n", "packed": gzipped("a\n"), "wide": "\xff\xfea\x00", "empty": ""}
		inFolder(t, files)
		got := invoke("", args...)
		assert.Equal(t, exitTrouble, got.status, args)
		assert.Regexp(t, `the output is empty, so the file is left as it is\n.*--allow-empty`, got.stderr)
		assert.Equal(t, files, folder(t))

		assert.Equal(t, outcome{}, invoke("", append(args, "--allow-empty")...))
		assert.NotEqual(t, files, folder(t))
		assert.Equal(t, outcome{}, invoke("", "-i", "-e", dropAll, "empty"))
	}
}
