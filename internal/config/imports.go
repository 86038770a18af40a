package config

import (
	"io/fs"
	"os"
	"path/filepath"
)

// Folder is where kxrun finds the imports of a program in that folder.
// Unlike a proper fs.FS, it follows ".." and absolute paths anywhere on the disk.
type Folder string

// Path returns the path on disk for a name from an import.
func (f Folder) Path(name string) string {
	name = filepath.FromSlash(name)
	if filepath.IsAbs(name) {
		return name
	}
	return string(f) + string(filepath.Separator) + name // Join would undo a ".." after a symbolic link
}

// Open implements [fs.FS].
func (f Folder) Open(name string) (fs.File, error) { return os.Open(f.Path(name)) }

// Stat implements [fs.StatFS].
func (f Folder) Stat(name string) (fs.FileInfo, error) { return os.Stat(f.Path(name)) }
