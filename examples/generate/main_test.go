package main

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex"
)

// The test runs the directive itself, but takes the file from standard output.
func TestTheGeneratedFileIsUpToDate(t *testing.T) {
	if testing.Short() {
		t.Skip("this builds kxrun")
	}
	text, err := os.ReadFile("main.go")
	require.NoError(t, err)
	directive := regexp.MustCompile(`(?m)^//go:generate go (.*) -o (\S+) (.*)$`).FindStringSubmatch(string(text))
	require.NotNil(t, directive)

	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), "go", strings.Fields(directive[1]+" "+directive[3])...)
	cmd.Stderr = &stderr
	want, err := cmd.Output()
	require.NoError(t, err, &stderr)
	got, err := os.ReadFile(directive[2])
	require.NoError(t, err)
	require.True(t, string(want) == string(got), "%s is out of date: run go generate ./examples/generate", directive[2])
}

func TestTheGeneratedCodeRunsAloneAndAsAFallback(t *testing.T) {
	input, want := strings.Repeat("card 4111111111111234, room 12\n", 10_000), strings.Repeat("card ************1234, room 12\n", 10_000)
	var alone strings.Builder
	require.NoError(t, mask.Transform(strings.NewReader(input), &alone))
	require.Equal(t, want, alone.String())

	out, err := kleenex.Compile(source, kleenex.WithFallback(mask), kleenex.WithEngine(kleenex.EngineGo)).Append(nil, []byte(input))
	require.NoError(t, err)
	require.Equal(t, want, string(out))
}
