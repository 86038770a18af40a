package lint

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/kxrun/kx/sst/syntax"
)

// This file finds habits from sed, Perl and other regex tools that mean something else here.

func cutRegexes(p *syntax.Program) []warning {
	var warnings []warning
	cuts := map[*syntax.Source][]syntax.CutRegex{}
	for _, rule := range p.Rules {
		source, start := p.Locate(rule.Pos)
		if _, known := cuts[source]; !known {
			cuts[source] = slices.Collect(syntax.CutRegexes(source.Text))
		}
		first, _ := slices.BinarySearchFunc(cuts[source], start, func(cut syntax.CutRegex, at int) int { return cut.Slash - at })
		for _, cut := range cuts[source][first:] {
			slash := rule.Pos + cut.Slash - start
			if slash >= rule.End {
				break
			}
			warnings = append(warnings, warning{slash, slash + 1, "this / ends the regex", cut.Hint})
		}
	}
	return warnings
}

// slips looks at each term alone.
func slips(p *syntax.Program) []warning {
	var warnings []warning
	for _, rule := range p.Rules {
		for n := range rule.Body.All() {
			for _, find := range []func(*syntax.Program, *syntax.Node) (message, hint string){mutedText, repeatedCapture, groupReference} {
				if message, hint := find(p, n); message != "" {
					warnings = append(warnings, warning{int(n.Pos), int(n.End), message, hint})
				}
			}
		}
	}
	return warnings
}

func spelling(p *syntax.Program, n *syntax.Node) string { return between(p, n.Pos, n.End) }

// between returns the source between two offsets, or "" if they are in different rules, as a call and its argument are.
func between(p *syntax.Program, pos, end int32) string {
	if pos > end || p.RuleAt(int(pos)) != p.RuleAt(int(end)) {
		return ""
	}
	source, at := p.Locate(int(pos))
	return source.Text[at : at+int(end-pos)]
}

// mutedText finds ~"secret" for ~/secret/, which lets the secret through.
func mutedText(_ *syntax.Program, n *syntax.Node) (message, hint string) {
	if n.Op != syntax.Mute || n.Sub[0].Op != syntax.Text {
		return "", ""
	}
	return "a muted text does nothing", "a text reads no input; to drop it from the input, write ~" + syntax.QuoteRegex(n.Sub[0].Text)
}

// repeatedCapture finds r@t+ for r@(t+). One who writes (r@t)+, or reads r within t, knows what it does.
func repeatedCapture(p *syntax.Program, n *syntax.Node) (message, hint string) {
	if n.Op != syntax.Repeat || n.Max != syntax.Unbounded && n.Max < 2 || n.Sub[0].Op != syntax.Capture {
		return "", ""
	}
	capture := n.Sub[0]
	if !strings.HasPrefix(spelling(p, capture), capture.Text) || between(p, capture.End, n.End) == "" {
		return "", ""
	}
	for inner := range capture.All() {
		if inner.Op == syntax.Write && inner.Text == capture.Text {
			return "", ""
		}
	}
	_, term, _ := strings.Cut(spelling(p, capture), "@")
	postfix, _, _ := strings.Cut(between(p, capture.End, n.End), ")")
	return "register " + strconv.Quote(capture.Text) + " keeps only the last repeat",
		"to keep them all, write " + capture.Text + "@(" + strings.TrimSpace(term) + strings.TrimSpace(postfix) + ")"
}

// dollarForms matches $1, ${1}, ${name} and $& in the source of a text, but not prices such as $10 and $1.50.
// It passes over escapes such as \$ with a match that has no group.
var dollarForms = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`\\.|(\$\d)(?:[^\d.,]|[.,]\D)|(\$&|\$\{(\w+)\})`)
})

// groupReference finds "$1", which other tools replace by a group of the match.
func groupReference(p *syntax.Program, n *syntax.Node) (message, hint string) {
	if n.Op != syntax.Text || !strings.Contains(n.Text, "$") {
		return "", ""
	}
	for _, match := range dollarForms().FindAllStringSubmatch(spelling(p, n), -1) {
		found, name := match[1]+match[2], match[3]
		// A text such as "${HOME}" is for a shell, unless the program has a group or a register of that name.
		if found == "" || name != "" && name[0] > '9' && !strings.Contains(p.Text, "<"+name+">") && !strings.Contains(p.Text, name+"@") {
			continue
		}
		return found + " is written as it stands, not replaced by a part of the match",
			`capture the part in a register with r@/…/ and write it with !r, or use "kxrun replace"; for the text itself, write \` + found
	}
	return "", ""
}

// runawayDots finds a greedy .* that more of the program follows. It takes the rest of the input, not of the line.
// At the end of a stage, or before \z, that is what it is for.
func runawayDots(p *syntax.Program) []warning {
	d := &dotSearch{program: p, seen: map[use]bool{}}
	for _, stage := range p.Stages {
		d.call(use{rule: stage})
	}
	for i := 0; i < len(d.uses); i++ {
		d.walk(d.uses[i].rule.Body, d.uses[i].followed)
	}
	return d.warnings
}

// use is a rule, and whether input may be read after it.
type use struct {
	rule     *syntax.Rule
	followed bool
}

type dotSearch struct {
	program  *syntax.Program
	seen     map[use]bool
	uses     []use
	warnings []warning
}

func (d *dotSearch) call(u use) {
	if !d.seen[u] {
		d.seen[u] = true
		d.uses = append(d.uses, u)
	}
}

func (d *dotSearch) walk(n *syntax.Node, followed bool) {
	switch n.Op {
	case syntax.Ref:
		d.call(use{n.Rule, followed})
	case syntax.Seq:
		for _, sub := range slices.Backward(n.Sub) {
			d.walk(sub, followed)
			followed = !d.isInputEnd(sub) && (followed || looksAtInput(sub))
		}
		return
	case syntax.Ahead, syntax.Behind:
		followed = false
	case syntax.Repeat:
		if followed && n.Max == syntax.Unbounded && !n.Lazy && d.bare(n.Sub[0]) == "." && between(d.program, n.Sub[0].End, n.End) != "" {
			repeat := strings.Trim(between(d.program, n.Sub[0].End, n.End), "/() ")
			d.warnings = append(d.warnings, warning{
				int(n.Pos), int(n.End), "." + repeat + " runs past the end of the line, as . matches a newline too",
				`to stay within the line, write [^\n]` + repeat + `; to take the rest of the input, write .` + repeat + `\z`,
			})
		}
		followed = followed || n.Max == syntax.Unbounded || n.Max > 1
	}
	for _, sub := range n.Sub {
		d.walk(sub, followed)
	}
}

// bare returns a term's source without the slashes, parentheses and mutes around it.
func (d *dotSearch) bare(n *syntax.Node) string { return strings.Trim(spelling(d.program, n), "/()~ ") }

func (d *dotSearch) isInputEnd(n *syntax.Node) bool { return d.bare(n) == `\z` }

func looksAtInput(n *syntax.Node) bool {
	for part := range n.All() {
		switch part.Op {
		case syntax.Literal, syntax.Bytes, syntax.Chars, syntax.Ref, syntax.LineEnd:
			return true
		}
	}
	return false
}
