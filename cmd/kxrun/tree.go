package main

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"iter"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/kxrun/kx/cmd/kxrun/internal/atomicfile"
	"github.com/kxrun/kx/cmd/kxrun/internal/walk"
)

// treeFlags says which files of a folder are inputs.
type treeFlags struct {
	isOffered bool // the command has these flags
	recursive bool
	walk.Options
}

func (f *treeFlags) register(cmd *cobra.Command) {
	f.isOffered = true
	flags := cmd.Flags()
	flags.BoolVarP(&f.recursive, "recursive", "r", false, "take the files in folders, except ignored, hidden and binary ones")
	flags.StringArrayVarP(&f.Globs, "glob", "g", nil, "with -r, take only files that match `GLOB`, or with !GLOB leave them out")
	flags.BoolVar(&f.Hidden, "hidden", false, "with -r, take hidden files too")
	flags.BoolVar(&f.NoIgnore, "no-ignore", false, "with -r, do not heed .gitignore and .ignore")
}

// newWalker returns nil without -r.
func (f *treeFlags) newWalker(cmd *cobra.Command) (*walk.Walker, error) {
	if f.recursive {
		return walk.New(f.Options)
	}
	if len(f.Globs) > 0 || f.Hidden || f.NoIgnore {
		return nil, usageError(cmd, "--glob, --hidden and --no-ignore choose among the files of a folder, so they need -r")
	}
	return nil, nil
}

// entry is an input that is yet to be opened.
type entry struct {
	path    string
	isFound bool  // by -r, where the others were named
	err     error // why a part of the tree cannot be listed
}

// entries lists the inputs, with the files in each folder if -r is given.
func (j *job) entries() iter.Seq[entry] {
	return func(yield func(entry) bool) {
		isOutput := j.outputTest()
		for _, name := range j.inputs {
			if j.walker == nil || name == standard || !isFolder(name) {
				if !yield(entry{path: name}) {
					return
				}
				continue
			}
			for path, err := range j.walker.Files(name) {
				if (err != nil || !isOutput(path)) && !yield(entry{path, true, err}) {
					return
				}
			}
		}
	}
}

// outputTest returns a test for the files that this run writes, as in "kxrun -r --diff … > all.patch".
func (j *job) outputTest() func(path string) bool {
	output, err := os.Stat(j.output)
	hasFile := err == nil
	if stdout, ok := j.con.stdout.(*os.File); ok && !hasFile {
		output, hasFile = regularFile(stdout)
	}
	return func(path string) bool {
		if atomicfile.IsTemporary(filepath.Base(path)) {
			return true
		}
		if !hasFile {
			return false
		}
		info, err := os.Stat(path)
		return err == nil && os.SameFile(info, output)
	}
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// errBinary ends the work on a file that -r found, and that is no text. It is not reported.
var errBinary = errors.New("the file is binary")

// refuseBinary takes a zero byte to mean that a file is binary. An edit can be dropped until its end, but output
// that is written cannot be taken back, so there the start of the file decides.
func (j *job) refuseBinary(in *input) error {
	check := func(piece []byte, _ bool) error {
		if bytes.IndexByte(piece, 0) >= 0 {
			return errBinary
		}
		return nil
	}
	if j.edits() {
		in.watch(check)
		return nil
	}
	const startSize = 64 << 10
	buffered := bufio.NewReaderSize(in.text, startSize)
	in.text = buffered
	start, err := buffered.Peek(startSize)
	if err := check(start, false); err != nil {
		return err
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}
