package redact_test

import (
	"bytes"
	"encoding/json"
	"os"
	"regexp"
	"strings"
	"sync"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/redact"
)

var (
	controls = strings.NewReplacer("⏎", "\n", "␍", "\r", "␛", "\x1b")
	brackets = strings.NewReplacer("«", "", "»", "", "‹", "", "›", "")
	masked   = regexp.MustCompile(`«[^»]*»`)
	quoted   = regexp.MustCompile(`‹[^›]*›`)

	builtIn = sync.OnceValue(func() *redact.Redactor { return must(redact.New(redact.Options{}, redact.Secrets{})) })
	blotter = sync.OnceValue(func() *redact.Redactor { return must(redact.New(blotting(redact.Options{}), redact.Secrets{})) })
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func blotting(o redact.Options) redact.Options {
	o.Mask, o.Text = redact.MaskText, "█"
	return o
}

// only returns a Redactor that blots out what the given rules and values find, and no more.
func only(t *testing.T, o redact.Options, values ...string) *redact.Redactor {
	t.Helper()
	o.Only = []string{"none"}
	r, err := redact.New(blotting(o), redact.Secrets{Values: values})
	require.NoError(t, err)
	return r
}

func apply(p *kleenex.Program, input string) string {
	return string(must(p.Append(nil, []byte(input))))
}

// verify runs a case in the form of testdata/keys.txt: whole, byte by byte, and as a line of a longer input.
func verify(t *testing.T, r *redact.Redactor, text string) {
	t.Helper()
	text = controls.Replace(text)
	input, want := brackets.Replace(text), quoted.ReplaceAllString(masked.ReplaceAllString(text, "█"), `"█"`)
	got := apply(r.Program(), input)
	if got != want {
		t.Errorf("\n  in %q\n got %q\nwant %q", input, got, want)
		return
	}
	var out bytes.Buffer
	require.NoError(t, r.Program().Transform(iotest.OneByteReader(strings.NewReader(input)), &out))
	assert.Equal(t, want, out.String(), "byte by byte")
	assert.Equal(t, "before\n"+want+"\n0 after\n", apply(r.Program(), "before\n"+input+"\n0 after\n"))
	assert.True(t, json.Valid([]byte(got)) || !json.Valid([]byte(input)), got)
}

func cases(t testing.TB) (all []string) {
	for _, name := range []string{"keys", "shapes"} {
		text, err := os.ReadFile("testdata/" + name + ".txt")
		require.NoError(t, err)
		for line := range strings.Lines(string(text)) {
			line = strings.TrimRight(line, "\r\n")
			if line != "" && !strings.HasPrefix(line, "# ") {
				all = append(all, line)
			}
		}
	}
	return all
}

func TestCases(t *testing.T) {
	for _, text := range cases(t) {
		verify(t, blotter(), text)
	}
}

func TestASecondPassChangesNothing(t *testing.T) {
	for _, text := range cases(t) {
		once := apply(builtIn().Program(), controls.Replace(brackets.Replace(text)))
		assert.Equal(t, once, apply(builtIn().Program(), once))
	}
}
