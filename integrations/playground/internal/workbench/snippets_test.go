package workbench

import (
	"go/format"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/redact"
	"github.com/kxrun/kx/kleenex/std"
)

func TestTheCommandAndTheGoCodeDoWhatThePageDoes(t *testing.T) {
	const root = "../../../.."
	const input = "it's -a.b 12345 colour\nbadge 12345678 from 192.0.2.1 a@example.com b@example.com\n"
	folder := t.TempDir()
	run := func(dir, name string, args ...string) string {
		cmd := exec.Command(name, args...)
		cmd.Dir, cmd.Stdin = dir, strings.NewReader(input)
		var stderr strings.Builder
		cmd.Stderr, cmd.Env = &stderr, append(os.Environ(), "PATH="+folder+string(os.PathListSeparator)+os.Getenv("PATH"))
		out, err := cmd.Output()
		require.NoError(t, err, "%v\n%s", args, &stderr)
		return string(out)
	}
	run(root, "go", "build", "-o", folder, "./cmd/kxrun")

	thousands, _ := std.Source("thousands")
	for _, task := range []Task{
		{
			Mode: Kleenex, Program: "main := /it's/ \"`$HOME\" !r /.* / /colxur/<1> /\\n/\n",
			Registers: []string{"r=a 'b',c"}, Metric: kleenex.Hamming, Lines: kleenex.PassLine,
		},
		{Mode: Replace, Pairs: []Pair{{"-a.b", "$1\n"}, {"'", ""}}, Literal: true, Lines: kleenex.FailLine},
		{Mode: Replace, Pairs: []Pair{{`(\d)\d+`, "${1}x"}}},
		{Mode: Redact, Rules: "main := /badge / #badge(/\\d+/) // it's\n", Skip: []string{"ip", "keys"}, Allow: []string{"a@example.com"}, Mask: redact.MaskLast4},
		program(thousands),
	} {
		s := show(task, input)
		require.Empty(t, s.Problems)
		require.NotEqual(t, input, s.Output)
		assert.Equal(t, s.Output, run(folder, "sh", "-c", task.Command()), task.Command())

		code := task.GoCode()
		formatted, err := format.Source([]byte(code))
		require.NoError(t, err, code)
		assert.Equal(t, string(formatted), code)
		file := filepath.Join(folder, "main.go")
		require.NoError(t, os.WriteFile(file, formatted, 0o666))
		assert.Equal(t, s.Output, run(root, "go", "run", file), code)
	}
	assert.Equal(t, "kxrun std/thousands", program(thousands).Command())
}
