package redact_test

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/url"
	"strings"
	"testing"
	"testing/fstest"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/redact"
)

const sample = "bob@example.com at 192.0.2.1 paid with 4111 1111 1111 1111, pin=1234 ghp_fakefakefakefakefakefake"

func TestMasks(t *testing.T) {
	assert.Equal(t, "[email] at [ip] paid with [card], pin=[secret] [token]", apply(builtIn().Program(), sample))

	last4 := must(redact.New(redact.Options{Mask: redact.MaskLast4, Skip: []string{"ip", "email"}}, redact.Secrets{}))
	assert.Equal(t, "bob@example.com at 192.0.2.1 paid with [card:1111], pin=[secret] [token:fake]", apply(last4.Program(), sample))
	assert.Equal(t, `{"token":"[secret]"}`, apply(last4.Program(), `{"token":"fakefake\"pw"}`))

	key := []byte("a fake key of some length")
	mac := hmac.New(sha256.New, key)
	mac.Write([]byte("bob@example.com"))
	want := fmt.Sprintf("[email:%x]", mac.Sum(nil)[:8])
	keyed := must(redact.New(redact.Options{Only: []string{"email"}}, redact.Secrets{Key: key}))
	assert.Equal(t, want+" "+want+" "+want, apply(keyed.Program(), `bob@example.com Bob%40Example.com bob\u0040example.com`))
	assert.NotEqual(t, want, apply(keyed.Program(), "eve@example.com"))
}

func TestBadOptionsAreNamed(t *testing.T) {
	for want, o := range map[string]redact.Options{
		`unknown family "ips"`:    {Skip: []string{"ips"}},
		`unknown mask "stars"`:    {Mask: "stars"},
		"key of at least 16":      {Mask: redact.MaskHMAC},
		"would break JSON":        {Text: `"`},
		"nothing to find":         {Only: []string{"none"}},
		"rule a: error parsing":   {Only: []string{"none"}, Patterns: []redact.Pattern{{ID: "a", Regex: "("}}},
		"rule a: its regex has":   {Only: []string{"none"}, Patterns: []redact.Pattern{{ID: "a", Regex: "a", SecretGroup: 1}}},
		"rules.kex holds no rule": {Only: []string{"none"}, Rules: []redact.Rules{{Source: "fakepw"}}},
		"my.kex:2:":               {Only: []string{"none"}, Rules: []redact.Rules{{Name: "my.kex", Source: "\nmain := nothing"}}},
		"must read one find, or":  {Only: []string{"none"}, Rules: []redact.Rules{{Source: "main := (#a(/a/) | /[^a]/)*"}}},
	} {
		_, err := redact.New(o, redact.Secrets{})
		assert.ErrorContains(t, err, want)
	}
}

func TestSecretsAreNeitherPrintedNorStored(t *testing.T) {
	s := redact.Secrets{Values: []string{"fakepw"}, Key: []byte("fakepw")}
	assert.Equal(t, "{1 values} {1 values} {}", fmt.Sprintf("%v %#v %s", s, &s, must(json.Marshal(s))))
}

func TestAllowedValues(t *testing.T) {
	r := must(redact.New(blotting(redact.Options{Only: []string{"ip"}, Allow: []string{"127.0.0.1"}}), redact.Secrets{}))
	verify(t, r, "127.0.0.1 «127.0.0.10» bob@example.com")
}

func TestMaskedKeysStayApart(t *testing.T) {
	const line = `{"a@example.com":1,"b@example.com":2}` + "\n"
	assert.Equal(t, strings.Repeat(`{"[email]":1,"[email]#2":2}`+"\n", 2), apply(builtIn().Program(), line+line))
}

func TestColoursWithinAFindStay(t *testing.T) {
	assert.Equal(t, "\x1b[31m[ip]\x1b[0m.", apply(builtIn().Program(), "\x1b[31m192.0\x1b[0m.2.1."))
}

func TestCheckGivesPlaces(t *testing.T) {
	r := must(redact.New(redact.Options{Skip: []string{"keys"}}, redact.Secrets{}))
	padding := strings.Repeat("a line\n", 2000)
	input := padding + "ø \x1b[1m192.0.2.1\n-----BEGIN PRIVATE KEY-----\nZmFrZQ\nZmFrZQ\n?to=bob%40example.com"
	var finds []redact.Find
	require.NoError(t, r.Check(iotest.OneByteReader(strings.NewReader(input)), func(f redact.Find) { finds = append(finds, f) }))
	assert.Equal(t, []redact.Find{
		{Rule: "ipv4", Start: 14007, End: 14016, Line: 2001, Column: 7},
		{Rule: "private-key", Start: 14045, End: 14051, Line: 2003, Column: 1},
		{Rule: "email", Start: 14063, End: 14080, Line: 2005, Column: 5},
	}, finds)
	assert.Equal(t, map[string]int64{"ipv4": 1, "private-key": 1, "email": 1}, r.Counts())
}

func TestAPromptShowsAtOnce(t *testing.T) {
	for _, prompt := range []string{"Password: ", "Continue? [y/N] ", "\x1b[1mtoken>\x1b[0m ", `C:\new> `, "50% done... ", "Enter your API key:"} {
		var out bytes.Buffer
		_, err := builtIn().Program().NewWriter(&out).Write([]byte(prompt))
		require.NoError(t, err)
		assert.Equal(t, prompt, out.String())
	}
}

func TestAnEndlessSecretMeetsTheLimit(t *testing.T) {
	r := must(redact.New(redact.Options{Only: []string{"tokens"}}, redact.Secrets{}, kleenex.WithLimits(kleenex.Limits{Buffer: 100 << 10})))
	var out bytes.Buffer
	err := r.Program().Transform(strings.NewReader("a ghp_"+strings.Repeat("fake", 100<<10)), &out)
	var limit *kleenex.LimitError
	require.ErrorAs(t, err, &limit)
	assert.Equal(t, "a ", out.String())
}

func TestKnownValues(t *testing.T) {
	const odd = `blue/Heron+42 "ø"`
	r := only(t, redact.Options{}, "orange-17", "orange-17-tail9", "aaaa1111", "1111zzzz", "abababab", odd, "23456789", "nfakepw",
		"first fake line\r\nsecond fake line\nok", `x","y":12,"z`)
	for _, text := range []string{
		"a «orange-17-tail9» «orange-17»-tail «aaaa1111zzzz» «abababababab»a orange-1",
		"a «" + odd + "» q=«" + url.QueryEscape(odd) + "»&n=1 /«" + url.PathEscape(odd) + "»",
		`{"a":"«blue\/Heron\u002b42 \"\u00f8\"»"}`,
		"a «blue/Heron+42 &quot;ø&quot;»",
		`{"n":‹1234567890›,"s":"1«23456789»0"}`,
		`{"a":"\n«fakepw»"}`,
		"«first fake line»⏎«second fake line»⏎«ok»⏎ok",
		"9:01 «first fake line»⏎9:02 «second fake line»",
		`{"a":"«first fake line\nsecond fake line\nok»"}`,
	} {
		verify(t, r, text)
	}
	assert.JSONEq(t, `{"a":"█","█":"█","█#2":1}`, apply(r.Program(), `{"a":"x","y":12,"z":1}`))
}

func TestKnownValuesInBase64(t *testing.T) {
	const value = "fake>>>value???"
	r := only(t, redact.Options{}, value)
	for _, encoding := range []*base64.Encoding{base64.StdEncoding, base64.URLEncoding} {
		for _, around := range []string{"", "a", "ab"} {
			encoded := encoding.EncodeToString([]byte(around + value + around))
			for _, input := range []string{encoded, url.QueryEscape(encoded)} {
				assert.Regexp(t, `^\w{0,3}█\w{0,4}(=|%3D)*$`, apply(r.Program(), input))
			}
		}
	}
}

func TestShortValuesDrawWarnings(t *testing.T) {
	r := only(t, redact.Options{}, "", "abc", "fake", "fakepw")
	verify(t, r, "abc «fake» «fakepw»")
	require.Len(t, r.Warnings(), 2)
	assert.Equal(t, []int{1, 2}, []int{r.Warnings()[0].Value, r.Warnings()[1].Value})
}

func TestParseValues(t *testing.T) {
	for _, file := range []string{"a\nø\n", "\ufeffa\r\nø", "a\rø\r", "\xff\xfea\x00\n\x00\xf8\x00"} {
		assert.Equal(t, []string{"a", "ø"}, must(redact.ParseValues([]byte(file))))
	}
	for _, file := range []string{"a\n\xf8", "a\n\x00b\x00"} {
		_, err := redact.ParseValues([]byte(file))
		assert.ErrorContains(t, err, "line 2 is not UTF-8")
	}
}

func TestRulesInKleenex(t *testing.T) {
	imports := kleenex.WithImports(fstest.MapFS{"my/parts.kex": {Data: []byte(`id := /E-\d+/`)}})
	for src, want := range map[string]string{
		`main := /E-\d+/`: "[secret] badge 7 [ip] %20[secret]",
		"\ufeffimport \"parts.kex\"\r\nmain := ~parts.id \"x\" | /badge / #badge(/\\d+/)": "[secret] badge [badge] [ip] %20[secret]",
		`main := (#staff(/E-\d+/) | /badge/ | /./)*`:                                      "[staff] badge 7 [ip] %20[staff]",
		`main := (~/badge \d/ "a badge" | /./)*`:                                          "E-12 a badge [ip] %20E%2D3",
	} {
		o := redact.Options{Only: []string{"ip"}, Rules: []redact.Rules{{Name: "my/rules.kex", Source: src}}}
		r, err := redact.New(o, redact.Secrets{}, imports)
		require.NoError(t, err)
		const input = "E-12 badge 7 192.0.2.1 %20E%2D3"
		assert.Equal(t, want, apply(r.Program(), input), src)
		var out bytes.Buffer
		require.NoError(t, r.Program().Transform(iotest.OneByteReader(strings.NewReader(input)), &out))
		assert.Equal(t, want, out.String(), src)
	}
}
