package reload

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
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
	seen    view
	since   time.Time // when seen was first seen
	readAt  time.Time
	pending bool // seen is neither loaded nor refused yet
}

// view is a filter's file and its imports at one moment.
type view struct {
	main sighting
	sources
}

func absolute(path string) (string, error) {
	abs, err := filepath.Abs(path)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return abs, nil
}

func (v view) same(w view) bool {
	return w.imports != nil && v.main.same(w.main) && maps.EqualFunc(v.imports.files, w.imports.files, sighting.same)
}

// looksSame is same without reading the files.
func (f *file) looksSame() bool {
	info, _ := os.Stat(f.path)
	if !f.seen.main.hasInfo(info) {
		return false
	}
	for name, seen := range f.seen.imports.files {
		if info, _ := fs.Stat(f.seen.imports.host, name); !seen.hasInfo(info) {
			return false
		}
	}
	return true
}

// paths returns the filter's file, and those of its imports that are on disk.
func (f *file) paths() []string {
	paths := []string{f.path}
	if f.seen.imports != nil {
		for _, seen := range f.seen.imports.files {
			if seen.path != "" {
				paths = append(paths, seen.path)
			}
		}
	}
	return paths
}

// beingWritten returns the error for a file that is open for writing, or nil if none is.
func (f *Filter) beingWritten() error {
	for i, path := range f.file.paths() {
		if !openForWriting(path) {
			continue
		}
		if i == 0 {
			path = f.name
		}
		return fmt.Errorf("%s: %w", path, errBeingWritten)
	}
	return nil
}

// mostSource is one byte over the limit, which is enough for the compiler to report it.
func (f *Filter) mostSource() int {
	return min(config.New(f.owner.compile...).Limits.Source, math.MaxInt-1) + 1
}

func (f *Filter) read() view {
	f.file.readAt = time.Now()
	main := sightFile(config.Folder(""), f.file.path, f.mostSource())
	if errors.Is(main.err, errNotRegular) {
		main.err = fmt.Errorf("%s: %w", f.name, main.err)
	}
	return view{main, f.gather(main.src)}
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
	if err := f.file.seen.main.err; err != nil {
		return f.fail(err)
	}
	return f.load(f.file.seen.sources)
}

// loadFile loads the file without waiting for it to be quiet.
func (f *Filter) loadFile() error {
	f.loading.Lock()
	defer f.loading.Unlock()
	f.look()
	// A writer that has closed the file since that look has left it changed.
	err := f.beingWritten()
	if err == nil && !f.read().same(f.file.seen) {
		err = fmt.Errorf("%s: %w", f.name, errBeingWritten)
	}
	if err != nil {
		f.file.pending = true
		return f.fail(err)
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
	if !hinted && !f.file.pending && time.Since(f.file.readAt) < rereadAfter && f.file.looksSame() {
		return 0
	}
	// This comes before the look, which then sees all that a writer did before it closed the file.
	var writing error
	if f.file.pending {
		writing = f.beingWritten()
	}
	quietFor := f.look()
	live := f.state.Load()
	shorter, cut := f.shortened(live.sources)
	switch {
	case !f.file.pending:
	case quietFor < f.owner.quiet:
		return f.owner.quiet - quietFor
	case writing != nil:
		if !errors.Is(live.status.Err, errBeingWritten) {
			_ = f.fail(writing)
		}
		return defaultPollInterval // no event tells of the close
	case cut != "":
		f.file.pending = false
		_ = f.fail(fmt.Errorf("%s: %w", cut, errCutShort))
	case shorter && quietFor < f.owner.quietIfShorter:
		return f.owner.quietIfShorter - quietFor
	default:
		_ = f.loadSeen() // the error is in the status
	}
	return 0
}

// shortened reports whether a file now holds only the start of its live text, and names one that looks cut short.
func (f *Filter) shortened(live sources) (shorter bool, cut string) {
	compare := func(name, now, was string) {
		if now != "" && len(now) < len(was) && strings.HasPrefix(was, now) {
			shorter = true
			if cutShort(now, was) {
				cut = name
			}
		}
	}
	if live.imports != nil {
		for name, now := range f.file.seen.imports.files {
			compare(filepath.Join(filepath.Dir(f.name), name), now.src, live.imports.files[name].src)
		}
	}
	compare(f.name, f.file.seen.src, live.src)
	return shorter, cut
}

// cutShort reports whether start, a prefix of whole, is what a failed copy leaves rather than an editor:
// it stops in the middle of a line, though whole does not, or has lost all the examples.
func cutShort(start, whole string) bool {
	rest := whole[len(start):]
	midLine := !strings.HasSuffix(start, "\n") && strings.HasSuffix(whole, "\n") && rest[0] != '\n' && rest[0] != '\r'
	return midLine || len(inout.Parse(start)) == 0 && len(inout.Parse(whole)) > 0
}

func (f *Filter) places() (folders, files []string) {
	f.loading.Lock()
	paths := f.file.paths()
	f.loading.Unlock()
	for _, path := range paths {
		files = append(files, path)
		if target, err := filepath.EvalSymlinks(path); err == nil {
			files = append(files, target)
		}
	}
	for _, path := range files {
		folders = append(folders, filepath.Dir(path))
	}
	return folders, files
}
