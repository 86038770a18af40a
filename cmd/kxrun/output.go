package main

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/kxrun/kx/cmd/kxrun/internal/atomicfile"
)

// writeTo calls write with the output that -o names: standard output for "" and "-", a device or a pipe as it is,
// and otherwise a new file that takes the old one's place if write succeeds.
func (c *console) writeTo(path string, write func(io.Writer) error) error {
	if path == "" || path == standard {
		return write(c.stdout)
	}
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return replaceFile(path, write)
	case isFile(c.stdout, info): // as with /dev/stdout, where a new file would cut off the shell's redirection
		return write(c.stdout)
	case isFile(c.stderr, info):
		return write(c.stderr)
	case info.Mode().IsRegular():
		return replaceFile(path, write)
	}
	device, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(write(device), device.Close())
}

func replaceFile(path string, write func(io.Writer) error) error {
	var batch atomicfile.Batch
	file, err := batch.Create(path)
	if err != nil {
		return err
	}
	defer file.Discard()
	if err := write(file); err != nil {
		return err
	}
	if _, err := file.Commit(); err != nil {
		return err
	}
	return batch.Sync()
}

// isFile reports whether w writes to the file that info describes.
func isFile(w io.Writer, info fs.FileInfo) bool {
	file, ok := w.(*os.File)
	if !ok {
		return false
	}
	own, err := file.Stat()
	return err == nil && os.SameFile(own, info)
}

// fileSet keeps -i from transforming a file twice.
type fileSet map[string]bool

// add reports whether the file is new to the set.
func (s fileSet) add(path string) bool {
	path = realPath(path)
	isNew := !s[path]
	s[path] = true
	return isNew
}

// realPath is absolute and has no links, as far as they can be followed.
func realPath(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target // first, since Abs would take "link/.." for "."
	}
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	return path
}
