package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestStockProgramsRunInAnyFolder(t *testing.T) {
	inFolder(t, nil)
	assert.Equal(t, outcome{0, "1,234,567", ""}, invoke("1234567", "std/thousands"))
	assert.Regexp(t, `(?s)^Programs.*\n  std/thousands +Puts commas.*\nParts.*\n  std/net +Parts for`, invoke("", "std").stdout)
	assert.Contains(t, invoke("", "std/thousand").stderr, `"kxrun std" lists`)
	assert.Contains(t, invoke("", "std/net").stderr, "is not a program")
	assert.Equal(t, 2, invoke("", "std", "none").status)

	printed := invoke("", "std", "thousands")
	require.Zero(t, printed.status)
	inFolder(t, map[string]string{"mine.kex": printed.stdout, "std": "a file, not a folder"})
	assert.Equal(t, outcome{0, "1,000", ""}, invoke("1000", "mine.kex"))
	assert.Equal(t, outcome{0, "1,000", ""}, invoke("1000", "std/thousands"))
}

func TestAFileWinsOverAStockProgram(t *testing.T) {
	inFolder(t, map[string]string{"std/thousands": maskDigits})
	assert.Equal(t, outcome{0, "####", ""}, invoke("1000", "std/thousands"))
}

func TestImportsAreFoundFromTheImportingFile(t *testing.T) {
	inFolder(t, map[string]string{
		"app/main.kex": `import "../lib/a.kex" main := a.x`,
		"lib/a.kex":    `import "b.kex" x := b.y "!"`,
		"lib/b.kex":    `y := /y/`,
		"lib/bad.kex":  "\nx := (",
	})
	assert.Equal(t, outcome{0, "y!", ""}, invoke("y", "app/main.kex"))
	assert.Equal(t, outcome{0, "y!", ""}, invoke("y", "-e", `import "lib/a.kex" main := a.x`))
	assert.Regexp(t, `lib.bad\.kex:2:`, invoke("", "-e", `import "lib/bad.kex" main := bad.x`).stderr)
	assert.Contains(t, invoke("", "-e", `import "lib" main := 1`).stderr, "not a regular file")
}
