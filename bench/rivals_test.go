package bench

import (
	"bytes"
	"fmt"
	"html"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/bench/workload"
	"github.com/kxrun/kx/internal/testkit"
	"github.com/kxrun/kx/kleenex"
)

// rival is a job of a Kleenex program, done with Go's standard library.
type rival struct {
	folder, program, name string
	input                 func(size int) []byte
	do                    func([]byte) []byte
}

// replacing does several replacements in one pass, given each pattern and its template.
func replacing(pairs ...string) func([]byte) []byte {
	var patterns []string
	for i := 0; i < len(pairs); i += 2 {
		patterns = append(patterns, fmt.Sprintf("(?P<p%d>%s)", i, pairs[i]))
	}
	re := regexp.MustCompile(strings.Join(patterns, "|"))
	return func(input []byte) (out []byte) {
		done := 0
		for _, match := range re.FindAllSubmatchIndex(input, -1) {
			out, done = append(out, input[done:match[0]]...), match[1]
			for i := 0; i < len(pairs); i += 2 {
				if match[2*re.SubexpIndex(fmt.Sprint("p", i))] >= 0 {
					out = re.Expand(out, []byte(pairs[i+1]), input, match)
				}
			}
		}
		return append(out, input[done:]...)
	}
}

const (
	domain = `[A-Za-z0-9-]+(?:\.[A-Za-z0-9-]+)+`
	ipv4   = `[0-9]{1,3}(?:\.[0-9]{1,3}){3}`
	quoted = `("(?:[^"\\\n]|\\.)*")`
)

var accessLine = regexp.MustCompile(`([^ "\n]+) [^ "\n]+ [^ "\n]+ \[([^\n\]]+)\] ` + quoted + ` ([0-9]{3}) ([0-9]+|-) ` +
	quoted + ` ` + quoted + ` *\n`)

func accessLogToJSON(input []byte) (out []byte) {
	const template = `{"host":"$1","time":"$2","request":$3,"status":$4,"size":$5,"referer":$6,"agent":$7}` + "\n"
	for line := range bytes.Lines(input) {
		out = accessLine.Expand(out, []byte(template), line, accessLine.FindSubmatchIndex(line))
	}
	return bytes.ReplaceAll(out, []byte(`"size":-`), []byte(`"size":null`))
}

func onText(f func(string) string) func([]byte) []byte {
	return func(input []byte) []byte { return []byte(f(string(input))) }
}

func randomAB(size int) []byte {
	random, input := rand.New(rand.NewPCG(1, 2)), make([]byte, size)
	for i := range input {
		input[i] = "ab"[random.IntN(2)]
	}
	return input
}

func rivals(tb testing.TB) []rival {
	var words []string
	for _, match := range regexp.MustCompile(`~/(\w+)/ "(\w+)"`).FindAllStringSubmatch(testkit.Read(tb, "stress", "dictionary.kex"), -1) {
		words = append(words, match[1:]...)
	}
	logs, pages := workload.Named("redact").Input, workload.Named("html_escape").Input
	return []rival{
		{"programs", "redact", "regexp", logs,
			replacing(`[A-Za-z0-9._+-]+@`+domain, "<email>", ipv4, "<ip>", `Bearer [A-Za-z0-9._-]+`, "Bearer <token>")},
		{"programs", "clf2json", "regexp", pages, accessLogToJSON},
		{"programs", "html_escape", "EscapeString", pages, onText(html.EscapeString)},
		{"programs", "html_escape", "Replacer", pages,
			onText(strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", `"`, "&#34;", "'", "&#39;").Replace)},
		{"stress", "dictionary", "Replacer", logs, onText(strings.NewReplacer(words...).Replace)},
		{"stress", "window", "regexp", randomAB, replacing(`a[ab]{25}c`, "X")},
		{"stress", "secrets", "regexp", logs, replacing(
			`AKIA[0-9A-Z]{16}|gh[pousr]_[A-Za-z0-9]{36}|xox[baprs]-[A-Za-z0-9-]{10,48}|eyJ[\w-]+\.[\w-]+\.[\w-]+|`+
				`-----BEGIN [A-Z ]*PRIVATE KEY-----[^-]*-----END [A-Z ]*PRIVATE KEY-----|`+
				`[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}|[0-9a-f]{40}`, "<secret>",
			`(?P<key>(?:password|passwd|token|secret) *[=:] *)[^ \r\n]+`, "${key}<secret>",
			`[A-Za-z0-9._+-]{1,64}@`+domain+`|[0-9]{4}(?:[ -]?[0-9]{4}){3}|[0-9]{3}-[0-9]{2}-[0-9]{4}|`+ipv4+
				`|[0-9a-f]{2}(?::[0-9a-f]{2}){5}`, "<personal>")},
	}
}

func BenchmarkRivals(b *testing.B) {
	for _, r := range rivals(b) {
		b.Run(r.program+"/"+r.name, func(b *testing.B) {
			input := r.input(inputSize)
			b.Run("theirs", func(b *testing.B) {
				b.SetBytes(int64(len(input)))
				for b.Loop() {
					r.do(input)
				}
			})
			b.Run("kx", func(b *testing.B) {
				var stats kleenex.Stats
				stream(b, compile(b, r.folder, r.program, kleenex.WithStats(&stats)), input)
				b.ReportMetric(100*float64(stats.NativeBytes.Load())/float64(b.N*len(input)), "%native")
			})
		})
	}
}

func TestRivalsDoTheSameJob(t *testing.T) {
	for _, r := range rivals(t) {
		t.Run(r.program+"/"+r.name, func(t *testing.T) {
			input := r.input(200 << 10)
			got, err := compile(t, r.folder, r.program).Append(nil, input)
			require.NoError(t, err)
			require.True(t, bytes.Equal(r.do(input), got))
		})
	}
}

// BenchmarkReplace gives Replace and regexp.ReplaceAll the patterns of the redact workload.
func BenchmarkReplace(b *testing.B) {
	const pattern, template = `[A-Za-z0-9._+-]+@` + domain + `|` + ipv4 + `|Bearer [A-Za-z0-9._-]+`, "<hidden>"
	input, re := workload.Named("redact").Input(inputSize), regexp.MustCompile(pattern)
	b.Run("theirs", func(b *testing.B) {
		b.SetBytes(int64(len(input)))
		for b.Loop() {
			re.ReplaceAll(input, []byte(template))
		}
	})
	b.Run("kx", func(b *testing.B) {
		stream(b, kleenex.Replace([]kleenex.Pair{{Pattern: pattern, Template: template}}), input)
	})
}
