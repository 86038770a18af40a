package main

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"io"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const fakeRules = "\ufeff[[rules]]\r\nid = 'ticket'\r\nregex = 'ticket (\\d+)'\r\npath = 'log$'\r\n"

func TestRedactTakesItsOptions(t *testing.T) {
	inFolder(t, map[string]string{
		"values": "\ufefforange-17\r\n\r\nab\r\n", "rules.toml": fakeRules, "staff.kex": `main := #staff(/E-\d+/)`, "allowed": "192.0.2.2\n",
		"key": "a fake key of some length\r\n", "a.log": "orange-17 ticket 5 E-1 lemon\ntree 192.0.2.1 192.0.2.2 192.0.2.3 pin=1\n",
	})
	t.Setenv("FAKE", "lemon\ntree")
	assert.Equal(t, outcome{
		0, "[secret] ticket [secret] [staff] [secret]\n[secret] 192.0.2.1 192.0.2.2 [ip] pin=1\n",
		"kxrun: values:3: warning: the value is too short to mask safely, and is not masked\n",
	}, invoke("", "redact", "--only=ip", "--values=values", "--env=FAKE", "--rules=rules.toml", "--rules=staff.kex",
		"--allow=192.0.2.1", "--allow-file=allowed", "a.log"))

	assert.Equal(t, outcome{0, "at ", ""}, invoke("at 192.0.2.1", "redact", "--only=ip", "--text="))
	keyed := invoke("192.0.2.1", "redact", "--only=ip", "--key-file=key")
	assert.Regexp(t, `^\[ip:[0-9a-f]{16}\]$`, keyed.stdout)
	t.Setenv("FAKE", "a fake key of some length")
	assert.Equal(t, keyed, invoke("192.0.2.1", "redact", "--only=ip", "--key-env=FAKE"))
	assert.Contains(t, invoke("::1 ::2", "redact", "--only=ip", "--stats").stderr, "finds:        ipv6 2\n")
}

func TestRedactRefusesWhatWouldLeak(t *testing.T) {
	for want, args := range map[string][]string{
		"needs --key-file":   {"--mask=hmac"},
		"at least 16 bytes":  {"--key-env=NOT_SET"},
		"1 of 1 is not set":  {"--env=fakepw"},
		"missing.txt":        {"--values=missing.txt"},
		"--watch needs":      {"--watch", "--only=ip"},
		"-- takes a command": {"a.log", "--", "true"},
		"--check writes no":  {"--check", "-i", "a.log"},
	} {
		got := invoke("pin=fakepw", append([]string{"redact"}, args...)...)
		assert.Equal(t, outcome{exitTrouble, "", got.stderr}, got)
		assert.Contains(t, got.stderr, want)
		assert.NotContains(t, got.stderr, "fakepw")
	}
}

func TestRedactKeepsCompressionAndEncoding(t *testing.T) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := io.WriteString(w, "\xff\xfe:\x00:\x001\x00")
	require.NoError(t, err)
	require.NoError(t, w.Close())
	inFolder(t, map[string]string{"a.gz": packed.String()})
	require.Equal(t, outcome{}, invoke("", "redact", "--only=ip", "-i", "a.gz"))
	r, err := gzip.NewReader(bytes.NewBufferString(folder(t)["a.gz"]))
	require.NoError(t, err)
	text, err := io.ReadAll(r)
	require.NoError(t, err)
	assert.Equal(t, "\xff\xfe[\x00i\x00p\x00]\x00", string(text))
}

func TestRedactRefusesCompressedDataAfterText(t *testing.T) {
	got := invoke("from 192.0.2.1 today\n\x1f\x8b\x08fakepw", "redact", "--only=ip")
	assert.Equal(t, outcome{exitTrouble, "from [ip] today\n", got.stderr}, got)
	assert.Contains(t, got.stderr, "gzip data near byte 21")
}

func TestRedactCheck(t *testing.T) {
	inFolder(t, map[string]string{"a b.log": "ok\nø 192.0.2.1\n", "clean.log": "[ip]\n"})
	check := func(args ...string) outcome { return invoke("", append([]string{"redact", "--only=ip"}, args...)...) }
	assert.Equal(t, outcome{}, check("--check", "clean.log"))
	assert.Equal(t, outcome{1, "a b.log:2:3: ipv4\n", ""}, check("--check", "a b.log", "clean.log"))
	assert.Equal(t, outcome{1, "", ""}, check("--format=json", "-o", "finds", "a b.log"))
	assert.JSONEq(t, `{"rule":"ipv4","file":"a b.log","line":2,"column":3}`, folder(t)["finds"])

	var log struct {
		Runs []struct{ Results json.RawMessage }
	}
	require.NoError(t, json.Unmarshal([]byte(check("--format=sarif", "a b.log").stdout), &log))
	assert.JSONEq(t, `[{"ruleId":"ipv4","level":"error","message":{"text":"The rule ipv4 found a value to mask."},"locations":
		[{"physicalLocation":{"artifactLocation":{"uri":"a%20b.log"},"region":{"startLine":2,"startColumn":3}}}]}]`, string(log.Runs[0].Results))
	assert.Contains(t, check("--format=sarif", "clean.log").stdout, `"results": []`)
}

func TestRedactReloadsWithinAPrivateKey(t *testing.T) {
	inFolder(t, map[string]string{"values": ""})
	replace := func(text string) {
		require.NoError(t, os.WriteFile("new", []byte(text), 0o644))
		require.NoError(t, os.Rename("new", "values"))
	}
	c := converse(t, "redact", "--only=private-keys", "--watch", "--values=values")
	c.send("orange-17\n-----BEGIN PRIVATE KEY-----\n")
	c.expect("orange-17\n-----BEGIN PRIVATE KEY-----")
	replace("orange-17\n")
	c.await("reloaded values")
	c.send("ZmFrZQ==\n-----END PRIVATE KEY-----\n")
	c.expect("\n[secret]\n-----END PRIVATE KEY-----\n")
	replace("\xf8\n")
	c.await("the last good version goes on running")
	c.send("an orange-17\n")
	assert.Equal(t, outcome{0, "an [secret]\n", ""}, c.end())
}
