//go:build amd64 && (linux || darwin || freebsd || netbsd || openbsd || dragonfly || windows)

package pages

import (
	"runtime"
	"sync/atomic"
	"unsafe"
)

// ErrUnavailable says why this platform has no native code, or is nil.
var ErrUnavailable error

//go:noescape
func call(code uintptr, frame unsafe.Pointer)

// The collector does not see mapped pages. Under a large heap, dropped programs could use up the process's mappings
// before it runs, so it is started once the pages have doubled since it last was.
const (
	pageSize      = 4096
	leastToReview = 16 << 20
)

var (
	mappedBytes atomic.Int64
	leastMapped atomic.Int64 // since the collector was last started
	collecting  atomic.Bool
)

// mapText puts text in pages that are executable, and by then no longer writable, for as long as owner is reachable.
func mapText(owner *Code, text []byte) (uintptr, error) {
	size := (len(text) + pageSize - 1) &^ (pageSize - 1)
	start, unmap, err := mapSealed(text, size)
	if err != nil {
		return 0, err
	}
	runtime.AddCleanup(owner, func(size int64) {
		unmap()
		if left := mappedBytes.Add(-size); left < leastMapped.Load() {
			leastMapped.Store(left)
		}
	}, int64(size))
	if mapped := mappedBytes.Add(int64(size)); mapped > 2*leastMapped.Load()+leastToReview && collecting.CompareAndSwap(false, true) {
		leastMapped.Store(mapped)
		go func() {
			runtime.GC()
			collecting.Store(false)
		}()
	}
	return start, nil
}
