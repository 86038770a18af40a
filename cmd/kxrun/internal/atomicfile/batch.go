package atomicfile

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"sync"
)

// Waiters is how many files are best synced at once. A file system syncs many in about the time of one.
const Waiters = 30

// Batch is a set of replacements. Its zero value is ready, and it is safe for concurrent use.
type Batch struct {
	mu      sync.Mutex
	folders map[string]bool
}

func (b *Batch) add(folder string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.folders == nil {
		b.folders = map[string]bool{}
	}
	b.folders[folder] = true
}

// Sync makes the commits so far outlast a crash. Until its folder is synced, a file may come back as it was.
// Each folder is synced once, however many of its files were replaced.
func (b *Batch) Sync() error {
	b.mu.Lock()
	defer b.mu.Unlock()
	folders := slices.Collect(maps.Keys(b.folders))
	errs := make([]error, len(folders))
	var syncing sync.WaitGroup
	for first := range min(len(folders), Waiters) {
		syncing.Go(func() {
			for i := first; i < len(folders); i += Waiters {
				errs[i] = syncFolder(cmp.Or(folders[i], "."))
			}
		})
	}
	syncing.Wait()
	clear(b.folders)
	return errors.Join(errs...)
}
