// Package atomicfile replaces a file in one step, so that a failure or a kill leaves the original whole.
package atomicfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// mostLinks is as in Linux.
const mostLinks = 40

var (
	errLinkLoop = errors.New("too many levels of symbolic links")
	errChanged  = errors.New("something else changed the file meanwhile, so it is left as it is")
)

// File is the new contents of a file, held in a temporary file beside it. Its errors name the file, not the temporary one.
type File struct {
	name   string      // as the caller gave it
	target string      // after symbolic links
	old    fs.FileInfo // nil if there was no file
	temp   *os.File
}

// Create begins to replace or make the file at path, or the one that a symbolic link there points to.
func Create(path string) (*File, error) {
	f := &File{name: path}
	if err := f.resolve(); err != nil {
		return nil, f.fail("open", err)
	}
	// The contents may be secret: none but the owner can read them until they have the original's mode.
	mode := fs.FileMode(0o600)
	if f.old == nil {
		mode = 0o666
	}
	dir, _ := filepath.Split(f.target)
	var err error
	if f.temp, err = createTracked(fmt.Sprintf("%s.kxrun-%016x.tmp", dir, rand.Uint64()), mode); err != nil {
		return nil, f.fail("open", fmt.Errorf("cannot create a file in its folder: %w", cause(err)))
	}
	return f, nil
}

// resolve follows links by hand, since the last may point to a file that is yet to be made.
// Paths are never cleaned: after a linked folder, ".." is not the parent that it seems.
func (f *File) resolve() error {
	f.target = f.name
	for range mostLinks {
		info, err := os.Lstat(f.target)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return nil
		case err != nil:
			return err
		case info.Mode()&fs.ModeSymlink == 0:
			f.old = info
			return nil
		}
		link, err := os.Readlink(f.target)
		if err != nil {
			return err
		}
		if dir, _ := filepath.Split(f.target); !filepath.IsAbs(link) {
			link = dir + link
		}
		f.target = link
	}
	return errLinkLoop
}

func (f *File) Write(p []byte) (int, error) {
	n, err := f.temp.Write(p)
	return n, f.fail("write", err)
}

// Commit puts the new contents in the file's place, with its mode and, where that is allowed, its owner.
// A file that has these contents already is not touched.
func (f *File) Commit() error {
	defer f.Discard()
	return f.fail("replace", f.commit())
}

func (f *File) commit() error {
	if f.old != nil {
		if f.isUnchanged() {
			return nil
		}
		// In this order, since a change of owner clears the set-ID bits.
		if err := setMode(f.temp, copyOwner(f.temp, f.old)); err != nil {
			return err
		}
	}
	// Without the sync, a crash could leave the new name on an empty file.
	if err := errors.Join(f.temp.Sync(), f.temp.Close()); err != nil {
		return err
	}
	if f.isStale() {
		return errChanged
	}
	return os.Rename(f.temp.Name(), f.target)
}

func setMode(file *os.File, mode fs.FileMode) error {
	if err := file.Chmod(mode); !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	return nil
}

// isStale reports whether the original was written to since Create, as a live log is. Replacing it would lose that.
func (f *File) isStale() bool {
	now, err := os.Stat(f.target)
	return err == nil && f.old != nil && (now.Size() != f.old.Size() || !now.ModTime().Equal(f.old.ModTime()))
}

func (f *File) isUnchanged() bool {
	if info, err := f.temp.Stat(); err != nil || info.Size() != f.old.Size() {
		return false
	}
	old, err := os.Open(f.target)
	if err != nil {
		return false
	}
	defer old.Close()
	const block = 64 << 10
	a, b := make([]byte, block), make([]byte, block)
	for offset := int64(0); ; offset += block {
		n, errA := old.ReadAt(a, offset)
		m, errB := f.temp.ReadAt(b, offset)
		if !bytes.Equal(a[:n], b[:m]) {
			return false
		}
		if errA != nil || errB != nil {
			return errors.Is(errA, io.EOF) && errors.Is(errB, io.EOF)
		}
	}
}

// Discard drops the new contents. After Commit it does nothing.
func (f *File) Discard() {
	f.temp.Close()
	removeTracked(f.temp.Name())
}

func (f *File) fail(op string, err error) error {
	if err == nil {
		return nil
	}
	return &fs.PathError{Op: op, Path: f.name, Err: cause(err)}
}

// cause strips the paths from an error of package os.
func cause(err error) error {
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		return failed.Err
	}
	if failed, ok := errors.AsType[*os.LinkError](err); ok {
		return failed.Err
	}
	return err
}
