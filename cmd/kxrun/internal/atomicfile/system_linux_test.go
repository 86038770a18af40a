package atomicfile

import (
	"encoding/binary"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

func look(t *testing.T, path string) *state {
	t.Helper()
	_, found, err := resolve(path)
	require.NoError(t, err)
	return found
}

func TestAChmodMeanwhileIsKept(t *testing.T) {
	path, file := begin(t, "old")
	require.NoError(t, os.Chmod(path, 0o600))
	_, err := file.Commit()
	require.NoError(t, err)
	holds(t, path, "new")
	assert.Equal(t, fs.FileMode(0o600), look(t, path).Mode())
}

func TestAChangeThatKeepsSizeAndTimeIsNoticed(t *testing.T) {
	for _, isSwapped := range []bool{true, false} {
		path, file := begin(t, "old")
		if isSwapped {
			require.NoError(t, os.Remove(path))
		}
		// The clock of a file system may tick only every few milliseconds.
		for done := false; !done; done = look(t, path).changeTime != file.old.changeTime {
			require.NoError(t, os.WriteFile(path, []byte("odd"), 0o644))
			require.NoError(t, os.Chtimes(path, file.old.ModTime(), file.old.ModTime()))
		}
		_, err := file.Commit()
		require.ErrorIs(t, err, errChanged)
		holds(t, path, "odd")
	}
}

func TestAFileThatIsRemovedMeanwhileDoesNotComeBack(t *testing.T) {
	path, file := begin(t, "old")
	require.NoError(t, os.Remove(path))
	_, err := file.Commit()
	require.ErrorIs(t, err, errChanged)
	assert.NoFileExists(t, path)
}

// aclWithReader is the list "user::rw- user:ID:r-- group::--- mask::r-- other::---".
func aclWithReader(id uint32) []byte {
	acl := binary.LittleEndian.AppendUint32(nil, 2)
	const none = ^uint32(0)
	for _, entry := range [][3]uint32{{0x01, 6, none}, {0x02, 4, id}, {0x04, 0, none}, {0x10, 4, none}, {0x20, 0, none}} {
		acl = binary.LittleEndian.AppendUint32(acl, entry[0]|entry[1]<<16)
		acl = binary.LittleEndian.AppendUint32(acl, entry[2])
	}
	return acl
}

func TestTheFileKeepsItsOwnACLAndNotTheFolders(t *testing.T) {
	for _, own := range [][]byte{nil, aclWithReader(1001)} {
		path := filepath.Join(t.TempDir(), "file")
		require.NoError(t, os.WriteFile(path, []byte("old"), 0o640))
		if err := unix.Setxattr(filepath.Dir(path), "system.posix_acl_default", aclWithReader(1002), 0); err != nil {
			t.Skip("no access control lists:", err)
		}
		if own != nil {
			require.NoError(t, unix.Setxattr(path, aclAttribute, own, 0))
		}
		_, err := replacing(t, path).Commit()
		require.NoError(t, err)
		holds(t, path, "new")
		assert.Equal(t, string(own), look(t, path).acl)
		assert.Equal(t, fs.FileMode(0o640), look(t, path).Mode())
	}
}

func TestAnotherGroupGainsNothing(t *testing.T) {
	for old, want := range map[fs.FileMode]fs.FileMode{0o640: 0o600, 0o664: 0o644, 0o604: 0o600, 0o755 | fs.ModeSetgid: 0o755} {
		assert.Equal(t, want, modeForAnotherGroup(old, false))
	}
	assert.Equal(t, fs.FileMode(0o600), modeForAnotherGroup(0o644, true))
}
