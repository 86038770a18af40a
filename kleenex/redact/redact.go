// Package redact masks secrets and personal data in text: values by their keys, tokens, private keys, addresses,
// card numbers, values that you know, and what your own rules find. All else stays byte for byte, and JSON stays valid.
//
//	r, err := redact.New(redact.Options{}, redact.Secrets{})
//	…
//	err = r.Program().Transform(in, out)
//	logger := slog.New(r.NewHandler(slog.NewJSONHandler(os.Stderr, nil)))
//
// No error, warning, count or [Find] holds any of the input or a known value. See docs/redact.md.
package redact

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/internal/host"
	"github.com/kxrun/kx/runtime"
)

// Redactor is a compiled set of rules. It is safe for concurrent use.
type Redactor struct {
	*shared
	searches []*search
	program  *kleenex.Program
}

// shared is what does not depend on the name of the file.
type shared struct {
	config   *config.Config
	options  []kleenex.Option // for the searches
	masker   masker
	allowed  map[string]bool
	warnings []Warning

	common   []*search
	keys     *search // nil if that family is off
	keyRule  *rule
	filters  []*kleenex.Program
	patterns []*pattern

	rules     sync.Map // *rule by kind:name
	byFile    sync.Map // a func that returns the Redactor, by what a file's name matches
	byRegexes sync.Map // a func that returns the program that searches for them
}

// rule is what a find is reported and counted as.
type rule struct {
	kind, name string
	count      atomic.Int64
}

// New compiles a Redactor. Of the further options, it heeds those for the engine, limits, lines and imports.
func New(o Options, secrets Secrets, opts ...kleenex.Option) (*Redactor, error) {
	start := time.Now()
	s := &shared{config: config.New(opts...), allowed: map[string]bool{}}
	s.config.Workers = 1 // a guess at where a piece starts would be counted
	s.options = append(slices.Clip(opts), func(c *config.Config) {
		c.Lines, c.Stats, c.Limits.Output, c.Workers, c.UncountedLines = "", nil, 0, 1, true
	})
	defer func() { _ = waitForAll(s.common) }() // after an error too, no compile is left running
	s.keyRule = s.rule("secret", "key")
	for _, value := range o.Allow {
		s.allowed[value] = true
	}
	if err := errors.Join(o.checkFamilies(), s.masker.init(o, secrets.Key)); err != nil {
		return nil, err
	}
	for _, group := range familyGroups {
		s.addFamilies(slices.DeleteFunc(slices.Clone(group), func(name string) bool { return !o.uses(name) }))
	}
	s.addValues(secrets.Values)
	for _, file := range o.Rules {
		if err := s.addRules(file); err != nil {
			return nil, err
		}
	}
	if err := s.addPatterns(o.Patterns); err != nil {
		return nil, err
	}
	if len(s.common)+len(s.filters)+len(s.patterns) == 0 {
		return nil, errors.New("there is nothing to find: every family is off, and there are no rules or values")
	}
	return s.forFile("", start)
}

func (s *shared) addFamilies(names []string) {
	if len(names) == 0 {
		return
	}
	var imports, ways strings.Builder
	for _, name := range names {
		fmt.Fprintf(&imports, "import \"std/redact/%s\"\n", name)
		fmt.Fprintf(&ways, "%s.find | ", name)
	}
	src := imports.String() + "main := (" + ways.String() + "/./)*"
	// The whole SST of these rules is too large to pay, so no time goes into exploring or trying it.
	options := append(slices.Clip(s.options), func(c *config.Config) { c.Tuning.CompileBudget, c.Tuning.AlwaysSearch = 1, true })
	families := newSearch(judgeBuiltIn, func() *kleenex.Program { return kleenex.Compile(src, options...) })
	s.common = append(s.common, families)
	if names[0] == "keys" {
		s.keys = families
	}
}

// ForFile returns the Redactor for a file of that name, which matters only to a [Pattern] with paths.
// The one from [New] is for input without a name. They all share their counts.
func (r *Redactor) ForFile(name string) (*Redactor, error) { return r.forFile(name, time.Now()) }

func (s *shared) forFile(name string, start time.Time) (*Redactor, error) {
	patterns, key := selectPatterns(s.patterns, name)
	build, _ := s.byFile.LoadOrStore(key, sync.OnceValues(func() (*Redactor, error) {
		r := &Redactor{shared: s, searches: slices.Concat(s.common, s.patternSearches(patterns))}
		err := waitForAll(r.searches)
		if err != nil {
			return nil, err
		}
		r.program, err = r.newProgram(s.config, nil, time.Since(start))
		return r, err
	}))
	return build.(func() (*Redactor, error))()
}

func (r *Redactor) newProgram(c *config.Config, report func(Find), compileTime time.Duration) (*kleenex.Program, error) {
	run, err := runtime.NewProgram(c, nil, func() []core.Stream { return []core.Stream{newStream(r, report)} }, r.info)
	if err != nil {
		return nil, err
	}
	return host.Adopt(run, compileTime).(*kleenex.Program), nil
}

// info describes the searches as the stages of one program.
func (r *Redactor) info() runtime.Info {
	all := runtime.Info{Engine: config.Native, Complete: true}
	for _, s := range r.searches {
		info := s.program.Info()
		if info.Engine != kleenex.EngineNative {
			all.Engine, all.Reason = config.Engine(info.Engine), info.Reason
		}
		all.Stages++
		all.States += info.States
		all.CodeSize += info.CodeSize
		all.Complete = all.Complete && info.Complete
	}
	return all
}

// Program returns the program that masks its input.
func (r *Redactor) Program() *kleenex.Program { return r.program }

// Warning is about a known value that is too short to mask safely.
type Warning struct {
	Value   int // its index in Secrets.Values
	Message string
}

// Warnings returns what a user should be told about the known values.
func (r *Redactor) Warnings() []Warning { return slices.Clone(r.warnings) }

// Counts returns how many finds each rule has had so far, in all streams. Finds that overlap count as one.
func (r *Redactor) Counts() map[string]int64 {
	counts := map[string]int64{}
	for _, value := range r.rules.Range {
		each := value.(*rule)
		if n := each.count.Load(); n > 0 {
			counts[each.name] += n
		}
	}
	return counts
}

func (s *shared) rule(kind, name string) *rule {
	known, _ := s.rules.LoadOrStore(kind+":"+name, &rule{kind: kind, name: name})
	return known.(*rule)
}

// Find says where a secret is, and not what it is.
type Find struct {
	Rule         string
	Start, End   int64 // offsets of bytes, from 0
	Line, Column int64 // of the start, from 1; the column counts characters
}

// Check reads in to its end, and reports each find in order.
func (r *Redactor) Check(in io.Reader, report func(Find)) error {
	if len(r.filters) > 0 {
		return errors.New("a file of rules that rewrites its whole input has no finds to report: let its main read one find")
	}
	c := *r.config
	c.Lines = ""
	p, err := r.newProgram(&c, report, 0)
	if err != nil {
		return err
	}
	return p.Transform(in, io.Discard)
}
