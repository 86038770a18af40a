package redact

import (
	"cmp"
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/redact/internal/saved"
	"github.com/kxrun/kx/sst/syntax"
)

// A user's rule may write anything, so its search cannot copy what the rule reads. It drops that, and learns its
// length from this label.
const wholeHit = "redact-hit"

// userRules says what a hit of a user's file is.
type userRules struct {
	unlabelled *rule // for a hit without a label within it; or nil if that is no find
}

func (s *shared) addRules(file Rules) error {
	name := filepath.ToSlash(cmp.Or(file.Name, "rules.kex"))
	if !strings.Contains(saved.Text([]byte(file.Source)), ":=") {
		// It may be a file of secrets, which a compile error would quote.
		return fmt.Errorf("%s holds no rule of the form name := term", name)
	}
	files := ruleFiles{path.Base(name), file.Source, path.Dir(name), s.config.Imports}
	// The engine simulate compiles nothing, so it is the quickest for one empty input.
	trial := kleenex.Compile(file.Source, s.withFiles(name, files, kleenex.WithEngine(kleenex.EngineSimulate))...)
	if trial.Err() != nil {
		return trial.Err()
	}
	tree, err := syntax.Parse(file.Source, config.New(s.withFiles(name, files)...))
	if err != nil {
		return err
	}
	user := &userRules{s.rule("secret", strings.TrimSuffix(files.name, path.Ext(name)))}
	_, rejection := trial.Append(nil, nil)
	switch loops := rejection == nil; {
	case loops && !tree.Labelled:
		countLines := func(c *config.Config) { c.UncountedLines = false } // for the place of a rejection
		filter := kleenex.Compile(file.Source, s.withFiles(name, files, countLines)...)
		s.filters = append(s.filters, filter)
		return filter.Err()
	case len(tree.Stages) > 1:
		return fmt.Errorf("%s: a pipeline cannot say where its finds are: let one rule read a find", name)
	case loops:
		var ok bool
		files.source, ok = withoutCopying(tree)
		if !ok {
			return fmt.Errorf("%s: %s must read one find, or be a search of the form (a | b | /./)*", name, tree.Stages[0].Name)
		}
		user.unlabelled = nil
	}
	src := fmt.Sprintf("import user %s\nmain := (~#%s(user.%s) | /./)*", kleenex.QuoteText(files.name), wholeHit, tree.Stages[0].Name)
	search := newSearch(judgeAll, func() *kleenex.Program { return kleenex.Compile(src, s.withFiles(name, files)...) })
	search.user = user
	s.common = append(s.common, search)
	return nil
}

func (s *shared) withFiles(name string, files ruleFiles, more ...kleenex.Option) []kleenex.Option {
	return slices.Concat(s.options, []kleenex.Option{kleenex.WithName(name), kleenex.WithImports(files)}, more)
}

// withoutCopying returns the source of a search whose last alternative, /./, no longer matches.
func withoutCopying(tree *syntax.Program) (string, bool) {
	loop := tree.Stages[0].Body
	if loop.Op != syntax.Repeat || loop.Sub[0].Op != syntax.Alt {
		return "", false
	}
	last := loop.Sub[0].Sub[len(loop.Sub[0].Sub)-1]
	if int(last.End) > len(tree.Text) || strings.Trim(tree.Text[last.Pos:last.End], "/") != "." {
		return "", false
	}
	return tree.Text[:last.Pos] + strings.Replace(tree.Text[last.Pos:], ".", `[^\x00-\xff]`, 1), true
}

func judgeAll(s *scanner, _ *finder, hit span) bool {
	s.add(hit.start, hit.end, hit.rule)
	return true
}

// takeMatch takes a label of a user's rules. Those within a hit come before the one around it.
func (f *finder) takeMatch(m kleenex.Match) {
	if m.Label != wholeHit {
		if f.rules[m.Label] == nil {
			f.rules[m.Label] = f.shared.rule(m.Label, m.Label)
		}
		f.hits, f.narrowed = append(f.hits, span{m.Start, m.End, f.rules[m.Label]}), true
		return
	}
	if !f.narrowed && f.user.unlabelled != nil {
		f.hits = append(f.hits, span{m.Start, m.End, f.user.unlabelled})
	}
	f.pos, f.narrowed = f.pos+m.End-m.Start, false
}

// ruleFiles is the folder of a file of rules: that file itself, and beside it whatever the host lets it import.
type ruleFiles struct {
	name, source string
	folder       string
	host         fs.FS // or nil
}

func (r ruleFiles) Open(name string) (fs.File, error) {
	switch {
	case name == r.name:
		return &textFile{Reader: strings.NewReader(r.source)}, nil
	case r.host == nil:
		return nil, fs.ErrNotExist
	case path.IsAbs(name):
		return r.host.Open(name)
	}
	return r.host.Open(path.Join(r.folder, name))
}

// textFile is a regular file, and its own description as far as an import asks for one.
type textFile struct {
	*strings.Reader
	fs.FileInfo
}

func (t *textFile) Stat() (fs.FileInfo, error) { return t, nil }
func (t *textFile) Size() int64                { return t.Reader.Size() }
func (t *textFile) Mode() fs.FileMode          { return 0o444 }
func (t *textFile) IsDir() bool                { return false }
func (t *textFile) Close() error               { return nil }
