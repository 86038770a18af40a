package gosrc_test

import (
	"context"
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/codegen/gosrc"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/testkit"
	"github.com/kxrun/kx/kleenex"
)

func generate(t *testing.T, name, src string, opts ...kleenex.Option) []byte {
	t.Helper()
	p, err := gosrc.Compile(t.Context(), name, src, config.New(opts...))
	require.NoError(t, err)
	text, err := gosrc.File("filters", p)
	require.NoError(t, err)
	return text
}

func TestFilesAreTidyAndDeterministic(t *testing.T) {
	for _, name := range testkit.Names(t, "programs", ".kex") {
		src := testkit.Read(t, "programs", name+".kex")
		text := generate(t, "Filter", src)
		require.Equal(t, string(text), string(generate(t, "Filter", src)), name)

		formatted, err := format.Source(text)
		require.NoError(t, err)
		require.Equal(t, string(formatted), string(text), name)

		tree, err := parser.ParseFile(token.NewFileSet(), "", text, parser.ParseComments)
		require.NoError(t, err)
		require.True(t, ast.IsGenerated(tree))
		for _, spec := range tree.Imports {
			require.NotContains(t, spec.Path.Value, ".")
			require.NotEqual(t, `"unsafe"`, spec.Path.Value)
		}
		var exported []string
		ast.FileExports(tree)
		ast.Inspect(tree, func(n ast.Node) bool {
			switch n := n.(type) {
			case *ast.FuncDecl:
				if n.Recv == nil {
					exported = append(exported, n.Name.Name)
				}
				return false
			case *ast.TypeSpec:
				exported = append(exported, n.Name.Name)
			case *ast.ValueSpec:
				exported = append(exported, n.Names[0].Name)
			}
			return true
		})
		require.ElementsMatch(t, []string{"Filter", "FilterRejectError", "FilterLimitError"}, exported)
	}
}

func TestOnlyTheFunctionsThatAreCalledAreCopied(t *testing.T) {
	require.Contains(t, string(generate(t, "P", `main := $sha256(/a/)`)), `"crypto/sha256"`)
	require.NotContains(t, string(generate(t, "P", `main := $upper(/a/)`)), `"crypto/sha256"`)
}

func TestFilesShareAPackageThatPassesVet(t *testing.T) {
	if testing.Short() {
		t.Skip("this runs the go command")
	}
	needToolchain(t)
	files := map[string][]byte{
		"go.mod": []byte("module filters\n\ngo 1.22\n"),
		// Older packages have their own min and max, and any has names like those of the support code.
		"own.go": []byte("package filters\nfunc min(a, b int) int { return a }\nfunc max(a, b int) int { return a }\n" +
			"type Program int\ntype stream int\nvar state, Span, blocks, end, out int\n"),
		"a.go": generate(t, "A", `main := $upper(/a*/) $lower(/b/) $json(/c/) $sha256(/d/)`, kleenex.WithName("*/\npanic(1) //\r\ufeff.kex")),
		"b.go": generate(t, "a", `main := /.*/`),
		"c.go": generate(t, "A_stage1", `main := 1`),
		"d.go": generate(t, "Ünï", "start: a >> a\na := (r@/[a-z]+/ !r !r | /./)*"),
	}
	for _, name := range []string{"flip_ab", "late_choice", "thousands", "json2sql"} {
		files[name+".go"] = generate(t, name, testkit.Read(t, "programs", name+".kex"))
	}
	dir := t.TempDir()
	for name, text := range files {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), text, 0o600))
	}
	goCommand(t, dir, "vet", ".")
}

func TestBadNames(t *testing.T) {
	c := config.New[kleenex.Option]()
	for _, name := range []string{"", "a b", "X = 1; var Y", "9", "func", "_", "init", "len", "error", "io", "bits", "sha256"} {
		_, err := gosrc.Compile(t.Context(), name, `main := 1`, c)
		require.ErrorContains(t, err, "the name ", name)
	}
	p, err := gosrc.Compile(t.Context(), "P", `main := 1`, c)
	require.NoError(t, err)
	for _, pkg := range []string{"", "_", "a/b", "type", "p\nimport \"os\""} {
		_, err := gosrc.File(pkg, p)
		require.ErrorContains(t, err, "the package name ", pkg)
	}
}

func TestTooLarge(t *testing.T) {
	for _, name := range []string{"window", "secrets"} {
		_, err := gosrc.Compile(t.Context(), "P", testkit.Read(t, "stress", name+".kex"), config.New[kleenex.Option]())
		require.ErrorIs(t, err, gosrc.ErrTooLarge)
	}
	// The stages share the limit.
	stage := "a := /a{6000}/"
	generate(t, "P", "start: a\n"+stage)
	_, err := gosrc.Compile(t.Context(), "P", "start: a >> a\n"+stage, config.New[kleenex.Option]())
	require.ErrorIs(t, err, gosrc.ErrTooLarge)
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := gosrc.Compile(ctx, "P", `main := /`+strings.Repeat("a", 100)+`/`, config.New[kleenex.Option]())
	require.ErrorIs(t, err, context.Canceled)
}
