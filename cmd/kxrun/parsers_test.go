package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestHintsForOtherLanguages(t *testing.T) {
	inFolder(t, map[string]string{"nest.peg": `main := /\(/ main* /\)/`})
	assert.Contains(t, invoke("", "check", "nest.peg").stderr, `runs with "kxrun peg"`)
	assert.Contains(t, invoke("", "-e", `main := /a/i`).stderr, "start the regex with (?i)")
}

func TestParseAndPEGCommands(t *testing.T) {
	const (
		brackets = `main := ~/\(/ "[" main* ~/\)/ "]"`
		tree     = `{"kind":"list","start":0,"end":2,"children":[` +
			`{"kind":"group","index":1,"name":"x","start":0,"end":2,"text":"<\"","children":[` +
			`{"kind":"choice","index":1,"start":0,"end":2,"children":[{"kind":"text","start":0,"end":2,"text":"<\""}]}]}]}` + "\n"
	)
	for _, c := range []struct {
		args           []string
		stdin          string
		status         int
		stdout, stderr string
	}{
		{[]string{"parse", `(aaa|aa)*`}, "aaaaa", 0, "00011\n", ""},
		{[]string{"parse", "--engine=simulate", `(aaa|aa)*`}, "aaaaa", 0, "00011\n", ""},
		{[]string{"parse", "--two-pass", `(aaa|aa)*`}, "aaaaa", 0, "00011\n", ""},
		{[]string{"parse", "--tree", `(?<x>a|<")*`}, `<"`, 0, tree, ""},
		{[]string{"parse", "--tree", "--two-pass", `(?<x>a|<")*`}, `<"`, 0, tree, ""},
		{[]string{"parse", `[ab]{30}a[ab]*|[ab]*`}, "b", 0, "101\n", "exact coverage exceeds its budget"},
		{[]string{"parse", `a*`}, "aab", 1, "00", `<stdin>:1:3: input rejected at byte 2: found "b"`},
		{[]string{"parse", "--two-pass", `a*\n`}, "aa", 1, "", "hint: the last line has no newline: add one"},
		{[]string{"parse", `(a`}, "", 2, "", "regex:1:1: this group is not closed"},
		{[]string{"parse"}, "", 2, "", "no regex"},
		{[]string{"parse", "--two-pass", "--engine=interp", `a`}, "", 2, "", "cannot be used with --engine"},
		{[]string{"parse", "--tree", "--max-output=5", `a`}, "a", 2, `{"kin`, "--max-output"},
		{[]string{"parse", "--tree", "--max-buffer=500", `a{600}`}, strings.Repeat("a", 600), 2, "", "--max-buffer"},
		{[]string{"parse", "--tree", "--max-buffer=500", `(?:a|b|c)*`}, strings.Repeat("c", 400), 2, "", "--max-buffer"},

		{[]string{"peg", "-e", brackets}, "(()())", 0, "[[][]]", ""},
		{[]string{"peg", "../../examples/peg/minify.peg"}, `{ "a b": [1, 2] }`, 0, `{"a b":[1,2]}`, ""},
		{[]string{"peg", "--speculation=0", "../../examples/peg/redact.peg"}, `[{"password": 1}]`, 0, `[{"password": "[redacted]"}]`, ""},
		{[]string{"peg", "-e", brackets}, strings.Repeat("(", 2000) + strings.Repeat(")", 2000), 0, strings.Repeat("[", 2000) + strings.Repeat("]", 2000), ""},
		{[]string{"peg", "-e", brackets}, "(x", 1, "[", `input rejected at byte 1: found "x", expected "(" or ")"`},
		{[]string{"peg", "--max-nesting=9", "-e", `main := ~(/\(/ main /\)/)`}, "((((((((((((", 2, "", "hint: raise the limit with --max-nesting"},
		{[]string{"peg", "-e", `main := main /a/`}, "", 2, "", "-e:1:9: left recursion"},
		{[]string{"peg"}, "", 2, "", "no grammar"},
	} {
		var stdout, stderr strings.Builder
		assert.Equal(t, c.status, run(c.args, strings.NewReader(c.stdin), &stdout, &stderr), c.args)
		assert.Equal(t, c.stdout, stdout.String(), c.args)
		if c.stderr == "" {
			assert.Empty(t, stderr.String(), c.args)
		}
		assert.Contains(t, stderr.String(), c.stderr, c.args)
	}
}
