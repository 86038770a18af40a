package walk

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func inTree(t *testing.T, files map[string]string, empty string) {
	t.Helper()
	t.Setenv("HOME", t.TempDir())
	t.Setenv("XDG_CONFIG_HOME", "")
	t.Chdir(t.TempDir())
	for name := range strings.FieldsSeq(empty) {
		files[name] = ""
	}
	for name, text := range files {
		require.NoError(t, os.MkdirAll(filepath.Dir(name), 0o755))
		require.NoError(t, os.WriteFile(name, []byte(text), 0o644))
	}
}

func list(t *testing.T, root string, o Options) []string {
	t.Helper()
	w, err := New(o)
	require.NoError(t, err)
	var paths []string
	for path, err := range w.Files(root) {
		require.NoError(t, err)
		paths = append(paths, filepath.ToSlash(path))
	}
	return paths
}

func TestTheIgnoreRulesAreThoseOfGit(t *testing.T) {
	if _, err := exec.LookPath("git"); err != nil {
		t.Skip("no git to compare with")
	}
	inTree(t, map[string]string{
		".gitignore": "\ufeff*.log\r\n# note\n\n!keep.log\n/top\nbuild/\n!build/in\ndoc/*.md\n**/deep/x\nall/**\n!all/one\n" +
			"a/**/z\n\\#hash\n\\!bang\npad  \n{b,c}\nn[[:digit:]]\nq[!a]\n?.o\nopen[\n/\n",
		"sub/.gitignore": "!*.log\n/local\n",
	}, `x.log keep.log top sub/top sub/x.log sub/local sub/more/local local build/in sub/build doc/a.md doc/more/b.md
		sub/doc/a.md deep/x sub/deep/x all/one all/two sub/all a/z a/b/c/z #hash !bang pad b {b,c} n1 nx qa qb x.o xx.o open[ mine users`)
	require.NoError(t, exec.Command("git", "init", "-q").Run())
	require.NoError(t, os.MkdirAll(".git/info", 0o755))
	require.NoError(t, os.WriteFile(".git/info/exclude", []byte("mine\n"), 0o644))
	require.NoError(t, os.WriteFile(os.Getenv("HOME")+"/.gitconfig", []byte("[core]\n\texcludesfile = ~/skip\n"), 0o644))
	require.NoError(t, os.WriteFile(os.Getenv("HOME")+"/skip", []byte("users\n"), 0o644))
	for _, root := range []string{".", "sub", "doc/more"} {
		want, err := exec.Command("git", "ls-files", "--others", "--exclude-standard", root).Output()
		require.NoError(t, err)
		assert.ElementsMatch(t, strings.Fields(string(want)), list(t, root, Options{Hidden: true}), root)
	}
}

func TestOptions(t *testing.T) {
	inTree(t, map[string]string{".gitignore": "*.log\n*.c\n", ".ignore": "!*.c\n"},
		".env .git/config a.c a.go a.log inner/.git/x inner/b.log src/b.go src/b_test.go")
	if os.Symlink("src", "link") == nil {
		require.NoError(t, os.Symlink("a.go", "link.go"))
		assert.Equal(t, []string{"link/b.go", "link/b_test.go"}, list(t, "link", Options{}), "a root may be a link")
	}
	for want, o := range map[string]Options{
		"a.c a.go inner/b.log src/b.go src/b_test.go":                         {},
		".env .gitignore .ignore a.c a.go inner/b.log src/b.go src/b_test.go": {Hidden: true},
		"a.c a.go a.log inner/b.log src/b.go src/b_test.go":                   {NoIgnore: true},
		"a.c a.go src/b.go":    {Globs: []string{"*.{go,c}", "!*_test.go"}},
		"a.c a.go inner/b.log": {Globs: []string{"!src/"}},
		"src/b.go":             {Globs: []string{"./src/?.go"}},
		".env a.log":           {Globs: []string{".env", "/*.log"}},
	} {
		assert.Equal(t, strings.Fields(want), list(t, ".", o))
	}
	_, err := New(Options{Globs: []string{"[a"}})
	assert.EqualError(t, err, `"[a" is not a valid glob`)
}
