package main

import (
	"fmt"
	"io"
	"iter"
	"os"
	"runtime"
	"sync"

	"github.com/kxrun/kx/cmd/kxrun/internal/atomicfile"
)

// edits reports whether each file gets its own output, as with -i and --diff.
func (f *fileFlags) edits() bool { return f.inPlace || f.diff }

// edit is what came of one file.
type edit struct {
	isChanged bool
	patch     string // for --diff
	err       error
}

// runEdits writes patches to w. It goes on after a failure, since no file depends on another.
func (j *job) runEdits(t namedTransform, w io.Writer) (exitStatus, error) {
	do, workers := j.replace, 1
	if j.diff {
		do = j.preview
	}
	if j.walker != nil {
		workers = runtime.GOMAXPROCS(0)
		if !j.diff {
			workers += atomicfile.Waiters
		}
	}
	status, files, changed := exitDone, 0, 0
	for e := range inOrder(j.distinctEntries(), workers, func(file entry) edit { return do(t, file) }) {
		status = max(status, j.con.report(e.err))
		files++
		if e.isChanged {
			changed++
		}
		if e.patch == "" {
			continue
		}
		if _, err := io.WriteString(w, paletteFor(w).paintDiff(e.patch)); err != nil {
			return exitTrouble, err
		}
	}
	status = max(status, j.con.report(j.batch.Sync()))
	if _, isWatched := terminal(j.con.stderr); !j.diff && (j.walker != nil || isWatched) {
		skipped := int(j.binaryFiles.Load())
		text := fmt.Sprintf("%s changed, of %d", count(changed, "file"), files-skipped)
		if skipped > 0 {
			text += "; " + count(skipped, "binary file") + " skipped"
		}
		if files == 0 && len(j.tree.Globs) > 0 {
			text += paletteFor(j.con.stderr).hint("no file matches the globs; one must match a whole name, as '*.txt' does")
		}
		j.con.note(text)
	}
	return exitStatus(status), nil
}

// distinctEntries leaves out a file that has come before, as when a pattern matches both it and a link to it.
func (j *job) distinctEntries() iter.Seq[entry] {
	return func(yield func(entry) bool) {
		done := fileSet{}
		for file := range j.entries() {
			if (len(j.inputs) == 1 || file.err != nil || done.add(file.path)) && !yield(file) {
				return
			}
		}
	}
}

// inOrder works on several files at once, and yields the results in the order of the files.
func inOrder(files iter.Seq[entry], workers int, do func(entry) edit) iter.Seq[edit] {
	return func(yield func(edit) bool) {
		tasks := make(chan func(), workers)
		var running sync.WaitGroup
		defer running.Wait()
		defer close(tasks)
		for range workers {
			running.Go(func() {
				for task := range tasks {
					task()
				}
			})
		}
		// Most files are done at once, and should not wait for the few that are written.
		var pending []chan edit
		mostPending := 1 + (workers-1)*32
		for file := range files {
			result := make(chan edit, 1)
			pending = append(pending, result)
			tasks <- func() { result <- do(file) }
			for len(pending) >= mostPending || len(pending) > 0 && len(pending[0]) > 0 {
				if !yield(<-pending[0]) {
					return
				}
				pending = pending[1:]
			}
		}
		for _, result := range pending {
			if !yield(<-result) {
				return
			}
		}
	}
}

// replace is the edit of -i.
func (j *job) replace(t namedTransform, file entry) edit {
	if err := file.checkRegular(); err != nil {
		return edit{err: err}
	}
	out, err := j.batch.Create(file.path)
	if err != nil {
		return edit{err: err}
	}
	defer out.Discard()
	mayDiffer := false
	err = j.withInput(file, out, func(in *input) error {
		mayDiffer, err = j.rewrite(t, in, out)
		return err
	})
	if err != nil || !mayDiffer {
		return edit{err: err}
	}
	isChanged, err := out.Commit()
	return edit{isChanged: isChanged, err: err}
}

func (e entry) checkRegular() error {
	if e.isFound {
		return e.err
	}
	info, err := os.Stat(e.path)
	if err != nil || info.Mode().IsRegular() {
		return err
	}
	err = fmt.Errorf("%s: -i needs a regular file", e.path)
	if info.IsDir() {
		return withHint(err, folderRemedy)
	}
	return err
}
