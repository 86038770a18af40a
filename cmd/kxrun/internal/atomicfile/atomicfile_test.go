package atomicfile

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAFileThatChangesMeanwhileIsKept(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "app.log")
	require.NoError(t, os.WriteFile(path, []byte("1\n"), 0o644))
	file, err := Create(path)
	require.NoError(t, err)
	_, err = file.Write([]byte("#\n"))
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(path, []byte("1\n2\n"), 0o644))

	require.ErrorIs(t, file.Commit(), errChanged)
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, "1\n2\n", string(text))
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Len(t, entries, 1)
}

func TestALoopOfLinksIsAnError(t *testing.T) {
	path := filepath.Join(t.TempDir(), "loop")
	if err := os.Symlink("loop", path); err != nil {
		t.Skip("no symbolic links:", err)
	}
	_, err := Create(path)
	assert.ErrorIs(t, err, errLinkLoop)
}
