package walk

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
)

// rule is a line of a .gitignore file, or a glob.
type rule struct {
	pattern     string // in the syntax of package doublestar
	isAnchored  bool   // it is matched against the whole path, and not the name alone
	foldersOnly bool
	isNegated   bool
}

func parseRule(line string) rule {
	var r rule
	line, r.isNegated = strings.CutPrefix(line, "!")
	line, r.foldersOnly = strings.CutSuffix(line, "/")
	r.isAnchored = strings.Contains(line, "/")
	r.pattern = strings.TrimPrefix(line, "/")
	if strings.HasSuffix(r.pattern, "/**") {
		r.pattern += "/*" // for git, a/** is what a holds, and not a itself
	}
	return r
}

// rules are in the order in which they were written. The last that matches decides.
type rules []rule

// match takes a path with forward slashes.
func (rs rules) match(path string, isFolder bool) (rule, bool) {
	name := path[strings.LastIndexByte(path, '/')+1:]
	for _, r := range slices.Backward(rs) {
		subject := name
		if r.isAnchored {
			subject = path
		}
		if (isFolder || !r.foldersOnly) && doublestar.MatchUnvalidated(r.pattern, subject) {
			return r, true
		}
	}
	return rule{}, false
}

func parseGlobs(globs []string) (rules, error) {
	var parsed rules
	for _, glob := range globs {
		r := parseRule(strings.Replace(glob, "!./", "!/", 1))
		r.pattern = strings.TrimPrefix(r.pattern, "./")
		if r.pattern == "" || !doublestar.ValidatePattern(r.pattern) {
			return nil, fmt.Errorf("%q is not a valid glob", glob)
		}
		parsed = append(parsed, r)
	}
	return parsed, nil
}

// parseIgnoreFile passes over a line that is no valid pattern, as git does.
func parseIgnoreFile(text string) rules {
	var parsed rules
	for line := range strings.Lines(strings.TrimPrefix(text, "\ufeff")) {
		line = strings.TrimRight(line, "\r\n")
		trimmed := strings.TrimRight(line, " ")
		if strings.HasSuffix(trimmed, `\`) && trimmed != line {
			trimmed += " "
		}
		r := parseRule(fromGit(trimmed))
		if r.pattern != "" && line[0] != '#' && doublestar.ValidatePattern(r.pattern) {
			parsed = append(parsed, r)
		}
	}
	return parsed
}

// fromGit rewrites what git reads differently from package doublestar: braces are plain, and classes may be named.
func fromGit(line string) string {
	if !strings.ContainsAny(line, "{}:") {
		return line
	}
	return strings.NewReplacer(`\\`, `\\`, `\{`, `\{`, `\}`, `\}`, "{", `\{`, "}", `\}`,
		"[:digit:]", "0-9", "[:lower:]", "a-z", "[:upper:]", "A-Z", "[:alpha:]", "a-zA-Z", "[:alnum:]", "a-zA-Z0-9",
		"[:xdigit:]", "0-9a-fA-F", "[:space:]", " \t-\r", "[:blank:]", " \t").Replace(line)
}
