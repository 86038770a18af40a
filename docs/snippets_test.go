package docs_test

import (
	"encoding/json"
	"fmt"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const module = "github.com/kxrun/kx/"

// importable lists the packages that statements may use without an import.
var importable = []string{
	"bytes", "context", "errors", "fmt", "io", "log", "log/slog", "net/http", "net/http/httptest", "net/http/httputil",
	"net/url", "os", "regexp", "strings", "testing/fstest", "time",
	"golang.org/x/text/encoding/unicode", "golang.org/x/text/transform",
	module + "kleenex", module + "kleenex/kxhttp", module + "kleenex/kxtext", module + "kleenex/parse", module + "kleenex/peg",
	module + "kleenex/redact", module + "kleenex/redact/gitleaks", module + "kleenex/reload", module + "kleenex/std",
}

// buildCommands builds kxrun, and a command "snippets PLACE" that runs the Go block at that place. Each block is a
// package of its own, in an overlay, so that they are linked once and nothing is written into the checkout.
func buildCommands(t *testing.T, pages []page, bin string) {
	t.Helper()
	work, replace := t.TempDir(), map[string]string{}
	add := func(pkg, src string) {
		file := filepath.Join(work, path.Base(pkg)+".go")
		require.NoError(t, os.WriteFile(file, []byte(src), 0o644))
		replace[pkg+"/main.go"] = file
	}
	var imports, cases string
	for _, p := range pages {
		for _, b := range p.blocks {
			if b.language != "go" || strings.HasPrefix(b.note, "from ") {
				continue
			}
			name := fmt.Sprintf("block%d", len(replace))
			add("snippets/"+name, strings.Replace(wholeProgram(t, b), "package main", "package "+name, 1)+"\nfunc Main() { main() }\n")
			imports += fmt.Sprintf("import %q\n", module+"docs/snippets/"+name)
			cases += fmt.Sprintf("%q: %s.Main,\n", b.place, name)
		}
	}
	add("snippets", "package main\nimport \"os\"\n"+imports+"func main() { map[string]func(){\n"+cases+"}[os.Args[1]]() }\n")

	overlay, err := json.Marshal(struct{ Replace map[string]string }{replace})
	require.NoError(t, err)
	overlayFile := filepath.Join(work, "overlay.json")
	require.NoError(t, os.WriteFile(overlayFile, overlay, 0o644))
	out, err := exec.Command("go", "build", "-overlay", overlayFile, "-ldflags=-s -w", "-o", bin, "./snippets", "../cmd/kxrun").CombinedOutput()
	require.NoError(t, err, "%s", out)
}

// wholeProgram returns a block as a package main, whose compile errors point into the page.
func wholeProgram(t *testing.T, b block) string {
	t.Helper()
	text := "//line " + b.place + "\n\n" + b.text
	if strings.HasPrefix(b.text, "package main\n") {
		return text
	}
	body := "func main() { if err := run(); err != nil { panic(err) } }\nfunc run() error {\n" + text + "return nil\n}\n"
	file, err := parser.ParseFile(token.NewFileSet(), "", "package main\n"+body, 0)
	require.NoError(t, err)
	var undeclared []string
	for _, ident := range file.Unresolved {
		undeclared = append(undeclared, ident.Name)
	}
	header := "package main\n"
	for _, pkg := range importable {
		if slices.Contains(undeclared, path.Base(pkg)) {
			header += fmt.Sprintf("import %q\n", pkg)
		}
	}
	return header + body
}

var (
	outputLines  = regexp.MustCompile(`// Output:\s(.*\n(?:\t*//.*\n)*)`)
	commentStart = regexp.MustCompile(`(?m)^\t*// ?`)
)

// outputComment returns the text of a block's "// Output:" comment, which may go on over further lines.
func outputComment(src string) string {
	found := outputLines.FindStringSubmatch(src)
	if found == nil {
		return ""
	}
	return commentStart.ReplaceAllString(found[1], "")
}
