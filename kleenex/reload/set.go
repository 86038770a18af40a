package reload

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

const extension = ".kex"

// Set holds a [Filter] for each .kex file in a folder, named as the file without its extension. Hidden files and
// sub-folders are left out. A new file joins once it loads; a deleted one keeps its last good program.
// A Set is safe for concurrent use.
type Set struct {
	dir, abs string
	owner    *owner

	filters atomic.Pointer[map[string]*Filter] // replaced, never changed; holds those that have never loaded too

	listing    sync.Mutex
	unlistable bool // and that has been reported
}

// WatchDir returns a set that follows the folder dir until it is closed.
// If the folder or any program in it cannot be loaded now, that is an error.
func WatchDir(dir string, opts ...Option) (*Set, error) {
	abs, err := absolute(dir)
	if err != nil {
		return nil, err
	}
	s := &Set{dir: dir, abs: abs, owner: newOwner(opts)}
	s.filters.Store(&map[string]*Filter{})
	if err := s.loadAll((*Filter).loadFirst); err != nil {
		return nil, err
	}
	s.owner.follow(s)
	return s, nil
}

// Lookup returns the filter of that name, if it has a program. The filter stays valid and up to date.
func (s *Set) Lookup(name string) (*Filter, bool) {
	if f := (*s.filters.Load())[name]; f != nil && f.Program() != nil {
		return f, true
	}
	return nil, false
}

// Status returns the status of each file by name. One that has never loaded has no Version.
func (s *Set) Status() map[string]Status {
	all := map[string]Status{}
	for name, f := range *s.filters.Load() {
		if status := f.Status(); status.Version != "" || status.Err != nil {
			all[name] = status
		}
	}
	return all
}

// Reload looks for new files, calls [Filter.Reload] for every file, and joins the errors.
func (s *Set) Reload() error {
	defer s.owner.deliver()
	return s.loadAll((*Filter).loadFile)
}

// Close stops all loading. The filters go on running their last programs.
func (s *Set) Close() error {
	s.owner.close()
	return nil
}

func (s *Set) loadAll(load func(*Filter) error) error {
	errs := []error{s.list()}
	filters := *s.filters.Load()
	for _, name := range slices.Sorted(maps.Keys(filters)) {
		errs = append(errs, load(filters[name]))
	}
	return errors.Join(errs...)
}

// isProgramFile leaves out the locks and drafts that editors keep beside a file.
func isProgramFile(name string) bool {
	return strings.HasSuffix(name, extension) && !strings.HasPrefix(name, ".")
}

// list adds a filter for each new file, and drops those whose files went before they ever loaded.
func (s *Set) list() error {
	s.listing.Lock()
	defer s.listing.Unlock()
	entries, err := os.ReadDir(s.abs)
	if err != nil && !s.unlistable {
		s.owner.announce(Status{Name: s.dir, Err: err}, func() {})
	}
	s.unlistable = err != nil
	if s.unlistable {
		return err
	}
	filters := maps.Clone(*s.filters.Load())
	maps.DeleteFunc(filters, func(_ string, f *Filter) bool { return f.abandoned() })
	for _, entry := range entries {
		name := strings.TrimSuffix(entry.Name(), extension)
		if isProgramFile(entry.Name()) && !entry.IsDir() && filters[name] == nil {
			f := newFilter(filepath.Join(s.dir, entry.Name()), s.owner)
			f.member, f.file = true, &file{path: filepath.Join(s.abs, entry.Name())}
			filters[name] = f
		}
	}
	s.filters.Store(&filters)
	return nil
}

func (f *Filter) abandoned() bool {
	if f.Program() != nil {
		return false
	}
	_, err := os.Lstat(f.file.path)
	return errors.Is(err, fs.ErrNotExist)
}

func (s *Set) check(hinted bool) (soon time.Duration) {
	_ = s.list() // it has reported its error
	for _, f := range *s.filters.Load() {
		soon = sooner(soon, f.check(hinted))
	}
	return soon
}

func (s *Set) places() (folders, files []string) {
	folders = []string{s.abs}
	for _, f := range *s.filters.Load() {
		itsFolders, itsFiles := f.places()
		folders, files = append(folders, itsFolders...), append(files, itsFiles...)
	}
	return folders, files
}
