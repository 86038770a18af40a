package atomicfile

import (
	"cmp"
	"errors"
	"sync"
)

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
	var err error
	for folder := range b.folders {
		err = errors.Join(err, syncFolder(cmp.Or(folder, ".")))
	}
	clear(b.folders)
	return err
}
