package docs_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const root = ".."

// A page is a Markdown file, taken apart into its fenced blocks and the rest.
type page struct {
	path   string // from the root, with slashes
	prose  string
	blocks []block
}

type block struct {
	place    string // such as "docs/kxrun.md:12"
	language string
	note     string // the text of an HTML comment on the line above
	text     string
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(root, path))
	require.NoError(t, err)
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

var fenced = regexp.MustCompile("(?m)^(?:<!-- (.*) -->\n)?```(\\w*)\n((?s:.*?))^```$")

func readPage(t *testing.T, path string) page {
	t.Helper()
	text := read(t, path)
	p := page{path: path, prose: fenced.ReplaceAllString(text, "")}
	require.NotContains(t, p.prose, "\n```", "%s has a block that is not closed", path)
	for _, at := range fenced.FindAllStringIndex(text, -1) {
		parts := fenced.FindStringSubmatch(text[at[0]:at[1]])
		place := fmt.Sprintf("%s:%d", path, 1+strings.Count(text[:at[0]], "\n"))
		p.blocks = append(p.blocks, block{place: place, note: parts[1], language: parts[2], text: parts[3]})
	}
	return p
}

// matches reports whether got is the output that a page shows.
func matches(shown, got string) bool {
	var pattern strings.Builder
	for line := range strings.Lines(shown) {
		if line == "...\n" {
			pattern.WriteString(`(.*\n)*`)
		} else {
			pattern.WriteString(strings.ReplaceAll(regexp.QuoteMeta(line), "…", ".*"))
		}
	}
	return regexp.MustCompile(`\A` + pattern.String() + `\z`).MatchString(got)
}

func assertOutput(t *testing.T, shown, got, where string) {
	t.Helper()
	// A page cannot show that the last newline is missing.
	if got != "" && !strings.HasSuffix(got, "\n") {
		got += "\n"
	}
	if !matches(shown, got) {
		t.Errorf("%s\nthe page shows:\n%sthe output is:\n%s", where, shown, got)
	}
}

func TestOnlyEllipsesMatchOtherText(t *testing.T) {
	assert.True(t, matches("a\n...\nd … f\n", "a\nb\nc\nd e f\n"))
	assert.False(t, matches("a\n", "a\nb\n"))
	assert.False(t, matches("a.\n", "ab\n"))
	assert.False(t, matches("a…\n", "a\nb\n"))
	assert.False(t, matches("", "a\n"))
}
