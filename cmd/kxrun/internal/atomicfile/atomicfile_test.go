package atomicfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// begin starts to replace a file that holds old, or to make one if old is "".
func begin(t *testing.T, old string) (string, *File) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	if old != "" {
		require.NoError(t, os.WriteFile(path, []byte(old), 0o644))
	}
	return path, replacing(t, path)
}

func replacing(t *testing.T, path string) *File {
	t.Helper()
	file, err := new(Batch).Create(path)
	require.NoError(t, err)
	_, err = file.Write([]byte("new"))
	require.NoError(t, err)
	return file
}

// holds checks a file's contents, and that no temporary file is left beside it.
func holds(t *testing.T, path, want string) {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, want, string(text))
	entries, err := os.ReadDir(filepath.Dir(path))
	require.NoError(t, err)
	assert.Len(t, entries, 1)
}

func TestOnlyADifferenceReplacesTheFile(t *testing.T) {
	for _, pieces := range [][]string{{"ab", "c"}, {"ab"}, {"ab", "cd"}, {"a", "x", "c"}, {"abc", "d"}, {}} {
		path := filepath.Join(t.TempDir(), "file")
		require.NoError(t, os.WriteFile(path, []byte("abc"), 0o644))
		var batch Batch
		file, err := batch.Create(path)
		require.NoError(t, err)
		for _, piece := range pieces {
			_, err = file.Write([]byte(piece))
			require.NoError(t, err)
		}
		changed, err := file.Commit()
		require.NoError(t, err)
		want := strings.Join(pieces, "")
		assert.Equal(t, want != "abc", changed, want)
		assert.Equal(t, changed, batch.folders[folderOf(path)], "the folder is due to be synced")
		require.NoError(t, batch.Sync())
		holds(t, path, want)
	}
}

func TestAFileThatChangesMeanwhileIsKept(t *testing.T) {
	for _, old := range []string{"old", "new"} {
		path, file := begin(t, old)
		require.NoError(t, os.WriteFile(path, []byte("longer"), 0o644))
		_, err := file.Commit()
		require.ErrorIs(t, err, errChanged)
		holds(t, path, "longer")
	}
}

func TestAFileThatIsCreatedMeanwhileIsKept(t *testing.T) {
	path, file := begin(t, "")
	require.NoError(t, os.WriteFile(path, []byte("theirs"), 0o644))
	_, err := file.Commit()
	require.ErrorIs(t, err, errCreated)
	holds(t, path, "theirs")
}

func TestALoopOfLinksIsAnError(t *testing.T) {
	path := filepath.Join(t.TempDir(), "loop")
	if err := os.Symlink("loop", path); err != nil {
		t.Skip("no symbolic links:", err)
	}
	_, err := new(Batch).Create(path)
	assert.ErrorIs(t, err, errLinkLoop)
}
