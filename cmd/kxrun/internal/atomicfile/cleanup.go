package atomicfile

import (
	"io/fs"
	"os"
	"os/signal"
	"sync"
)

var (
	// temporary holds the paths of the files to remove if a signal ends the process.
	temporary sync.Map
	// creating is shared by all who make a file, as that may wait for the disk. A signal takes it for good.
	creating     sync.RWMutex
	watchSignals sync.Once
)

func createTracked(path string, mode fs.FileMode) (*os.File, error) {
	watchSignals.Do(removeOnSignal)
	creating.RLock()
	defer creating.RUnlock()
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, mode)
	if err == nil {
		temporary.Store(path, true)
	}
	return file, err
}

func removeTracked(path string) {
	if _, isTracked := temporary.Load(path); isTracked {
		os.Remove(path)
		forgetTracked(path)
	}
}

// forgetTracked is for a file that has been renamed or removed.
func forgetTracked(path string) { temporary.Delete(path) }

func removeOnSignal() {
	caught := make(chan os.Signal, 1)
	for _, s := range endingSignals() {
		if !signal.Ignored(s) { // as under nohup
			signal.Notify(caught, s)
		}
	}
	go func() {
		s := <-caught
		creating.Lock()
		for path := range temporary.Range {
			os.Remove(path.(string))
		}
		signal.Stop(caught)
		dieOf(s)
	}()
}
