// Package gitleaks reads a configuration file of gitleaks, as patterns for package redact. It holds no rules itself.
package gitleaks

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/kxrun/kx/kleenex/redact"
	"github.com/kxrun/kx/kleenex/redact/internal/saved"
)

type file struct {
	Title, Description, MinVersion string

	Extend struct {
		Path, URL     string
		UseDefault    bool
		DisabledRules []string
	}
	Rules      []rule
	Allowlist  *allowlist
	Allowlists []allowlist
}

type rule struct {
	ID, Description, Regex, Path string

	SecretGroup    int
	Entropy        float64
	Keywords, Tags []string
	Allowlist      *allowlist
	Allowlists     []allowlist
	SkipReport     bool
	Required       []struct {
		ID                         string
		WithinLines, WithinColumns int
	}
}

type allowlist struct {
	Description, Condition, RegexTarget             string
	Commits, Paths, Regexes, StopWords, TargetRules []string
}

// Load reads the named file, and any that it extends, with read, which is usually [os.ReadFile].
//
// A field that is unknown is an error, and so is one without which a secret could be missed. The warnings name
// the fields that mean nothing for a stream of text, such as an allowlist's commits.
func Load(name string, read func(name string) ([]byte, error)) (patterns []redact.Pattern, warnings []string, err error) {
	data, err := read(name)
	if err != nil {
		return nil, nil, err
	}
	f, err := load(name, data, read, nil)
	if err != nil {
		return nil, nil, err
	}
	var c converter
	patterns, err = c.patterns(f)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", name, err)
	}
	return patterns, c.warnings, nil
}

// AddRules adds a user's file of rules to o, as kxrun redact --rules does: with [Load] if its name ends in .toml,
// and otherwise as Kleenex.
func AddRules(o *redact.Options, name string, read func(name string) ([]byte, error)) (warnings []string, err error) {
	if strings.EqualFold(filepath.Ext(name), ".toml") {
		patterns, warnings, err := Load(name, read)
		o.Patterns = append(o.Patterns, patterns...)
		return warnings, err
	}
	source, err := read(name)
	if err == nil {
		o.Rules = append(o.Rules, redact.Rules{Name: name, Source: string(source)})
	}
	return nil, err
}

// load returns a file with all that it extends merged in. The files in open extend it.
func load(name string, data []byte, read func(string) ([]byte, error), open []string) (*file, error) {
	f, err := parse(name, data)
	switch {
	case err != nil:
		return nil, err
	case slices.Contains(open, name):
		return nil, fmt.Errorf("%s extends itself", name)
	case f.Extend.UseDefault || f.Extend.URL != "":
		return nil, fmt.Errorf("%s: extend.useDefault and extend.url are not supported: "+
			"save those rules in a file, and name it in extend.path", name)
	case f.Extend.Path == "":
		return f, nil
	}
	// gitleaks starts from the working directory, but people also mean the file's own.
	path := filepath.Clean(f.Extend.Path)
	data, err = read(path)
	if errors.Is(err, fs.ErrNotExist) && !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(name), path)
		data, err = read(path)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: extend.path: %w", name, err)
	}
	base, err := load(path, data, read, append(open, name))
	if err != nil {
		return nil, err
	}
	f.extend(base)
	return f, nil
}

func parse(name string, data []byte) (*file, error) {
	var f file
	// A CRLF within a string of several lines would become part of a regex.
	text := strings.ReplaceAll(saved.Text(data), "\r\n", "\n")
	err := toml.NewDecoder(strings.NewReader(text)).DisallowUnknownFields().Decode(&f)
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		var all []error
		for _, field := range unknown.Errors {
			line, column := field.Position()
			all = append(all, fmt.Errorf("%s:%d:%d: the field %s is not supported", name, line, column, strings.Join(field.Key(), ".")))
		}
		return nil, errors.Join(all...)
	}
	if bad, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, column := bad.Position()
		return nil, fmt.Errorf("%s:%d:%d: %w", name, line, column, err)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if f.Allowlist != nil {
		f.Allowlists = append(f.Allowlists, *f.Allowlist)
	}
	for i, r := range f.Rules {
		if r.ID == "" {
			return nil, fmt.Errorf("%s: rule %d has no id", name, i+1)
		}
		if r.Allowlist != nil {
			f.Rules[i].Allowlists = append(r.Allowlists, *r.Allowlist)
		}
	}
	return &f, nil
}

// extend adds the rules of base. Where both have a rule, f's fields win and their lists are joined.
func (f *file) extend(base *file) {
	for _, old := range base.Rules {
		if slices.Contains(f.Extend.DisabledRules, old.ID) {
			continue
		}
		i := slices.IndexFunc(f.Rules, func(r rule) bool { return r.ID == old.ID })
		if i < 0 {
			f.Rules = append(f.Rules, old)
			continue
		}
		r := &f.Rules[i]
		r.Regex, r.Path = cmp.Or(r.Regex, old.Regex), cmp.Or(r.Path, old.Path)
		r.SecretGroup, r.Entropy = cmp.Or(r.SecretGroup, old.SecretGroup), cmp.Or(r.Entropy, old.Entropy)
		r.Keywords, r.Allowlists = append(r.Keywords, old.Keywords...), append(r.Allowlists, old.Allowlists...)
		r.Required = append(r.Required, old.Required...)
	}
	f.Allowlists = append(f.Allowlists, base.Allowlists...)
}

type converter struct{ warnings []string }

func (c *converter) warn(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(c.warnings, text) {
		c.warnings = append(c.warnings, text)
	}
}

func (c *converter) patterns(f *file) ([]redact.Pattern, error) {
	var patterns []redact.Pattern
	for _, r := range f.Rules {
		switch {
		case r.Regex == "" && r.Path == "":
			return nil, fmt.Errorf("rule %s has neither a regex nor a path", r.ID)
		case r.Regex == "":
			c.warn("rule %s has a path and no regex, so it names no text to mask", r.ID)
			continue
		case r.SkipReport:
			c.warn("rule %s: skipReport is not supported, so its matches are masked too", r.ID)
		}
		if len(r.Required) > 0 {
			c.warn("rule %s: required is not supported, so all its matches are masked", r.ID)
		}
		p := redact.Pattern{ID: r.ID, Regex: r.Regex, SecretGroup: r.SecretGroup, Entropy: r.Entropy, Keywords: r.Keywords, Path: r.Path}
		for _, a := range slices.Concat(f.Allowlists, r.Allowlists) {
			if len(a.TargetRules) > 0 && !slices.Contains(a.TargetRules, r.ID) {
				continue
			}
			condition := strings.ToUpper(a.Condition)
			if !slices.Contains([]string{"", "OR", "||", "AND", "&&"}, condition) {
				return nil, fmt.Errorf("unknown condition %q in an allowlist: the conditions are OR and AND", a.Condition)
			}
			all := condition == "AND" || condition == "&&"
			if len(a.Commits) > 0 {
				c.warn("commits in an allowlist allow nothing, as a stream belongs to no commit")
				if all {
					continue
				}
			}
			p.Allowlists = append(p.Allowlists, redact.Allowlist{
				Regexes: a.Regexes, Target: a.RegexTarget, StopWords: a.StopWords, Paths: a.Paths, All: all,
			})
		}
		patterns = append(patterns, p)
	}
	if len(patterns) == 0 {
		return nil, errors.New("it has no rule with a regex")
	}
	return patterns, nil
}
