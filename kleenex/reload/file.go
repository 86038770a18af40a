package reload

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/inout"
)

const (
	// rereadAfter bounds how long a change goes unseen that keeps the file's size and time, and raises no event.
	rereadAfter = time.Second
	// firstLoadPatience lets a service start while its program is being copied into place.
	firstLoadPatience = time.Second
)

var (
	errBeingWritten = errors.New("the file is still open for writing")
	errCutShort     = errors.New("the file looks cut short: it is only the start of the live program; " +
		"if that is meant, force a reload or change any of what is left")
)

// file is what is known of a filter's file.
type file struct {
	path    string // absolute, as the process may change its directory
	seen    sighting
	since   time.Time // when seen was first seen
	readAt  time.Time
	pending bool // seen is neither loaded nor refused yet
}

// sighting is a file at one moment.
type sighting struct {
	info fs.FileInfo // nil if the file cannot be found
	src  string
	err  error
}

func absolute(path string) (string, error) {
	abs, err := filepath.Abs(path)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return abs, nil
}

func sameInfo(a, b fs.FileInfo) bool {
	if a == nil || b == nil {
		return a == b
	}
	return os.SameFile(a, b) && a.Size() == b.Size() && a.Mode() == b.Mode() && a.ModTime().Equal(b.ModTime())
}

func (s sighting) same(t sighting) bool {
	return sameInfo(s.info, t.info) && s.src == t.src && (s.err == nil) == (t.err == nil)
}

func (f *Filter) read() sighting {
	f.file.readAt = time.Now()
	info, err := os.Stat(f.file.path)
	if err != nil {
		return sighting{err: err}
	}
	if !info.Mode().IsRegular() {
		// Opening a pipe would block.
		return sighting{info: info, err: fmt.Errorf("%s: not a regular file", f.name)}
	}
	r, err := os.Open(f.file.path)
	if err != nil {
		return sighting{info: info, err: err}
	}
	defer r.Close()
	// One byte over the limit is enough for the compiler to report it.
	limit := min(config.New(f.owner.compile...).Limits.Source, math.MaxInt-1)
	src, err := io.ReadAll(io.LimitReader(r, int64(limit)+1))
	return sighting{info, string(src), err}
}

// look reads the file, and returns how long it has been as it is.
func (f *Filter) look() time.Duration {
	if now := f.read(); !now.same(f.file.seen) {
		f.file.seen, f.file.since, f.file.pending = now, time.Now(), true
		return 0
	}
	return f.file.readAt.Sub(f.file.since)
}

func (f *Filter) loadSeen() error {
	f.file.pending = false
	if err := f.file.seen.err; err != nil {
		return f.fail(err)
	}
	return f.load(f.file.seen.src)
}

// loadFile loads the file without waiting for it to be quiet.
func (f *Filter) loadFile() error {
	f.loading.Lock()
	defer f.loading.Unlock()
	f.look()
	// A writer that has closed the file since that look has left it changed.
	if openForWriting(f.file.path) || !f.read().same(f.file.seen) {
		f.file.pending = true
		return f.fail(fmt.Errorf("%s: %w", f.name, errBeingWritten))
	}
	return f.loadSeen()
}

func (f *Filter) loadFirst() error {
	for start := time.Now(); ; time.Sleep(quietTime) {
		if err := f.loadFile(); !errors.Is(err, errBeingWritten) || time.Since(start) > firstLoadPatience {
			return err
		}
	}
}

// check loads the file if it has changed and then been quiet. It returns how soon to check again, or 0 for no hurry.
func (f *Filter) check(hinted bool) time.Duration {
	f.loading.Lock()
	defer f.loading.Unlock()
	if !hinted && !f.file.pending && time.Since(f.file.readAt) < rereadAfter {
		if info, _ := os.Stat(f.file.path); sameInfo(info, f.file.seen.info) {
			return 0
		}
	}
	// This comes before the look, which then sees all that a writer did before it closed the file.
	writing := f.file.pending && openForWriting(f.file.path)
	quietFor := f.look()
	live, src := f.state.Load(), f.file.seen.src
	shorter := src != "" && len(src) < len(live.src) && strings.HasPrefix(live.src, src)
	switch {
	case !f.file.pending:
	case quietFor < f.owner.quiet:
		return f.owner.quiet - quietFor
	case writing:
		if !errors.Is(live.status.Err, errBeingWritten) {
			_ = f.fail(fmt.Errorf("%s: %w", f.name, errBeingWritten))
		}
		return defaultPollInterval // no event tells of the close
	case shorter && cutShort(src, live.src):
		f.file.pending = false
		_ = f.fail(fmt.Errorf("%s: %w", f.name, errCutShort))
	case shorter && quietFor < f.owner.quietIfShorter:
		return f.owner.quietIfShorter - quietFor
	default:
		_ = f.loadSeen() // the error is in the status
	}
	return 0
}

// cutShort reports whether start, a prefix of whole, is what a failed copy leaves rather than an editor:
// it stops in the middle of a line, though whole does not, or has lost all the examples.
func cutShort(start, whole string) bool {
	rest := whole[len(start):]
	midLine := !strings.HasSuffix(start, "\n") && strings.HasSuffix(whole, "\n") && rest[0] != '\n' && rest[0] != '\r'
	return midLine || len(inout.Parse(start)) == 0 && len(inout.Parse(whole)) > 0
}

func (f *Filter) places() (folders, files []string) {
	files = []string{f.file.path}
	if target, err := filepath.EvalSymlinks(f.file.path); err == nil {
		files = append(files, target)
	}
	for _, path := range files {
		folders = append(folders, filepath.Dir(path))
	}
	return folders, files
}
