package atomicfile

import (
	"errors"
	"io/fs"
	"os"
)

// state is what one look at a file shows.
type state struct {
	fs.FileInfo
	inode
	changeTime int64 // of the inode, which unlike the modification time cannot be set back; 0 if there is none
}

// inode is what, besides its mode, can change about a file while its contents stay.
type inode struct {
	owner, group int
	links        uint64
	acl          string
}

// hasContentsOf reports whether a later look shows the same file, and no sign that it was written to.
// A new change time is such a sign unless something else accounts for it, as a chmod does.
func (s *state) hasContentsOf(now *state) bool {
	if !os.SameFile(s.FileInfo, now.FileInfo) || s.Size() != now.Size() || !s.ModTime().Equal(now.ModTime()) {
		return false
	}
	return s.changeTime == now.changeTime || s.Mode() != now.Mode() || s.inode != now.inode || s.links > 1
}

func setMode(file *os.File, mode fs.FileMode) error {
	if err := file.Chmod(mode); !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	return nil
}
