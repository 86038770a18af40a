package reload

import (
	"context"
	"slices"
	"time"

	"github.com/fsnotify/fsnotify"
)

// closePatience bounds how long Close waits for the system to release its watches.
const closePatience = time.Second

// notifier turns the system's events into hints. It keeps fsnotify on goroutines of its own, so that a call which
// blocks there can delay hints, but never polling or Close.
type notifier struct {
	hints   chan struct{} // says that something may have changed
	folders chan []string // the latest folders to watch
	stopped chan struct{}
	matters func(fsnotify.Event) bool
}

func newNotifier(matters func(fsnotify.Event) bool) *notifier {
	return &notifier{make(chan struct{}, 1), make(chan []string, 1), make(chan struct{}), matters}
}

// watch asks for events from these folders and no others. It never blocks, as only one goroutine calls it.
func (n *notifier) watch(folders []string) {
	select {
	case <-n.folders:
	default:
	}
	n.folders <- folders
}

func (n *notifier) hint() {
	select {
	case n.hints <- struct{}{}:
	default:
	}
}

// run keeps the watches until ctx is done. Polling covers a folder that cannot be watched, so it ignores errors.
func (n *notifier) run(ctx context.Context) {
	defer close(n.stopped)
	var system *fsnotify.Watcher
	var watched []string
	release := func() {
		if system != nil {
			_ = system.Close()
		}
	}
	defer release()
	for {
		select {
		case <-ctx.Done():
			return
		case folders := <-n.folders:
			// Other folders get a new Watcher, since Remove can panic once two watched paths have led to one folder.
			renew := system == nil || !slices.Equal(folders, watched)
			if renew {
				release()
				system, watched = n.open(), folders
			}
			if system == nil {
				continue
			}
			// Adding a path again moves its watch to the folder that is there now.
			for _, folder := range folders {
				_ = system.Add(folder)
			}
			if renew {
				n.hint() // for a change just before the watch began
			}
		}
	}
}

// open returns nil if the system has no watcher to give.
func (n *notifier) open() *fsnotify.Watcher {
	system, err := fsnotify.NewWatcher()
	if err != nil {
		return nil
	}
	go n.drain(system)
	return system
}

// drain must never call system, which sends some errors while it holds the lock that its methods take.
func (n *notifier) drain(system *fsnotify.Watcher) {
	for events, lost := system.Events, system.Errors; events != nil || lost != nil; {
		select {
		case event, open := <-events:
			if !open {
				events = nil
			} else if n.matters(event) {
				n.hint()
			}
		case _, open := <-lost:
			if !open {
				lost = nil
			} else {
				n.hint()
			}
		}
	}
}

// wait returns when run has, or is taken to be stuck.
func (n *notifier) wait() {
	select {
	case <-n.stopped:
	case <-time.After(closePatience):
	}
}
