// Package walk lists the files of a tree that a person would edit, by the rules of ripgrep: it honours .gitignore,
// passes over hidden files and follows no link.
package walk

import (
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Options changes which files are listed.
type Options struct {
	Globs    []string // as lines of .gitignore, but one that matches takes a file, and with "!" leaves it out
	Hidden   bool     // list names that start with a dot, except .git
	NoIgnore bool     // read no ignore files
}

// Walker lists files.
type Walker struct {
	Options
	globs     rules
	needsGlob bool // there is a glob without "!", so a file that matches none is left out
}

// New fails for a glob that is not valid.
func New(o Options) (*Walker, error) {
	globs, err := parseGlobs(o.Globs)
	return &Walker{o, globs, slices.ContainsFunc(globs, func(r rule) bool { return !r.isNegated })}, err
}

// folder is the place that a walk has reached, under three names. Each is empty or ends in a separator.
type folder struct {
	path     string // as the user would write it
	absolute string // for ignore files
	forGlobs string // from the working folder, or from the root of the walk if that is elsewhere
	ignores  ignores
}

// Files lists the regular files below root, in the order of their names. After an error the walk goes on, but it leaves
// out a folder whose ignore files it cannot read.
func (w *Walker) Files(root string) iter.Seq2[string, error] {
	return func(yield func(string, error) bool) {
		top, err := w.start(root)
		if err != nil {
			yield("", err)
			return
		}
		w.visit(top, yield)
	}
}

func (w *Walker) start(root string) (folder, error) {
	absolute, err := filepath.Abs(root)
	if err == nil {
		absolute, err = filepath.EvalSymlinks(absolute)
	}
	if err != nil {
		return folder{}, err
	}
	top := folder{absolute: withSlash(absolute)}
	if clean := filepath.Clean(root); clean != "." {
		top.path = filepath.FromSlash(withSlash(root))
		if filepath.IsLocal(clean) {
			top.forGlobs = withSlash(clean)
		}
	}
	if !w.NoIgnore {
		top.ignores, err = ignoresAbove(absolute)
	}
	return top, err
}

// visit reports whether to go on.
func (w *Walker) visit(f folder, yield func(string, error) bool) bool {
	entries, err := os.ReadDir(f.path + ".")
	if err == nil && !w.NoIgnore {
		f.ignores, err = f.ignores.enter(filepath.FromSlash(f.absolute), func(name string) bool {
			return slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == name })
		})
	}
	if err != nil {
		return yield("", err)
	}
	for _, entry := range entries {
		name, goOn := entry.Name(), true
		switch {
		case entry.IsDir() && w.takes(f, name, true):
			goOn = w.visit(folder{f.path + name + string(filepath.Separator), f.absolute + name + "/", f.forGlobs + name + "/", f.ignores}, yield)
		case entry.Type().IsRegular() && w.takes(f, name, false):
			goOn = yield(f.path+name, nil)
		}
		if !goOn {
			return false
		}
	}
	return true
}

// takes asks the globs first, then the ignore files, and last whether the name is hidden.
func (w *Walker) takes(f folder, name string, isFolder bool) bool {
	if name == ".git" {
		return false
	}
	if glob, ok := w.globs.match(f.forGlobs+name, isFolder); ok {
		return !glob.isNegated
	}
	if w.needsGlob && !isFolder {
		return false
	}
	if line, ok := f.ignores.match(f.absolute+name, isFolder); ok {
		return line.isNegated
	}
	return w.Hidden || !strings.HasPrefix(name, ".")
}
