package menu

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/integrations/playground/internal/workbench"
)

func TestOnlyRecipesThatNeedFilesAreLeftOut(t *testing.T) {
	page, err := os.ReadFile("../../../../docs/recipes.md")
	require.NoError(t, err)
	examples := Examples(string(page))
	needsFiles := regexp.MustCompile(`\$ kxrun .*(--matches|-r|-i) `)
	for _, section := range strings.Split(string(page), "\n## ")[1:] {
		title, _, _ := strings.Cut(section, "\n")
		listed := slices.ContainsFunc(examples, func(e Example) bool { return e.Title == title })
		assert.True(t, listed || needsFiles.MatchString(section) || strings.HasPrefix(title, notARecipe), title)
	}
	for _, mode := range []workbench.Mode{workbench.Kleenex, workbench.Replace, workbench.Redact} {
		assert.True(t, slices.ContainsFunc(examples, func(e Example) bool { return e.Task.Mode == mode }), "%s has nothing to open with", mode)
	}
}

func TestARecipeIsReadFromItsFirstCommand(t *testing.T) {
	const page = "# Recipes\n\n## One\n\nSee [`this`](a.md).\n\n```console\n$ cat in.txt\na\n\n$ kxrun --lines --set 'r=a b' -e 'main := /\\w*\\n/' in.txt\nout\n$ kxrun x\n```\n"
	assert.Equal(t, []Example{{
		Group: "Recipes", Title: "One", Summary: "See `this`.", Input: "a\n\n", Output: "out\n",
		Task: workbench.Task{Mode: workbench.Kleenex, Program: `main := /\w*\n/`, Registers: []string{"r=a b"}, Lines: "fail"},
	}}, recipes(page))
}
