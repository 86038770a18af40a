package main

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/internal/testkit/reference"
)

const labelNumbers = `main := (#n(/[0-9]+/) | /./)*`

func readMatches(t *testing.T, path string) (matches []reference.Match) {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	for line := range strings.Lines(string(text)) {
		var m reference.Match
		require.NoError(t, json.Unmarshal([]byte(line), &m))
		matches = append(matches, m)
	}
	return matches
}

func TestMatchesNameTheirFileAndStage(t *testing.T) {
	inFolder(t, map[string]string{"a": "x\n 12", "b\u00f8": "3"})
	assert.Equal(t, outcome{stdout: "x\n 123"}, invoke("", "-e", "start: main >> copy copy := /.*/ "+labelNumbers, "--matches", "m", "a", "b\u00f8"))
	assert.Equal(t, `{"file":"a","label":"n","stage":1,"start":3,"end":5,"line":2,"column":2}
{"file":"bø","label":"n","stage":1,"start":0,"end":1,"line":1,"column":1}
`, folder(t)["m"])
}

func TestMatchesKeepUpWithALiveStream(t *testing.T) {
	inFolder(t, map[string]string{"p.kex": `main := ~(#n(/[0-9]+/) | /./)*`})
	for _, flag := range []string{"--lines=false", "--watch"} {
		c := converse(t, flag, "--matches=-", "p.kex")
		c.send("a 12\n")
		c.expect(`{"label":"n","start":2,"end":4,"line":1,"column":3}` + "\n")
		assert.Equal(t, outcome{}, c.end())
	}
}

func TestMatchesOverwriteNothingInUse(t *testing.T) {
	files := map[string]string{"p.kex": labelNumbers, "in": "1"}
	inFolder(t, files)
	for _, path := range []string{"in", "p.kex", "out"} {
		got := invoke("", "--matches", path, "-o", "out", "p.kex", "in")
		assert.Equal(t, exitTrouble, got.status)
		assert.Contains(t, got.stderr, "would overwrite")
	}
	assert.Equal(t, files, folder(t))
}
