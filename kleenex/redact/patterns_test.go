package redact_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex/redact"
)

func patterns(t *testing.T, list ...redact.Pattern) *redact.Redactor {
	return only(t, redact.Options{Patterns: list})
}

func TestOnlyTheSecretsGroupIsMasked(t *testing.T) {
	verify(t, patterns(t,
		redact.Pattern{Regex: `whole-\d+`},
		redact.Pattern{Regex: `first (?:(a\d+)|(b\d+))`},
		redact.Pattern{Regex: `(second) (\d+)`, SecretGroup: 2},
	), `«whole-1» first «b2» second «3» first%20«a4»`)
}

func TestNoPatternHidesAnother(t *testing.T) {
	verify(t, patterns(t,
		redact.Pattern{Regex: `k=(\S+ ?)`, Entropy: 3},
		redact.Pattern{Regex: `aa-\d+ \d+`},
		redact.Pattern{Regex: `<<(?s:.*?)>>`},
	), `k=«aa-111 222» k=aaaaaaaa k=«0123456789abc »k=«<<»⏎«more>>»`)
}

func TestKeywordsCountOnceTheyAreRead(t *testing.T) {
	r := patterns(t, redact.Pattern{Regex: `\b\d{4}\b`, Keywords: []string{"Vault"}})
	verify(t, r, `1111`)
	verify(t, r, `«2222» VAULT⏎«3333»`)

	var out bytes.Buffer
	padding := strings.Repeat("a line\n", 17_000)
	require.NoError(t, r.Program().Transform(strings.NewReader("1111\n"+padding+"vault"), &out))
	assert.Equal(t, "█", strings.Fields(out.String())[0], "a file is read ahead")

	out.Reset()
	_, err := r.Program().NewWriter(&out).Write([]byte("1111\n"))
	require.NoError(t, err)
	assert.Equal(t, "1111\n", out.String(), "a live stream does not wait")
}

func TestAllowlists(t *testing.T) {
	for text, a := range map[string]redact.Allowlist{
		"k=test1 k=«live1»":             {Regexes: []string{`^test`}},
		"k=aTESTa k=«live1»":            {StopWords: []string{"test"}},
		"dev.k=abc k=«abc»":             {Regexes: []string{`^dev\.`}, Target: "match"},
		"k=abc # public⏎k=«abc»":        {Regexes: []string{`public$`}, Target: "line"},
		"k=test1 k=«test» k=«live1»":    {Regexes: []string{`\d`}, StopWords: []string{"test"}, All: true},
		"k=«test» only in another file": {Regexes: []string{`test`}, Paths: []string{`\.md$`}, All: true},
	} {
		verify(t, patterns(t, redact.Pattern{Regex: `(?:dev\.)?k=(\w+)`, Allowlists: []redact.Allowlist{a}}), text)
	}
}

func TestPaths(t *testing.T) {
	r := patterns(t,
		redact.Pattern{Regex: `a\d`, Path: `\.tf$`},
		redact.Pattern{Regex: `b\d`, Allowlists: []redact.Allowlist{{Paths: []string{`^vendor/`}}}},
		redact.Pattern{Regex: `c\d`, Allowlists: []redact.Allowlist{{Paths: []string{`\.md$`}, Regexes: []string{`1`}, All: true}}},
	)
	verify(t, r, "a1 «b1» «c1»")
	verify(t, must(r.ForFile("main.tf")), "«a1» «b1» «c1»")
	verify(t, must(r.ForFile("vendor/a.md")), "a1 b1 c1 «c2»")
}
