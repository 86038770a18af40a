package walk

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
)

// ignoreFile is the rules of one file, which apply below a folder.
type ignoreFile struct {
	folder string // absolute, with forward slashes and one at the end
	rules  rules
}

// ignores is the rules that apply in a folder. In each list, a later file overrides an earlier one.
type ignores struct {
	git []ignoreFile
	own []ignoreFile // from .ignore, which overrides all of git's
}

// match takes an absolute path with forward slashes.
func (ig ignores) match(path string, isFolder bool) (rule, bool) {
	for _, files := range [][]ignoreFile{ig.own, ig.git} {
		for _, file := range slices.Backward(files) {
			if r, ok := file.rules.match(path[len(file.folder):], isFolder); ok {
				return r, true
			}
		}
	}
	return rule{}, false
}

// enter adds the rules of a folder, given by its absolute path. A repository takes none of git's from outside.
func (ig ignores) enter(folder string, has func(name string) bool) (ignores, error) {
	var failure error
	add := func(files []ignoreFile, path string) []ignoreFile {
		text, err := readIfRegular(path)
		failure = errors.Join(failure, err)
		return append(slices.Clip(files), ignoreFile{withSlash(folder), parseIgnoreFile(text)})
	}
	if has(".git") {
		ig.git = add(add(nil, userIgnoreFile()), filepath.Join(gitFolder(folder), "info", "exclude"))
	}
	if has(".gitignore") {
		ig.git = add(ig.git, filepath.Join(folder, ".gitignore"))
	}
	if has(".ignore") {
		ig.own = add(ig.own, filepath.Join(folder, ".ignore"))
	}
	return ig, failure
}

// ignoresAbove returns the rules of a folder's parents, up to the top of its repository. Outside one there are none.
func ignoresAbove(folder string) (ignores, error) {
	var parents []string
	for !exists(filepath.Join(folder, ".git")) {
		if filepath.Dir(folder) == folder {
			return ignores{}, nil
		}
		folder = filepath.Dir(folder)
		parents = append(parents, folder)
	}
	var ig ignores
	for _, parent := range slices.Backward(parents) {
		var err error
		ig, err = ig.enter(parent, func(name string) bool { return exists(filepath.Join(parent, name)) })
		if err != nil {
			return ig, err
		}
	}
	return ig, nil
}

// gitFolder follows the file that stands for .git in a submodule or a linked work tree.
func gitFolder(top string) string {
	follow := func(folder, name, prefix string) string {
		text, _ := readIfRegular(filepath.Join(folder, name))
		path := strings.TrimSpace(strings.TrimPrefix(text, prefix))
		if path == "" || filepath.IsAbs(path) {
			return path
		}
		return filepath.Join(folder, path)
	}
	own := follow(top, ".git", "gitdir:")
	if own == "" {
		return filepath.Join(top, ".git")
	}
	if common := follow(own, "commondir", ""); common != "" {
		return common
	}
	return own
}

// userIgnoreFile is core.excludesFile in the user's settings, or else git's default for it.
func userIgnoreFile() string {
	home, _ := os.UserHomeDir()
	config := os.Getenv("XDG_CONFIG_HOME")
	if config == "" {
		config = filepath.Join(home, ".config")
	}
	for _, settings := range []string{filepath.Join(home, ".gitconfig"), filepath.Join(config, "git", "config")} {
		text, _ := readIfRegular(settings)
		for line := range strings.Lines(text) {
			if key, value, _ := strings.Cut(line, "="); strings.EqualFold(strings.TrimSpace(key), "excludesFile") {
				path := strings.Trim(value, "\" \t\r\n")
				if rest, ok := strings.CutPrefix(path, "~/"); ok {
					return filepath.Join(home, rest)
				}
				return path
			}
		}
	}
	return filepath.Join(config, "git", "ignore")
}

// readIfRegular returns "" for what is missing or is no regular file. A named pipe would block the walk.
func readIfRegular(path string) (string, error) {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) || err == nil && !info.Mode().IsRegular() {
		return "", nil
	}
	text, err := os.ReadFile(path)
	return string(text), err
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func withSlash(folder string) string { return strings.TrimSuffix(filepath.ToSlash(folder), "/") + "/" }
