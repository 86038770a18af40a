package main

import (
	"io"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestARejectionHasTheSamePlaceInAFileAndInAPipe(t *testing.T) {
	const skipped = "a header that the shell has read\n"
	text := strings.Repeat("1,2\n", 50_000) + strings.Repeat("7", 100_000) + "x\n3\n"
	inFolder(t, map[string]string{"plain": text, "headed": skipped + text})
	headed, err := os.Open("headed")
	require.NoError(t, err)
	defer headed.Close()
	_, err = headed.Seek(int64(len(skipped)), io.SeekStart)
	require.NoError(t, err)

	for _, got := range []outcome{invoke(text, "-e", numbers), invoke("", "-e", numbers, "plain"), invokeOn(headed, "-e", numbers)} {
		require.Contains(t, got.stderr, ":50001:100001: input rejected at byte 300000")
	}
}
