package docs_test

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var (
	link        = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	codeSpan    = regexp.MustCompile("``.*?``|`[^`\n]*`")
	heading     = regexp.MustCompile(`(?m)^#+ (.*)`)
	punctuation = regexp.MustCompile(`[^\pL\d _-]`)
	mention     = regexp.MustCompile(`\bdocs/[\w-]+\.md\b`)
)

// files returns the project's files that have one of the extensions, but for test data.
func files(t *testing.T, extensions ...string) (paths []string) {
	t.Helper()
	require.NoError(t, fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (entry.Name() == ".git" || entry.Name() == "testdata"):
			return fs.SkipDir
		case slices.Contains(extensions, path.Ext(name)):
			paths = append(paths, name)
		}
		return nil
	}))
	require.NotEmpty(t, paths)
	return paths
}

// links returns the targets of a page's links into the project, as paths from the root.
func (p page) links() (targets []string) {
	for _, found := range link.FindAllStringSubmatch(codeSpan.ReplaceAllString(p.prose, ""), -1) {
		switch target := found[1]; {
		case strings.HasPrefix(target, "#"):
			targets = append(targets, p.path+target)
		case !strings.Contains(target, "://"):
			targets = append(targets, path.Join(path.Dir(p.path), target))
		}
	}
	return targets
}

// anchors returns the names that GitHub gives to a page's headings.
func (p page) anchors() (names []string) {
	for _, found := range heading.FindAllStringSubmatch(p.prose, -1) {
		names = append(names, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(found[1]), ""), " ", "-"))
	}
	return names
}

func TestNoLinkIsBroken(t *testing.T) {
	for _, from := range files(t, ".md") {
		for _, target := range readPage(t, from).links() {
			file, anchor, hasAnchor := strings.Cut(target, "#")
			_, err := os.Stat(filepath.Join(root, file))
			if assert.NoError(t, err, "a link in %s", from) && hasAnchor {
				assert.Contains(t, readPage(t, file).anchors(), anchor, "%s links to %s", from, target)
			}
		}
	}
}

func TestPagesThatTheCodeNamesExist(t *testing.T) {
	for _, from := range files(t, ".go", ".kex", ".txt") {
		if strings.HasSuffix(from, "_test.go") {
			continue
		}
		for _, target := range mention.FindAllString(read(t, from), -1) {
			assert.FileExists(t, filepath.Join(root, target), "named in %s", from)
		}
	}
}

func TestTheREADMELinksToEveryPage(t *testing.T) {
	linked := readPage(t, "README.md").links()
	for _, p := range manual(t)[1:] {
		assert.Contains(t, linked, p.path)
	}
}
