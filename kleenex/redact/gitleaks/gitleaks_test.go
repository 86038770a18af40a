package gitleaks_test

import (
	"io/fs"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex/redact"
	"github.com/kxrun/kx/kleenex/redact/gitleaks"
)

type files map[string]string

func (f files) read(name string) ([]byte, error) {
	if text, ok := f[filepath.ToSlash(name)]; ok {
		return []byte(text), nil
	}
	return nil, fs.ErrNotExist
}

func TestLoadMergesWhatIsExtended(t *testing.T) {
	patterns, warnings, err := gitleaks.Load("conf/top.toml", files{
		"conf/top.toml": "\ufefftitle = 'top'\r\n" + `
			[extend]
			path = "base.toml"
			disabledRules = ["off"]
			[[rules]]
			id = "a"
			entropy = 3
			keywords = ["more"]
			[rules.allowlist]
			regexTarget = "line"
			regexes = ["public"]
			[[allowlists]]
			targetRules = ["b"]
			condition = "and"
			paths = ["x"]
			stopwords = ["y"]
			[[allowlists]]
			condition = "AND"
			commits = ["abc"]
			regexes = [".*"]`,
		"conf/base.toml": `
			[allowlist]
			stopwords = ["example"]
			[[rules]]
			id = "a"
			regex = '(a)(b)'
			secretGroup = 2
			keywords = ["a"]
			[[rules]]
			id = "b"
			regex = 'b'
			path = 'p'
			[[rules.required]]
			id = "a"
			[[rules]]
			id = "off"
			regex = 'c'
			[[rules]]
			id = "file"
			path = 'p12'`,
	}.read)
	require.NoError(t, err)
	global := redact.Allowlist{StopWords: []string{"example"}}
	assert.Equal(t, []redact.Pattern{
		{
			ID: "a", Regex: "(a)(b)", SecretGroup: 2, Entropy: 3, Keywords: []string{"more", "a"},
			Allowlists: []redact.Allowlist{global, {Regexes: []string{"public"}, Target: "line"}},
		},
		{ID: "b", Regex: "b", Path: "p", Allowlists: []redact.Allowlist{{Paths: []string{"x"}, StopWords: []string{"y"}, All: true}, global}},
	}, patterns)
	require.Len(t, warnings, 3)
	assert.Contains(t, warnings[0], "commits")
	assert.Contains(t, warnings[1], "rule b: required")
	assert.Contains(t, warnings[2], "rule file has a path and no regex")
}

func TestLoadNamesWhatIsWrong(t *testing.T) {
	for text, want := range map[string]string{
		"[[rules]]\nid = 'a'\nregex = 'a'\nvalidate = 'x'": "a.toml:4:1: the field rules.validate is not supported",
		"[[rules]]\nid = ":                "a.toml:2:",
		"[[rules]]\nregex = 'a'":          "rule 1 has no id",
		"[[rules]]\nid = 'a'":             "neither a regex nor a path",
		"[extend]\nuseDefault = true":     "extend.useDefault",
		"[extend]\npath = 'a.toml'":       "extends itself",
		"[extend]\npath = 'missing.toml'": "extend.path",
		"title = 'nothing'":               "no rule with a regex",
	} {
		_, _, err := gitleaks.Load("a.toml", files{"a.toml": text}.read)
		assert.ErrorContains(t, err, want)
	}
}
