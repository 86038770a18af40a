package kleenex_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex"
)

// asked is a file system that checks no path, and notes each.
type asked struct{ names *[]string }

func (a asked) Open(name string) (fs.File, error) {
	*a.names = append(*a.names, name)
	return nil, fs.ErrNotExist
}

func TestImportsStayInTheHostsFileSystem(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("lib.kex", []byte("main := 1"), 0o644))
	absolute, err := filepath.Abs("lib.kex")
	require.NoError(t, err)
	importing := func(path string) string { return "import lib " + strconv.Quote(filepath.ToSlash(path)) + " start: lib" }

	require.NoError(t, kleenex.Compile(importing("lib.kex"), kleenex.WithImports(os.DirFS("."))).Err())
	for _, path := range []string{"lib.kex", absolute, "std/../lib.kex"} {
		require.ErrorContains(t, kleenex.Compile(importing(path)).Err(), "cannot import")
	}
	var names []string
	for _, path := range []string{"../lib.kex", "a/../../lib.kex", "/lib.kex"} {
		require.ErrorContains(t, kleenex.Compile(importing(path), kleenex.WithImports(asked{&names})).Err(), "outside the folder")
	}
	assert.Empty(t, names)
}
