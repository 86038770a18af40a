package reload

import (
	"path/filepath"
	"slices"
	"sync/atomic"
	"time"

	"github.com/fsnotify/fsnotify"
)

// followed is a Filter with a file, or a Set.
type followed interface {
	// check loads what has changed; hinted says that an event came. It returns how soon to check again, or 0.
	check(hinted bool) time.Duration
	// places returns the folders whose events matter, and the files in them.
	places() (folders, files []string)
}

const (
	// gatherEvents makes one check of a burst of writes.
	gatherEvents = 2 * time.Millisecond
	// configMapLink is the symbolic link that Kubernetes swaps to change all of a volume's files.
	configMapLink = "..data"
)

// watcher decides when to check. Events only make that sooner: polling goes on beside them, as a file system
// may accept a watch and never send any, and a link higher up in the path can change unseen.
type watcher struct {
	owner  *owner
	target followed

	notifier *notifier
	names    atomic.Pointer[map[string]bool] // of the files that matter; the notifier reads it
	aimedAt  time.Time
}

func (o *owner) follow(target followed) {
	w := &watcher{owner: o, target: target}
	w.notifier = newNotifier(w.matters)
	o.stopped = make(chan struct{})
	o.begin()
	go o.notify(w.notifier, o.ctx)
	go w.run()
}

func (w *watcher) run() {
	defer close(w.owner.stopped)
	defer w.notifier.wait()
	timer := time.NewTimer(0)
	defer timer.Stop()
	hinted := true
	for {
		select {
		case <-w.owner.ctx.Done():
			return
		case <-w.notifier.hints:
			if !hinted {
				hinted = true
				timer.Reset(gatherEvents)
			}
		case <-timer.C:
			timer.Reset(w.check(hinted))
			hinted = false
		}
	}
}

// check returns the time until the next.
func (w *watcher) check(hinted bool) time.Duration {
	if hinted || time.Since(w.aimedAt) > rereadAfter {
		w.aim()
	}
	soon := w.target.check(hinted)
	w.owner.deliver()
	return sooner(soon, w.owner.pollInterval)
}

// sooner returns the lesser of two waits, where 0 stands for none.
func sooner(a, b time.Duration) time.Duration {
	if a == 0 || b != 0 && b < a {
		return b
	}
	return a
}

// matters leaves out a busy log in the same folder, and the change of attributes that a read can cause.
func (w *watcher) matters(event fsnotify.Event) bool {
	name := filepath.Base(event.Name)
	return event.Op != fsnotify.Chmod && ((*w.names.Load())[name] || name == configMapLink || isProgramFile(name))
}

// aim watches the folders where the files are now. A watch on a file itself would end when an editor replaces it.
func (w *watcher) aim() {
	w.aimedAt = time.Now()
	folders, files := w.target.places()
	names := map[string]bool{}
	for _, path := range files {
		names[filepath.Base(path)] = true
	}
	w.names.Store(&names)
	slices.Sort(folders)
	w.notifier.watch(slices.Compact(folders))
}
