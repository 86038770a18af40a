package docs_test

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex"
)

// manual returns the pages whose examples are run, with the README first.
func manual(t *testing.T) (pages []page) {
	t.Helper()
	paths, err := fs.Glob(os.DirFS(root), "docs/*.md")
	require.NoError(t, err)
	for _, path := range append([]string{"README.md", "examples/README.md"}, paths...) {
		pages = append(pages, readPage(t, path))
	}
	return pages
}

func TestExamplesPrintWhatThePagesShow(t *testing.T) {
	if testing.Short() || runtime.GOOS == "windows" {
		t.Skip("this needs bash and the Go toolchain")
	}
	pages, bin := manual(t), t.TempDir()
	buildCommands(t, pages, bin)
	for _, p := range pages {
		t.Run(p.path, func(t *testing.T) {
			t.Parallel()
			term := terminal{dir: t.TempDir(), bin: bin}
			require.NoError(t, os.CopyFS(filepath.Join(term.dir, "examples"), os.DirFS(filepath.Join(root, "examples"))))
			for _, b := range p.blocks {
				term.check(t, b)
			}
		})
	}
}

// A terminal runs the examples of one page, in order.
type terminal struct {
	dir, bin string
	status   int // of the last command, for "echo $?"
}

var callsKxrun = regexp.MustCompile(`(?m)(^|\| )kxrun `)

func (term *terminal) check(t *testing.T, b block) {
	t.Helper()
	source, isExcerpt := strings.CutPrefix(b.note, "from ")
	switch {
	case isExcerpt:
		assert.Contains(t, read(t, source), b.text, b.place)
	case b.language == "console":
		term.replay(t, b)
	case b.language == "go":
		got := term.run(t, "snippets "+b.place)
		assert.Zero(t, term.status, b.place)
		assertOutput(t, outputComment(b.text), got, b.place)
	case b.language == "kleenex":
		assert.NoError(t, kleenex.Compile(b.text, kleenex.WithImports(os.DirFS(term.dir))).Err(), b.place)
	case b.language == "sh" && !strings.HasPrefix(b.note, "not run: "):
		assert.NotRegexp(t, callsKxrun, b.text, "%s: use a console block, which is run", b.place)
	}
}

var catOfOneFile = regexp.MustCompile(`^cat ([\w./-]+)$`)

func (term *terminal) replay(t *testing.T, b block) {
	t.Helper()
	require.True(t, strings.HasPrefix(b.text, "$ "), "%s must start with a command", b.place)
	for _, step := range regexp.MustCompile(`(?m)^\$ `).Split(b.text, -1)[1:] {
		command, shown, _ := strings.Cut(step, "\n")
		if cat := catOfOneFile.FindStringSubmatch(command); cat != nil {
			term.createIfMissing(t, cat[1], shown)
		}
		assertOutput(t, shown, term.run(t, command), b.place+": $ "+command)
	}
}

func (term *terminal) createIfMissing(t *testing.T, name, text string) {
	t.Helper()
	path := filepath.Join(term.dir, name)
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o755))
		require.NoError(t, os.WriteFile(path, []byte(text), 0o644))
	}
}

// run returns what a command writes to both its outputs.
func (term *terminal) run(t *testing.T, command string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "bash", "-c", fmt.Sprintf("(exit %d); %s", term.status, command))
	cmd.Dir = term.dir
	if strings.HasPrefix(command, "go run ./") {
		cmd.Dir = root
	}
	cmd.Env = append(cmd.Environ(), "PATH="+term.bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	out, err := cmd.CombinedOutput()
	require.NotNil(t, cmd.ProcessState, "%v", err)
	term.status = cmd.ProcessState.ExitCode()
	return string(out)
}
