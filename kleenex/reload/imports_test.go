package reload_test

import (
	"os"
	"path/filepath"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/reload"
)

const runsLib = "import \"lib/v.kex\"\nstart: v\n"

func watchWithLib(t *testing.T, save func(testing.TB, string, string)) (f *reload.Filter, main, lib string) {
	t.Helper()
	dir := t.TempDir()
	main, lib = filepath.Join(dir, "f.kex"), filepath.Join(dir, "lib", "v.kex")
	require.NoError(t, os.Mkdir(filepath.Dir(lib), 0o755))
	write(t, main, runsLib)
	save(t, lib, version(1))
	return watch(t, main, reload.WithCompileOptions(kleenex.WithImports(os.DirFS(dir)))), main, lib
}

func awaitError(t *testing.T, f *reload.Filter) error {
	t.Helper()
	await(t, "an error", func() bool { return f.Status().Err != nil })
	return f.Status().Err
}

func TestImportsAreFollowed(t *testing.T) {
	for _, way := range saves {
		t.Run(way.name, func(t *testing.T) {
			t.Parallel()
			f, _, lib := watchWithLib(t, way.save)
			first := f.Status().Version
			way.save(t, lib, version(2))
			awaitVersion(t, f, 2)
			assert.NotEqual(t, first, f.Status().Version)
		})
	}
}

func TestAnImportThatComesLaterIsLoaded(t *testing.T) {
	f, main, lib := watchWithLib(t, write)
	replace(t, main, "import v \"lib/later.kex\"\nstart: v\n")
	require.ErrorContains(t, awaitError(t, f), "cannot import")
	assert.Equal(t, mark(1), run(t, f, "x"))
	replace(t, filepath.Join(filepath.Dir(lib), "later.kex"), version(3))
	awaitVersion(t, f, 3)
}

func TestAnImportThatIsCutShortStaysOut(t *testing.T) {
	f, _, lib := watchWithLib(t, func(tb testing.TB, path, _ string) { write(tb, path, "main := /.*/ \"end\"\n") })
	replace(t, lib, "main := /.*/")
	require.ErrorContains(t, awaitError(t, f), "v.kex: the file looks cut short")
	assert.Equal(t, "xend", run(t, f, "x"))
}

func TestUpdateReadsImportsAgain(t *testing.T) {
	files := fstest.MapFS{"lib/v.kex": {Data: []byte(version(1))}}
	f, err := reload.New("f", runsLib, reload.WithCompileOptions(kleenex.WithImports(files)))
	require.NoError(t, err)
	files["lib/v.kex"].Data = []byte(version(2))
	require.NoError(t, f.Update(runsLib))
	assert.Equal(t, mark(2), run(t, f, "x"))
}

func TestNoFileIsImportedUnlessTheHostAllowsIt(t *testing.T) {
	_, main, _ := watchWithLib(t, write)
	_, err := reload.Watch(main)
	require.ErrorContains(t, err, "WithImports")
}
