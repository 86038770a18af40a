// Package kxbeam runs Kleenex programs in Apache Beam pipelines: on the records of a PCollection ([Transform]), or
// from a glob of files to sharded output ([TransformFiles]). A pipeline carries the program's source, and each worker
// compiles it once.
package kxbeam

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing/fstest"

	"github.com/kxrun/kx/kleenex"
)

// Program says what the workers run. All of it is serialised into the pipeline.
type Program struct {
	Name    string            // for errors
	Source  []byte            // the main file
	Imports map[string][]byte // the files that it imports, by their path from its folder; "std/…" is built in

	// Redaction runs in place of Source.
	Redaction *Redaction

	// Lines makes each line a whole input that ends in "\n", as kxrun --lines does.
	Lines  bool
	Limits kleenex.Limits
}

// Load reads a program and all that it imports, and checks that it compiles.
// The name is a file's path, or that of a stock program such as "std/strip-ansi".
func Load(name string) (Program, error) {
	source, err := os.ReadFile(name)
	if os.IsNotExist(err) && strings.HasPrefix(name, "std/") {
		source, err = []byte("import stock "+kleenex.QuoteText(name)+"\nstart: stock\n"), nil
	}
	if err != nil {
		return Program{}, err
	}
	p := Program{Name: name, Source: source, Imports: map[string][]byte{}}
	imports := recorder{os.DirFS(filepath.Dir(name)), p.Imports}
	return p, kleenex.Compile(string(source), kleenex.WithName(name), kleenex.WithImports(imports)).Err()
}

// recorder keeps each file that is opened.
type recorder struct {
	fsys  fs.FS
	files map[string][]byte
}

func (r recorder) Stat(name string) (fs.FileInfo, error) { return fs.Stat(r.fsys, name) }

func (r recorder) Open(name string) (fs.File, error) {
	text, err := fs.ReadFile(r.fsys, name)
	if err != nil {
		return nil, err
	}
	r.files[name] = text
	return inMemory(r.files).Open(name)
}

func inMemory(files map[string][]byte) fs.FS {
	fsys := fstest.MapFS{}
	for name, text := range files {
		fsys[name] = &fstest.MapFile{Data: text}
	}
	return fsys
}

// Redacts reports whether p is a redaction, or imports the standard library's. Such a program must see whole files,
// as a secret can span lines.
func (p Program) Redacts() bool {
	const stock = `"std/redact`
	found := p.Redaction != nil || strings.Contains(string(p.Source), stock)
	for _, text := range p.Imports {
		found = found || strings.Contains(string(text), stock)
	}
	return found
}
