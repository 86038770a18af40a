package reload

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/sst/syntax"
)

// snapshot is a file system that reads each file from the host's once, and then serves what it read.
// A program is compiled from the snapshot that was seen to be quiet, so a later write cannot slip in.
type snapshot struct {
	host  fs.FS
	room  int // bytes left to read; one over the limit is enough for the compiler to report it
	files map[string]sighting
}

// sources is a program's text with that of its imports, at one moment.
type sources struct {
	src     string
	imports *snapshot
	whole   string // src and every import, the standard library's too
}

// gather reads the files that src imports. One that is missing is remembered too, so that its arrival is a change.
func (f *Filter) gather(src string) sources {
	c := config.New(f.owner.compile...)
	imports := &snapshot{host: c.Imports, room: f.mostSource(), files: map[string]sighting{}}
	imports.use(c)
	return sources{src, imports, syntax.ScanImports(src, c).WithImports(src)}
}

// use is a compile option.
func (s *snapshot) use(c *config.Config) {
	if s.host != nil {
		c.Imports = s
	}
}

func (s *snapshot) sight(name string) sighting {
	seen, known := s.files[name]
	if !known {
		seen = sightFile(s.host, name, s.room)
		s.files[name], s.room = seen, s.room-len(seen.src)
	}
	return seen
}

func (s *snapshot) Stat(name string) (fs.FileInfo, error) {
	seen := s.sight(name)
	return seen.info, seen.err
}

func (s *snapshot) Open(name string) (fs.File, error) {
	seen := s.sight(name)
	if seen.err != nil {
		return nil, seen.err
	}
	return sightedFile{strings.NewReader(seen.src), seen.info}, nil
}

type sightedFile struct {
	io.Reader
	info fs.FileInfo
}

func (f sightedFile) Stat() (fs.FileInfo, error) { return f.info, nil }

func (sightedFile) Close() error { return nil }

// sighting is a file at one moment.
type sighting struct {
	path string      // on disk, or "" if the file is not there
	info fs.FileInfo // nil if the file cannot be found
	src  string
	err  error
}

var errNotRegular = errors.New("not a regular file")

func sightFile(fsys fs.FS, name string, most int) sighting {
	info, err := fs.Stat(fsys, name)
	if err != nil {
		return sighting{err: err}
	}
	if !info.Mode().IsRegular() {
		return sighting{info: info, err: errNotRegular} // opening a pipe would block
	}
	r, err := fsys.Open(name)
	if err != nil {
		return sighting{info: info, err: err}
	}
	defer r.Close()
	src, err := io.ReadAll(io.LimitReader(r, int64(most)))
	seen := sighting{info: info, src: string(src), err: err}
	if onDisk, ok := r.(*os.File); ok {
		seen.path = onDisk.Name()
	}
	return seen
}

func (s sighting) same(t sighting) bool {
	return s.hasInfo(t.info) && s.src == t.src && (s.err == nil) == (t.err == nil)
}

func (s sighting) hasInfo(info fs.FileInfo) bool {
	if s.info == nil || info == nil {
		return s.info == nil && info == nil
	}
	return (s.path == "" || os.SameFile(s.info, info)) &&
		s.info.Size() == info.Size() && s.info.Mode() == info.Mode() && s.info.ModTime().Equal(info.ModTime())
}
