package peg_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/peg"
)

var (
	documentMB   = flag.Int("document.mb", 100, "size of the benchmarks' JSON document")
	documentFile = flag.String("document.file", "", "where BenchmarkJSON also saves that document")
)

func example(tb testing.TB, name string, opts ...kleenex.Option) *peg.Grammar {
	tb.Helper()
	src, err := os.ReadFile("../../examples/peg/" + name + ".peg")
	require.NoError(tb, err)
	g := peg.Compile(string(src), opts...)
	require.NoError(tb, g.Err())
	return g
}

// author writes random, indented JSON, and beside it the same with the passwords redacted.
type author struct {
	*rand.Rand
	text, redacted []byte
	hidden         bool
}

func (a *author) put(s string) {
	a.text = append(a.text, s...)
	if !a.hidden {
		a.redacted = append(a.redacted, s...)
	}
}

func (a *author) pick(choices ...string) string { return choices[a.IntN(len(choices))] }

func (a *author) value(depth int) {
	switch kind := a.IntN(10); {
	case depth < 6 && kind < 2:
		a.each("{", "}", depth, a.member)
	case depth < 6 && kind < 3:
		a.each("[", "]", depth, a.value)
	case kind < 7:
		a.put(`"`)
		for range a.IntN(6) {
			a.put(a.pick("lorem ", "ipsum", " dolor ", "consectetur", "password", "naïve 😀", `\n`, `\"`, `\u00e9`, "{a: [1, 2]}"))
		}
		a.put(`"`)
	case kind < 9:
		a.put(fmt.Sprint(a.pick("", "-"), a.IntN(100_000), a.pick("", "", ".25", "e10", ".5E-3")))
	default:
		a.put(a.pick("true", "false", "null"))
	}
}

func (a *author) member(depth int) {
	key := a.pick("id", "name", "created_at", "tags", "owner", "url", "path", "passwords", "password", `p\u0061ssw\u006Frd`)
	a.put(`"` + key + `": `)
	if !a.hidden && strings.HasPrefix(key, "p") && strings.HasSuffix(key, "rd") {
		a.redacted, a.hidden = append(a.redacted, `"[redacted]"`...), true
		defer func() { a.hidden = false }()
	}
	a.value(depth)
}

func (a *author) each(open, closing string, depth int, item func(int)) {
	a.put(open)
	for i := range a.IntN(7) {
		a.put(","[:min(i, 1)] + "\n" + strings.Repeat("  ", depth+1))
		item(depth + 1)
	}
	a.put("\n" + strings.Repeat("  ", depth) + closing)
}

// document returns one array of objects.
func document(seed uint64, size int) (text, redacted []byte) {
	a := &author{Rand: rand.New(rand.NewPCG(seed, 0))}
	for a.put("["); len(a.text) < size; a.put(",\n  ") {
		a.each("{", "}", 1, a.member)
	}
	a.put("null]\n")
	return a.text, a.redacted
}

func TestExamplesStreamADocument(t *testing.T) {
	small := kleenex.WithLimits(kleenex.Limits{Buffer: 32 << 10})
	text, redacted := document(1, 1<<20)
	var compact bytes.Buffer
	require.NoError(t, json.Compact(&compact, text))
	for name, want := range map[string][]byte{"minify": compact.Bytes(), "redact": redacted} {
		var out bytes.Buffer
		require.NoError(t, example(t, name, small).Transform(bytes.NewReader(text), &out))
		assert.True(t, bytes.Equal(want, out.Bytes()), name)
	}
}

func TestMinifierRejectsWhatCompactRejects(t *testing.T) {
	g, random := example(t, "minify"), rand.New(rand.NewPCG(2, 0))
	const noise = "{}[],:\"\\ \t\x00\x7f\xff0-+.eEu1t/"
	for seed := range uint64(3000) {
		text, _ := document(seed, 20)
		if at := random.IntN(len(text)); seed%8 == 0 {
			text = text[:at]
		} else {
			text[at] = noise[random.IntN(len(noise))]
		}
		var want bytes.Buffer
		wantErr := json.Compact(&want, text)
		got, err := g.Append(nil, text)
		if wantErr != nil {
			require.ErrorAs(t, err, new(*kleenex.RejectError), "%q", text)
			continue
		}
		require.NoError(t, err, "%q", text)
		require.Equal(t, want.String(), string(got))
	}
}

func TestRedactorAtDepthAndOnBrokenInput(t *testing.T) {
	g := example(t, "redact", kleenex.WithLimits(kleenex.Limits{Buffer: 512 << 10}))
	open, closing := strings.Repeat(`{"a":[`, 5000), strings.Repeat(`]}`, 5000)
	got, err := g.Append(nil, []byte(open+`{"password":["`+strings.Repeat("x", 1<<20)+`"]}`+closing))
	require.NoError(t, err)
	assert.True(t, string(got) == open+`{"password":"[redacted]"}`+closing)

	const record = `{"password": {"old": "77", "new": 7.7}} {"password":7}`
	for i := range record {
		for _, broken := range []string{record[:i], record[:i] + "\x00" + record[i:]} {
			got, _ := g.Append(nil, []byte(broken))
			assert.NotContains(t, string(got), "7", broken)
		}
	}
}

func BenchmarkJSON(b *testing.B) {
	text, redacted := document(1, *documentMB*1e6)
	if *documentFile != "" {
		require.NoError(b, os.WriteFile(*documentFile, text, 0o600))
	}
	var compact bytes.Buffer
	require.NoError(b, json.Compact(&compact, text))
	b.Run("json.Compact", func(b *testing.B) {
		b.SetBytes(int64(len(text)))
		for b.Loop() {
			compact.Reset()
			require.NoError(b, json.Compact(&compact, text))
		}
	})
	for i, name := range []string{"minify", "redact"} {
		b.Run(name, func(b *testing.B) {
			g, hash := example(b, name), sha256.New()
			require.NoError(b, g.Transform(bytes.NewReader(text), hash))
			want := sha256.Sum256([][]byte{compact.Bytes(), redacted}[i])
			require.Equal(b, want[:], hash.Sum(nil))
			b.SetBytes(int64(len(text)))
			b.ReportAllocs()
			for b.Loop() {
				require.NoError(b, g.Transform(bytes.NewReader(text), io.Discard))
			}
		})
	}
}

// BenchmarkBacktracking takes a backtracking parser 2^n steps.
func BenchmarkBacktracking(b *testing.B) {
	g := peg.MustCompile(`main := /a/ main /b/ | /a/ main /c/ | 1`)
	for _, n := range []int{4000, 40_000} {
		input := strings.Repeat("a", n) + strings.Repeat("c", n)
		b.Run(fmt.Sprint("n=", n), func(b *testing.B) {
			b.SetBytes(int64(len(input)))
			for b.Loop() {
				require.NoError(b, g.Transform(strings.NewReader(input), io.Discard))
			}
		})
	}
}
