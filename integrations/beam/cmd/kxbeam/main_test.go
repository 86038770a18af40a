package main

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/stretchr/testify/require"
)

func TestMain(m *testing.M) {
	beam.Init()
	m.Run()
}

func write(t *testing.T, dir, name, text string) string {
	path := filepath.Join(dir, name)
	require.NoError(t, os.WriteFile(path, []byte(text), 0o644))
	return path
}

// command runs on Prism, and returns the prefix of the output and its shards.
func command(t *testing.T, args ...string) (prefix string, shards []string, _ error) {
	var o options
	flags := flag.NewFlagSet("kxbeam", flag.ContinueOnError)
	o.register(flags)
	prefix = filepath.Join(t.TempDir(), "part")
	require.NoError(t, flags.Parse(append([]string{"--output", prefix}, args...)))
	err := run(t.Context(), &o, flags.Args())
	paths, _ := filepath.Glob(prefix + "-*")
	for _, path := range paths {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		shards = append(shards, string(text))
	}
	return prefix, shards, err
}

// kxrun takes absolute paths, as it runs in the root module.
func kxrun(t *testing.T, args ...string) string {
	cmd := exec.Command("go", append([]string{"run", "./cmd/kxrun"}, args...)...)
	cmd.Dir, cmd.Stderr = "../../../..", os.Stderr
	out, err := cmd.Output()
	require.NoError(t, err)
	return string(out)
}

func TestSameLinesAsKxrun(t *testing.T) {
	dir := t.TempDir()
	var inputs []string
	for file := range 3 {
		var log strings.Builder
		for line := range 2000 {
			if line%500 == 499 {
				log.WriteString("not a request, but a secret\n")
			}
			log.WriteString(request(file, line) + "\n")
		}
		inputs = append(inputs, write(t, dir, fmt.Sprint(file, ".log"), log.String()))
	}
	program := write(t, dir, "p.kex", maskClient)
	prefix, shards, err := command(t, "--program", program, "--input", filepath.Join(dir, "*.log"), "--split-size", "20000")
	require.ErrorIs(t, err, errRejected)
	require.Greater(t, len(shards), 20)
	got := strings.Join(shards, "")
	require.Equal(t, 6000, strings.Count(got, "[ip]"))
	require.Equal(t, kxrun(t, append([]string{"--lines", "--on-reject=skip", program}, inputs...)...), got)

	report, err := os.ReadFile(prefix + ".rejected.jsonl")
	require.NoError(t, err)
	require.Equal(t, 12, strings.Count(string(report), `"offset":`))
	require.NotContains(t, string(report), "secret")
}

func TestBadFlags(t *testing.T) {
	for want, args := range map[string]string{
		"--input and --output are required": "--redact",
		"either --program or --redact":      "--input a",
		"put the glob of --input in quotes": "--redact --input a b",
		"must be line or file":              "--redact --input a --unit word",
		"missing.kex":                       "--program missing.kex --input a",
		"need --redact":                     "--program p.kex --values v --input a",
		`unknown family "mail"`:             "--redact --only mail --input a",
	} {
		_, _, err := command(t, strings.Fields(args)...)
		require.ErrorContains(t, err, want)
	}
}

func TestSecretOverManyLinesDoesNotLeakAtASplit(t *testing.T) {
	dir := t.TempDir()
	key := "-----BEGIN PRIVATE KEY-----\n" + strings.Repeat(strings.Repeat("FAKE", 16)+"\n", 20) + "-----END PRIVATE KEY-----\n"
	inputs := []string{
		write(t, dir, "a.log", "before\n"+key+"after\n"),
		write(t, dir, "b.log", "fake-known-value from 192.0.2.7 with badge 123456 and ticket-42\n"),
	}
	flags := []string{
		"--values", write(t, dir, "values", "fake-known-value\n"), "--skip", "ip",
		"--rules", write(t, dir, "badge.kex", `main := /badge / #badge(/\d{6}/)`),
		"--rules", write(t, dir, "rules.toml", "[[rules]]\nid = 'ticket'\nregex = 'ticket-(\\d+)'\n"),
	}
	_, shards, err := command(t, append(flags, "--redact", "--input", filepath.Join(dir, "*.log"), "--split-size", "100")...)
	require.NoError(t, err)
	require.Len(t, shards, 2)
	require.NotRegexp(t, "FAKE|fake|123456|42", shards[0]+shards[1])
	require.Equal(t, kxrun(t, slices.Concat([]string{"redact"}, flags, inputs)...), shards[0]+shards[1])

	own := write(t, dir, "own.kex", `import "std/redact/private-keys"  main := (~private-keys.find | /./)*`)
	_, shards, err = command(t, "--program", own, "--input", inputs[0], "--split-size", "100")
	require.NoError(t, err)
	require.Len(t, shards, 1)
	require.NotContains(t, shards[0], "FAKE")
}
