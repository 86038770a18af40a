package docs_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// eachGoFile parses the Go files of the root module, but for those that are generated.
func eachGoFile(t *testing.T, visit func(name string, file *ast.File, places *token.FileSet)) {
	places := token.NewFileSet()
	require.NoError(t, fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case name == "integrations" || entry.Name() == "testdata" || name == ".git" && entry.IsDir():
			return fs.SkipDir
		case path.Ext(name) != ".go":
			return nil
		}
		file, err := parser.ParseFile(places, name, read(t, name), parser.ParseComments|parser.SkipObjectResolution)
		if err == nil && !ast.IsGenerated(file) {
			visit(name, file, places)
		}
		return err
	}))
}

func TestImportsRunOneWay(t *testing.T) {
	rowOf := map[string]int{}
	for i, row := range readPage(t, "docs/architecture.md").rows(t) {
		for name := range strings.FieldsSeq(strings.NewReplacer("`", "", ",", "").Replace(row["package"])) {
			assert.DirExists(t, path.Join(root, name))
			rowOf[name] = i + 1
		}
	}
	listed := func(folder string) string {
		for folder != "." && rowOf[folder] == 0 {
			folder = path.Dir(folder)
		}
		return folder
	}
	eachGoFile(t, func(name string, file *ast.File, _ *token.FileSet) {
		from := listed(path.Dir(name))
		require.NotZero(t, rowOf[from], "%s belongs to no package in the table", name)
		for _, spec := range file.Imports {
			folder, own := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), "github.com/kxrun/kx/")
			if to := listed(folder); own && to != from && !strings.HasSuffix(name, "_test.go") {
				assert.Less(t, rowOf[to], rowOf[from], "%s imports %s, which is not above it in the table", name, folder)
			}
		}
	})
}

func TestHeadersOnlyDeclare(t *testing.T) {
	eachGoFile(t, func(_ string, file *ast.File, places *token.FileSet) {
		for node := range ast.Preorder(file) {
			var header ast.Stmt
			switch node := node.(type) {
			case *ast.IfStmt:
				header = node.Init
			case *ast.SwitchStmt:
				header = node.Init
			}
			if assignment, ok := header.(*ast.AssignStmt); header != nil && (!ok || assignment.Tok != token.DEFINE) {
				t.Errorf("%s: put this statement on a line of its own, before the if or the switch", places.Position(header.Pos()))
			}
		}
	})
}
