package docs_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/std"
)

var table = regexp.MustCompile(`(?m)(^\|.*\n)+`)

// rows returns the rows of a page's tables, each as its cells by the names of their columns.
func (p page) rows(t *testing.T) (rows []map[string]string) {
	t.Helper()
	for _, text := range table.FindAllString(p.prose, -1) {
		var lines [][]string
		for line := range strings.Lines(strings.ReplaceAll(text, `\|`, "\x00")) {
			lines = append(lines, strings.Split(line, "|"))
		}
		for _, cells := range lines[2:] {
			require.Len(t, cells, len(lines[0]), "the columns of a row in %s: %q", p.path, cells)
			row := map[string]string{}
			for i, cell := range cells {
				row[strings.TrimSpace(lines[0][i])] = strings.ReplaceAll(strings.TrimSpace(cell), "\x00", "|")
			}
			rows = append(rows, row)
		}
	}
	return rows
}

func code(cell string) string { return strings.Trim(cell, "`") }

// text returns the input or output that a cell stands for, in which ⏎ is a newline.
func text(cell string) string { return strings.ReplaceAll(code(cell), "⏎", "\n") }

func TestExamplesInTablesGiveWhatTheyShow(t *testing.T) {
	checked := 0
	for _, p := range manual(t) {
		for _, row := range p.rows(t) {
			term, want := code(row["example"]), row["output"]
			if row["first match"] != "" {
				term, want = "~/.*?/ /"+term+"/ ~/.*/", row["first match"]
			}
			if row["example"] == "" || want == "" {
				continue
			}
			checked++
			got, err := kleenex.Compile("main := "+term).Append(nil, []byte(text(row["input"])))
			if want == "rejected" {
				assert.ErrorAs(t, err, new(*kleenex.RejectError), "%s: %s", p.path, term)
			} else if assert.NoError(t, err, "%s: %s", p.path, term) {
				assert.True(t, matches(text(want), string(got)), "%s: %s gives %q", p.path, term, got)
			}
		}
	}
	assert.Positive(t, checked)
}

func TestTheStandardLibrarysPageListsEveryPart(t *testing.T) {
	listed := map[string][]string{}
	for _, row := range readPage(t, "docs/std.md").rows(t) {
		for _, found := range regexp.MustCompile("`([\\w-]+)[(`]").FindAllStringSubmatch(row["rules"], -1) {
			listed[code(row["import"])] = append(listed[code(row["import"])], found[1])
		}
	}
	for _, name := range std.Names() {
		src, _ := std.Source(name)
		if !strings.HasPrefix(src, "// Parts ") {
			continue
		}
		var offered []string
		for _, found := range regexp.MustCompile(`(?m)^([a-z][\w-]*)(\(.*\))? *:=`).FindAllStringSubmatch(src, -1) {
			offered = append(offered, found[1])
		}
		assert.Equal(t, slices.Sorted(slices.Values(offered)), slices.Sorted(slices.Values(listed["std/"+name])), name)
	}
}
