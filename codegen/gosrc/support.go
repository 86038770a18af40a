package gosrc

import (
	"embed"
	"go/ast"
	"go/parser"
	"go/token"
	"path"
	"strings"
	"sync"

	"github.com/dave/jennifer/jen"

	"github.com/kxrun/kx/internal/core"
)

//go:embed internal/support/*.go
var supportFiles embed.FS

// library is the source of packages support and core, cut at the names that printing changes.
type library struct {
	imports      map[string]string // paths by name
	declared     map[string]bool
	declarations []declaration
}

// declaration is needed if one of its names is. A method has the name of its type.
type declaration struct {
	names  []string
	pieces []piece
}

// piece is text, then one of the support code's names or a name from another package, or neither.
type piece struct{ text, path, name string }

// supportCode ignores errors: the files are part of the binary, and the compiler has accepted them.
var supportCode = sync.OnceValue(func() *library {
	l := &library{imports: map[string]string{}, declared: map[string]bool{}}
	texts := append(readSource(supportFiles, "internal/support"), readSource(core.Source, ".")...)
	trees := make([]*ast.File, len(texts))
	for i := range texts {
		trees[i], _ = parser.ParseFile(token.NewFileSet(), "", texts[i], parser.ParseComments|parser.SkipObjectResolution)
		for _, spec := range trees[i].Imports {
			imported := strings.Trim(spec.Path.Value, `"`)
			switch {
			case spec.Name != nil:
				l.imports[spec.Name.Name] = imported
			case path.Base(imported) != "core":
				l.imports[path.Base(imported)] = imported
			}
		}
		for _, d := range trees[i].Decls {
			for _, name := range namesOf(d) {
				l.declared[name] = true
			}
		}
	}
	for i, tree := range trees {
		for _, d := range tree.Decls {
			if names := namesOf(d); len(names) > 0 {
				l.declarations = append(l.declarations, declaration{names, l.cut(d, tree, texts[i])})
			}
		}
	}
	return l
})

func readSource(files embed.FS, folder string) (texts []string) {
	entries, _ := files.ReadDir(folder)
	for _, entry := range entries {
		if name := entry.Name(); name != "source.go" && !strings.HasSuffix(name, "_test.go") {
			text, _ := files.ReadFile(path.Join(folder, name))
			texts = append(texts, strings.ReplaceAll(string(text), "\r", ""))
		}
	}
	return texts
}

func namesOf(d ast.Decl) (names []string) {
	switch d := d.(type) {
	case *ast.FuncDecl:
		if d.Recv == nil {
			return []string{d.Name.Name}
		}
		for n := range ast.Preorder(d.Recv.List[0].Type) {
			if id, ok := n.(*ast.Ident); ok {
				names = append(names, id.Name)
			}
		}
	case *ast.GenDecl:
		for _, spec := range d.Specs {
			switch spec := spec.(type) {
			case *ast.TypeSpec:
				names = append(names, spec.Name.Name)
			case *ast.ValueSpec:
				for _, id := range spec.Names {
					names = append(names, id.Name)
				}
			}
		}
	}
	return names
}

// cut leaves fields and methods as they are. A local variable that shadows a declared name is renamed with it.
func (l *library) cut(d ast.Decl, tree *ast.File, text string) (pieces []piece) {
	done := d.Pos()
	add := func(from, to token.Pos, path, name string) {
		pieces, done = append(pieces, piece{text[done-tree.FileStart : from-tree.FileStart], path, name}), to
	}
	members := map[ast.Node]bool{}
	addMembers := func(list *ast.FieldList) {
		for _, field := range list.List {
			for _, id := range field.Names {
				members[id] = true
			}
		}
	}
	var doc *ast.CommentGroup
	switch d := d.(type) {
	case *ast.FuncDecl:
		doc, members[d.Name] = d.Doc, d.Recv != nil
	case *ast.GenDecl:
		doc = d.Doc
	}
	if doc != nil {
		done = doc.Pos()
		// Only the comments of the exported names are shown to users, and must start with them.
		if name, _, _ := strings.Cut(doc.Text(), " "); isPublic(name) {
			start := done + token.Pos(len("// "))
			add(start, start+token.Pos(len(name)), "", name)
		}
	}
	ast.Inspect(d, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.SelectorExpr:
			if from, ok := n.X.(*ast.Ident); ok && (l.imports[from.Name] != "" || from.Name == "core") {
				add(n.Pos(), n.End(), l.imports[from.Name], n.Sel.Name)
				return false
			}
			members[n.Sel] = true
		case *ast.KeyValueExpr:
			members[n.Key] = true
		case *ast.StructType:
			addMembers(n.Fields)
		case *ast.InterfaceType:
			addMembers(n.Methods)
		case *ast.Ident:
			if l.declared[n.Name] && !members[n] {
				add(n.Pos(), n.End(), "", n.Name)
			}
		}
		return true
	})
	// A comment may follow on the last line.
	end := d.End() + token.Pos(strings.IndexByte(text[d.End()-tree.FileStart:], '\n'))
	add(end, end, "", "")
	return pieces
}

func isPublic(name string) bool { return name == "RejectError" || name == "LimitError" }

// support refers to a name in the support code.
func (f *file) support(name string) *jen.Statement {
	f.used[name] = true
	if isPublic(name) {
		return jen.Id(f.name + name)
	}
	return jen.Id(private(f.name, name))
}

// addSupport prints the declarations that the programs need, and those that these need.
func (f *file) addSupport() {
	declarations := supportCode().declarations
	printed := make([]*jen.Statement, len(declarations))
	for count := 0; count < len(f.used); {
		count = len(f.used)
		for i, d := range declarations {
			for _, name := range d.names {
				if f.used[name] && printed[i] == nil {
					printed[i] = f.join(d.pieces)
				}
			}
		}
	}
	for _, code := range printed {
		if code != nil {
			f.Add(code).Line()
		}
	}
}

func (f *file) join(pieces []piece) *jen.Statement {
	code := jen.Null()
	for _, p := range pieces {
		// Jennifer puts a blank between items, which gofmt would leave in a comment.
		code.Op(strings.Trim(p.text, " "))
		switch {
		case p.path != "":
			code.Qual(p.path, p.name)
		case p.name != "":
			code.Add(f.support(p.name))
		}
	}
	return code
}
