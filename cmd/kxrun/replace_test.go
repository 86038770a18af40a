package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestReplaceReadsPairsFromFiles(t *testing.T) {
	inFolder(t, map[string]string{
		"saved": utf8BOM + "c(.)t\td${1}g\r\n\r\n a\t\r\n", "wide": "\xff\xfe.\x00\t\x00$\x001\x00", "in": "cat. a cut",
	})
	assert.Equal(t, outcome{stdout: "dag. dug"}, invoke("", "replace", "-f", "saved", "in"))
	assert.Equal(t, outcome{stdout: "cat$1 cut"}, invoke("", "replace", "-F", "-f", "saved", "--pairs=wide", "in"))
}

func TestReplaceRefusesABadFileOfPairs(t *testing.T) {
	for text, want := range map[string]string{
		"a\tb\n\nc d\n": "pairs:3: the line has 0 tabs",
		"a\tb\tc":       "pairs:1: the line has 2 tabs",
		"\tb":           "pairs:1: the pattern is empty",
		"\r\n":          "pairs: the file has no pairs",
		"\xe9\tb":       "pairs: line 1 is not UTF-8",
	} {
		inFolder(t, map[string]string{"pairs": text})
		got := invoke("a", "replace", "-f", "pairs")
		assert.Equal(t, outcome{exitTrouble, "", got.stderr}, got)
		assert.Contains(t, got.stderr, want)
	}
	assert.Contains(t, invoke("", "replace", "-f", "pairs", "-p", "a", "-t", "b").stderr, "-f cannot be used with -p")
}

func TestReplaceCountsRepeatedWarnings(t *testing.T) {
	inFolder(t, map[string]string{"pairs": "a\t\nab\t\nac\t\nad\t\nae\t\naf\t\nx\t$1\n"})
	got := invoke("", "replace", "-f", "pairs").stderr
	assert.Equal(t, 3, strings.Count(got, "can never win"))
	assert.Contains(t, got, "has no group")
	assert.Contains(t, got, "2 more warnings like those above")
}
