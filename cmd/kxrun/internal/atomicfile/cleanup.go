package atomicfile

import (
	"io/fs"
	"os"
	"os/signal"
	"sync"
)

// temporary is the set of files to remove if a signal ends the process.
var temporary struct {
	sync.Mutex
	paths map[string]bool
}

func createTracked(path string, mode fs.FileMode) (*os.File, error) {
	temporary.Lock()
	defer temporary.Unlock()
	if temporary.paths == nil {
		temporary.paths = map[string]bool{}
		removeOnSignal()
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, mode)
	if err == nil {
		temporary.paths[path] = true
	}
	return file, err
}

func removeTracked(path string) {
	temporary.Lock()
	defer temporary.Unlock()
	if temporary.paths[path] {
		os.Remove(path)
		delete(temporary.paths, path)
	}
}

// forgetTracked is for a file that has been renamed.
func forgetTracked(path string) {
	temporary.Lock()
	defer temporary.Unlock()
	delete(temporary.paths, path)
}

func removeOnSignal() {
	caught := make(chan os.Signal, 1)
	for _, s := range endingSignals() {
		if !signal.Ignored(s) { // as under nohup
			signal.Notify(caught, s)
		}
	}
	go func() {
		s := <-caught
		temporary.Lock() // for good: no file may be made from here on
		for path := range temporary.paths {
			os.Remove(path)
		}
		signal.Stop(caught)
		dieOf(s)
	}()
}
