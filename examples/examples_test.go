package examples_test

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"html"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/inout"
	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/std"
	"github.com/kxrun/kx/sst/lint"
)

const bom = "\ufeff"

func read(t *testing.T, file string) string {
	t.Helper()
	text, err := os.ReadFile(file)
	require.NoError(t, err)
	return string(text)
}

// examples returns those of a file, and of the stock program that it runs.
func examples(t *testing.T, file string) []inout.Example {
	t.Helper()
	stock, _ := std.Source(strings.TrimSuffix(file, ".kex"))
	return append(inout.Parse(read(t, file)), inout.Parse(stock)...)
}

func load(t *testing.T, file string) *kleenex.Program {
	t.Helper()
	p := kleenex.Compile(read(t, file))
	require.NoError(t, p.Err())
	return p
}

func run(t *testing.T, p *kleenex.Program, input string) string {
	t.Helper()
	out, err := p.Append(nil, []byte(input))
	require.NoError(t, err, "on %q", input)
	return string(out)
}

func eachProgram(t *testing.T, test func(t *testing.T, file string)) {
	t.Helper()
	files, err := filepath.Glob("*.kex")
	require.NoError(t, err)
	require.NotEmpty(t, files)
	for _, file := range files {
		t.Run(file, func(t *testing.T) { test(t, file) })
	}
}

func TestExamplesPassOnEveryEngine(t *testing.T) {
	engines := []kleenex.Engine{kleenex.EngineAuto, kleenex.EngineInterp, kleenex.EngineSimulate}
	if kleenex.Compile(`main := 1`).Info().Engine == kleenex.EngineNative {
		engines[0] = kleenex.EngineNative
	}
	eachProgram(t, func(t *testing.T, file string) {
		src := read(t, file)
		require.NotEmpty(t, inout.Parse(src))
		for _, engine := range engines {
			require.NoError(t, inout.Check(t.Context(), kleenex.Compile(src, kleenex.WithEngine(engine)), file, src), engine)
		}
	})
}

func TestExamplesPassAsGeneratedGo(t *testing.T) {
	if _, err := exec.LookPath("go"); err != nil || testing.Short() {
		t.Skip("this builds each program with the Go toolchain")
	}
	kxrun := filepath.Join(t.TempDir(), "kxrun.exe")
	out, err := exec.Command("go", "build", "-o", kxrun, "../cmd/kxrun").CombinedOutput()
	require.NoError(t, err, "%s", out)
	eachProgram(t, func(t *testing.T, file string) {
		args, want := []string{"--engine=go", file}, ""
		for _, example := range examples(t, file) {
			input := filepath.Join(t.TempDir(), "input")
			require.NoError(t, os.WriteFile(input, []byte(example.In), 0o644))
			args, want = append(args, input), want+example.Want
		}
		out, err := exec.Command(kxrun, args...).CombinedOutput()
		if strings.HasPrefix(file, "redact") { // a documented limit of the stock rules
			require.Contains(t, string(out), "too large for generated Go")
			return
		}
		require.NoError(t, err, "%s", out)
		require.Equal(t, want, string(out))
	})
}

func TestNoWarnings(t *testing.T) {
	eachProgram(t, func(t *testing.T, file string) {
		warnings, err := lint.Check(read(t, file), config.New(kleenex.WithName(file)))
		require.NoError(t, err)
		require.Empty(t, warnings)
	})
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	saves := map[string]func(string) string{
		"BOM":             func(s string) string { return bom + s },
		"CRLF":            func(s string) string { return strings.ReplaceAll(s, "\n", "\r\n") },
		"blank lines":     func(s string) string { return "\n" + s + " \t\n\n" },
		"no last newline": func(s string) string { return strings.TrimSuffix(s, "\n") },
	}
	saves["all"] = func(s string) string { return bom + saves["CRLF"]("\n"+saves["no last newline"](s)) }
	// These keep the form of the file.
	copies := map[string]bool{"redact.kex": true, "redact-hash.kex": true, "strip-ansi.kex": true, "thousands.kex": true}
	// A line end within a quoted field is data, and is kept.
	plain := strings.NewReplacer("\r\n", "\n", `\r\n`, `\n`)
	eachProgram(t, func(t *testing.T, file string) {
		p := load(t, file)
		for _, example := range examples(t, file) {
			for name, save := range saves {
				switch got := run(t, p, save(example.In)); {
				case copies[file]:
					require.Equal(t, save(example.Want), got, name)
				case file == "highlight.kex":
					start := `<pre class="kleenex">`
					marked := strings.TrimSuffix(strings.TrimPrefix(example.Want, start), "</pre>\n")
					require.Equal(t, start+strings.TrimPrefix(save(marked), bom)+"</pre>\n", got, name)
				default:
					require.Equal(t, example.Want, plain.Replace(got), name)
				}
			}
		}
		require.Equal(t, run(t, p, ""), strings.ReplaceAll(run(t, p, bom), bom, ""), "an empty file")
	})
}

func TestSampleLog(t *testing.T) {
	require.Equal(t, `09:14:02 INFO  login [email] from [ip]
09:14:05 INFO  order 1042 paid with [card]
09:14:09 WARN  retry from [ip] with key [token]
09:14:11 ERROR v1.2.3.4 refused /login?password=[secret]&next=home
`, strings.ReplaceAll(run(t, load(t, "redact.kex"), read(t, "sample.log")), "\r", ""))
}

func TestHashesStandWhereMasksDo(t *testing.T) {
	hashing, digest := load(t, "redact-hash.kex"), regexp.MustCompile(`:[0-9a-f]{64}\]`)
	for _, example := range inout.Parse(read(t, "redact.kex")) {
		require.Equal(t, example.Want, digest.ReplaceAllString(run(t, hashing, example.In), "]"))
	}
	keyed := hashing.WithRegisters(map[string]string{"key": "k"})
	require.Equal(t, fmt.Sprintf("[ip:%x]", sha256.Sum256([]byte("k192.0.2.1"))), run(t, keyed, "192.0.2.1"))
}

func TestJSONIsEscaped(t *testing.T) {
	const text = "a\"\\\x01ø"
	for file, c := range map[string]struct{ input, key string }{
		"clf2json.kex": {text + ` - - [t] "r" 200 1`, "host"},
		"csv2json.kex": {`"k""\"` + "\n" + text, `k"\`},
		"ini2json.kex": {text + "=" + text, text},
	} {
		var object map[string]json.RawMessage
		require.NoError(t, json.Unmarshal([]byte(run(t, load(t, file), c.input)), &object), file)
		var got string
		require.NoError(t, json.Unmarshal(object[c.key], &got), file)
		require.Equal(t, text, got, file)
	}
}

func TestHighlightingKeepsTheText(t *testing.T) {
	p, tags := load(t, "highlight.kex"), regexp.MustCompile(`</?(pre|span)( class="[a-z]+")?>`)
	eachProgram(t, func(t *testing.T, file string) {
		text := tags.ReplaceAllString(run(t, p, read(t, file)), "")
		require.NotContains(t, text, "<")
		require.Equal(t, read(t, file)+"\n", html.UnescapeString(text))
	})
}

func TestCSVColumnsRejectsSemicolons(t *testing.T) {
	_, err := load(t, "csv-columns.kex").Append(nil, []byte("a;b;c\n"))
	require.ErrorAs(t, err, new(*kleenex.RejectError))
}
