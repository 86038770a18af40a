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
	"strings"
)

// mostLinks is as in Linux.
const mostLinks = 40

var (
	errLinkLoop = errors.New("too many levels of symbolic links")
	errChanged  = errors.New("something else changed the file meanwhile, so it is left as it is")
	errCreated  = errors.New("something else created the file meanwhile, so it is left as it is")
)

// File is the new contents of a file. While they repeat the old contents they are only compared, and from the first
// difference on they are held in a temporary file beside it. Its errors name the file, not the temporary one.
type File struct {
	batch  *Batch
	name   string // as the caller gave it
	target string // after symbolic links
	old    *state // nil if there was no file

	// original is nil if it cannot be read. While it is open, no other file can get its inode number.
	original *os.File
	temp     *os.File // nil while all that is written repeats the original
	size     int64    // of what is written
}

// Create begins to replace or make the file at path, or the one that a symbolic link there points to.
func (b *Batch) Create(path string) (*File, error) {
	f := &File{batch: b, name: path}
	var err error
	f.target, f.old, err = resolve(path)
	if err != nil {
		return nil, f.fail("open", err)
	}
	if f.old != nil {
		f.original, err = os.Open(f.target)
		if err == nil {
			return f, nil
		}
	}
	if err := f.diverge(); err != nil {
		return nil, f.fail("open", err)
	}
	return f, nil
}

// resolve follows links by hand, since the last may point to a file that is yet to be made.
// Paths are never cleaned: after a linked folder, ".." is not the parent that it seems.
func resolve(path string) (string, *state, error) {
	for range mostLinks {
		info, err := os.Lstat(path)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return path, nil, nil
		case err != nil:
			return "", nil, err
		case info.Mode()&fs.ModeSymlink == 0:
			found, err := stateOf(path, info)
			return path, found, err
		}
		link, err := os.Readlink(path)
		if err != nil {
			return "", nil, err
		}
		if !filepath.IsAbs(link) {
			link = folderOf(path) + link
		}
		path = link
	}
	return "", nil, errLinkLoop
}

// folderOf returns path up to and with its last separator.
func folderOf(path string) string {
	dir, _ := filepath.Split(path)
	return dir
}

func (f *File) Write(p []byte) (int, error) {
	if f.temp == nil {
		if f.repeats(p) {
			f.size += int64(len(p))
			return len(p), nil
		}
		if err := f.diverge(); err != nil {
			return 0, f.fail("write", err)
		}
	}
	n, err := f.temp.Write(p)
	f.size += int64(n)
	return n, f.fail("write", err)
}

// IsTemporary reports whether a file name is one that this package gives.
func IsTemporary(name string) bool {
	return strings.HasPrefix(name, ".kxrun-") && strings.HasSuffix(name, ".tmp")
}

// IsEmpty reports whether nothing has been written.
func (f *File) IsEmpty() bool { return f.size == 0 }

// repeats reports whether p is what comes next in the original.
func (f *File) repeats(p []byte) bool {
	var block [32 << 10]byte
	for offset := f.size; len(p) > 0; {
		n, _ := f.original.ReadAt(block[:min(len(p), len(block))], offset)
		if n == 0 || !bytes.Equal(block[:n], p[:n]) {
			return false
		}
		p, offset = p[n:], offset+int64(n)
	}
	return true
}

// diverge makes the temporary file, and fills it with what has been repeated so far.
func (f *File) diverge() error {
	// The contents may be secret: none but the owner can read them until they have the original's mode.
	mode := fs.FileMode(0o600)
	if f.old == nil {
		mode = 0o666
	}
	var err error
	f.temp, err = createTracked(fmt.Sprintf("%s.kxrun-%016x.tmp", folderOf(f.target), rand.Uint64()), mode)
	if err != nil {
		return fmt.Errorf("cannot create a file in its folder: %w", cause(err))
	}
	if f.size == 0 {
		return nil
	}
	_, err = io.CopyN(f.temp, f.original, f.size)
	if errors.Is(err, io.EOF) {
		return errChanged
	}
	return err
}

// Commit puts the new contents in the file's place, with the permissions that the file has by then.
// It reports whether it did: a file that has these contents already is not touched.
func (f *File) Commit() (bool, error) {
	defer f.Discard()
	if f.temp == nil && f.size == f.old.Size() {
		_, err := f.current()
		return false, f.fail("replace", err)
	}
	if err := f.commit(); err != nil {
		return false, f.fail("replace", err)
	}
	forgetTracked(f.temp.Name())
	f.batch.add(folderOf(f.target))
	return true, nil
}

func (f *File) commit() error {
	if f.temp == nil {
		if err := f.diverge(); err != nil {
			return err
		}
	}
	// Without the sync, a crash could leave the new name on an empty file.
	// It is slow, so it comes before the last look at the original.
	if err := f.temp.Sync(); err != nil {
		return err
	}
	if f.old == nil {
		if err := f.temp.Close(); err != nil {
			return err
		}
		return renameUnlessTaken(f.temp.Name(), f.target)
	}
	now, err := f.current()
	if err != nil {
		return err
	}
	if err := errors.Join(copyPermissions(f.temp, now), f.temp.Close()); err != nil {
		return err
	}
	f.original.Close() // Windows does not replace a file that is open
	return os.Rename(f.temp.Name(), f.target)
}

// current looks at the original again. It is an error if that was written to since Create, as a live log is,
// or if the name now stands for another file or none. Replacing it would undo someone's work.
func (f *File) current() (*state, error) {
	target, now, err := resolve(f.name)
	if err == nil && (target != f.target || now == nil || !f.old.hasContentsOf(now)) {
		return nil, errChanged
	}
	return now, err
}

// renameUnlessTaken uses a hard link, which unlike a rename fails if the name exists.
func renameUnlessTaken(from, to string) error {
	if os.Link(from, to) == nil {
		return os.Remove(from)
	}
	if _, err := os.Lstat(to); err == nil {
		return errCreated
	}
	return os.Rename(from, to) // the file system has no hard links
}

// Discard drops the new contents. After Commit it does nothing.
func (f *File) Discard() {
	f.original.Close()
	if f.temp != nil {
		f.temp.Close()
		removeTracked(f.temp.Name())
	}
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
