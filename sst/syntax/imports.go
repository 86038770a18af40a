package syntax

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/kleenex/std"
)

// file is one source file, with its rules as they are written.
type file struct {
	*Source
	path     string // from the main file's folder, or std/NAME; "" for the main file
	standard bool
	prefix   string // goes before the names of its rules and registers, such as "net."
	broken   bool   // it has problems, so a name that it seems to lack is not reported

	imports     []*importation
	imported    map[string]*importation // by name
	definitions []*Rule
	rules       map[string]*Rule
	start       []*Node // the names after "start:"
	stages      []*Rule // those, with each import's pipeline written out; or main; or none
}

// importation is one import line.
type importation struct {
	name string
	file *file // nil if it could not be read
}

// fileKey tells the standard library's "std/net" from a file that "./std/net" names.
type fileKey struct {
	path     string
	standard bool
}

const standardPrefix = "std/"

// atImport tells an import from a rule that is named "import".
func (p *parser) atImport() bool {
	if p.nameAt(p.pos) != "import" {
		return false
	}
	i := p.afterSpace(p.pos + len("import"))
	i = p.afterSpace(i + len(p.nameAt(i)))
	return strings.HasPrefix(p.src[i:], `"`)
}

func (p *parser) importLine() {
	start := p.pos
	if p.mode == pegMode {
		p.fail(start, start+len("import"), "a grammar cannot import files", "copy the rules that it needs")
		return
	}
	p.token("import")
	name := p.nameAt(p.pos)
	p.token(name)
	quoted := p.text()
	if p.failed {
		return
	}
	pos, end := int(quoted.Pos), int(quoted.End)
	if name == "" {
		base := path.Base(quoted.Text)
		name = strings.TrimSuffix(base, path.Ext(base))
	}
	line := &importation{name: name, file: p.load(quoted.Text, pos, end)}
	switch {
	case line.file != nil && (name == "" || leadingName(name) != name):
		p.report(pos, end, quote(name)+" cannot be the name of an import", "give it one: import lib "+quote(quoted.Text))
	case p.imported[name] != nil:
		p.report(start, end, "two imports are named "+quote(name), "give this one another name: import other "+quote(quoted.Text))
	default:
		p.imports, p.imported[name] = append(p.imports, line), line
	}
}

// load returns the file that an import names, which it reads and parses the first time. It returns nil on a problem.
func (p *parser) load(target string, pos, end int) *file {
	key := fileKey{target, strings.HasPrefix(target, standardPrefix)}
	if !key.standard && !path.IsAbs(target) {
		key.path = path.Join(path.Dir(p.path), target)
	}
	if f := p.files[key]; f != nil {
		if i := slices.Index(p.open, f); i >= 0 {
			p.report(pos, end, "the imports form a cycle", "the cycle is "+importCycle(p.open[i:]))
			return nil
		}
		return f
	}
	if len(p.open) > p.config.Limits.Nesting {
		p.exceed(fault.MaxNesting, p.config.Limits.Nesting, pos)
	}
	if p.done() {
		return nil
	}
	src, hint, err := p.read(key)
	if err != nil {
		p.report(pos, end, fmt.Sprintf("cannot import %s: %v", quote(target), err), hint)
		return nil
	}
	p.sourceRoom -= len(src)
	if p.sourceRoom < 0 {
		p.exceed(fault.MaxSource, p.longestSource(), pos)
		return nil
	}
	f := &file{Source: &Source{Name: p.displayName(key), Text: src}, path: key.path, standard: key.standard}
	p.files[key] = f
	p.program.Imports = append(p.program.Imports, Import{Path: key.path, Standard: key.standard, Text: src})
	p.parseFile(f)
	if p.exceeded != nil {
		p.stop()
	}
	return f
}

func importCycle(files []*file) string {
	var names []string
	for _, f := range files {
		names = append(names, f.Name)
	}
	return showCycle(append(names, names[0]))
}

// displayName is a file's name in errors: its path as seen from where the main file's name holds.
func (l *loader) displayName(key fileKey) string {
	if key.standard || path.IsAbs(key.path) {
		return key.path
	}
	return filepath.Join(filepath.Dir(l.config.Name), key.path)
}

// read stops one byte past the room that is left for source.
func (l *loader) read(key fileKey) (src, hint string, err error) {
	if key.standard {
		return readStandard(key.path)
	}
	if l.config.Imports == nil {
		return "", `a Go host gives the program's folder with kleenex.WithImports; without that, only "std/…" can be imported`,
			errors.New("this program has no access to files")
	}
	src, err = readRegular(l.config.Imports, key.path, l.sourceRoom+1)
	if errors.Is(err, fs.ErrNotExist) {
		hint = "a path starts from the folder of the importing file, and includes the file's extension"
		if _, ok := std.Source(path.Base(key.path)); ok {
			hint = "did you mean " + quote(standardPrefix+path.Base(key.path)) + "?"
		}
	}
	if inPath, ok := errors.AsType[*fs.PathError](err); ok {
		err = inPath.Err // the problem has the path
	}
	return src, hint, err
}

// readRegular returns at most so many bytes of a regular file.
func readRegular(files fs.FS, name string, most int) (string, error) {
	info, err := fs.Stat(files, name)
	if err != nil {
		return "", err
	}
	if !info.Mode().IsRegular() {
		return "", errors.New("it is not a regular file") // opening a pipe would block
	}
	f, err := files.Open(name)
	if err != nil {
		return "", err
	}
	defer f.Close()
	text, err := io.ReadAll(io.LimitReader(f, int64(most)))
	return string(text), err
}

func readStandard(target string) (src, hint string, err error) {
	name := strings.TrimPrefix(target, standardPrefix)
	if src, ok := std.Source(name); ok {
		return src, "", nil
	}
	var targets []string
	for _, each := range std.Names() {
		targets = append(targets, standardPrefix+each)
	}
	hint = suggest(strings.TrimSuffix(target, ".kex"), targets)
	if hint == "" {
		hint = `"kxrun std" lists its files; for a folder of your own, write ` + quote("./"+target)
	}
	return "", hint, errors.New("the standard library has no such file")
}

// namePrefixes gives each file the shortest chain of import names that leads to it, such as "mine.net.".
func namePrefixes(main *file) {
	for queue := []*file{main}; len(queue) > 0; queue = queue[1:] {
		for _, line := range queue[0].imports {
			if line.file != nil && line.file.prefix == "" {
				line.file.prefix = queue[0].prefix + line.name + "."
				queue = append(queue, line.file)
			}
		}
	}
}

// Import is a file that a program imports, directly or not.
type Import struct {
	Path     string // from the main file's folder, or std/NAME
	Standard bool
	Text     string // as it was read
}

// WithImports returns the main file's source and then that of every import, for a hash that has to cover them all.
// Without imports it is src itself, as the fingerprints in generated files need.
func (p *Program) WithImports(src string) string {
	var all strings.Builder
	for _, each := range p.Imports {
		fmt.Fprintf(&all, "\n\xffimport %q %d\n%s", each.Path, len(each.Text), each.Text)
	}
	return src + all.String()
}
