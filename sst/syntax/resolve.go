package syntax

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/kxrun/kx/internal/funcs"
	"github.com/kxrun/kx/kleenex/std"
)

// resolve ties a file's names to rules and functions.
func (p *parser) resolve() {
	if p.done() {
		return
	}
	parsed := len(p.problems) == 0
	for _, stage := range p.start {
		p.resolveStage(stage)
	}
	switch main := p.rules["main"]; {
	case p.start != nil:
	case main != nil && !main.hasParameters():
		p.stages = []*Rule{main}
	case parsed && p.Source == p.program.Source:
		p.reportNoMain()
	}
	for _, rule := range p.definitions {
		for n := range rule.Body.All() {
			switch n.Op {
			case Ref:
				p.resolveRef(n)
			case Call:
				p.resolveCall(n)
			}
		}
	}
}

func (p *parser) reportNoMain() {
	switch main := p.rules["main"]; {
	case main != nil:
		p.report(main.Pos, main.Pos+len(main.Name), `rule "main" cannot have parameters`, "nothing would give it arguments")
	case len(p.definitions) > 0:
		first := p.definitions[0]
		p.report(first.Pos, first.Pos+len(first.Name), `the program has no rule "main"`,
			"define main, or put "+quote("start: "+first.Name)+" before the rules")
	case len(p.imports) > 0:
		p.report(0, 0, "the program has no rules", "to run an import as it is, add "+quote("start: "+p.imports[0].name))
	default:
		p.report(0, 0, "the program has no rules", "the least program that copies its input is: main := /.*/")
	}
}

// lookup returns the rule that a name such as "ipv4" or "net.ipv4" stands for, or nil.
func (p *parser) lookup(name string) *Rule {
	qualifier, rule, qualified := strings.Cut(name, ".")
	if !qualified {
		return p.rules[name]
	}
	if line := p.imported[qualifier]; line != nil && line.file != nil {
		return line.file.rules[rule]
	}
	return nil
}

func (p *parser) resolveStage(n *Node) {
	if line := p.imported[n.Text]; line != nil && p.rules[n.Text] == nil {
		stages := p.pipelineOf(line, n)
		p.spend(len(stages), int(n.Pos))
		if !p.done() {
			p.stages = append(p.stages, stages...)
		}
		return
	}
	p.resolveRef(n)
	if n.Op == Ref {
		p.stages = append(p.stages, n.Rule)
	}
}

// pipelineOf returns what an import's bare name stands for.
func (p *parser) pipelineOf(line *importation, n *Node) []*Rule {
	if line.file == nil {
		return nil
	}
	if len(line.file.stages) == 0 && !line.file.broken {
		p.report(int(n.Pos), int(n.End), "import "+quote(n.Text)+` has no rule "main" and no pipeline`, offered(line))
	}
	return line.file.stages
}

// resolveRef sets n.Rule. If it cannot, it reports why and makes n an Empty, so that the other checks can go on.
func (p *parser) resolveRef(n *Node) {
	n.Rule = p.lookup(n.Text)
	qualifier, name, qualified := strings.Cut(n.Text, ".")
	line, problem := p.imported[qualifier], func(message, hint string) { p.report(int(n.Pos), int(n.End), message, hint) }
	switch {
	case p.done():
	case n.Rule != nil && qualified && isPrivate(name):
		problem("rule "+quote(n.Text)+" is private to its file", "a name that starts with _ cannot be used from another file")
	case n.Rule != nil && len(n.Sub) != len(n.Rule.parameters):
		problem(fmt.Sprintf("rule %s takes %s, not %d", quote(n.Text), arguments(len(n.Rule.parameters)), len(n.Sub)),
			"it is defined as "+n.Rule.head())
	case n.Rule != nil:
		return
	case line == nil && qualified:
		problem("there is no import named "+quote(qualifier), p.importHint(qualifier))
	case line == nil:
		problem("rule "+quote(n.Text)+" is not defined", p.undefinedHint(n))
	case !qualified:
		stages := p.pipelineOf(line, n)
		if len(stages) == 1 {
			n.Rule = stages[0]
			return
		}
		if len(stages) > 1 {
			problem("import "+quote(n.Text)+" is a pipeline, which cannot be part of a term", "put it after yours: start: mine >> "+n.Text)
		}
	case line.file != nil && !line.file.broken:
		problem("rule "+quote(n.Text)+" is not defined", cmp.Or(suggest(n.Text, line.public()), offered(line)))
	}
	n.Op = Empty
}

func arguments(n int) string {
	if n == 1 {
		return "1 argument"
	}
	return fmt.Sprintf("%d arguments", n)
}

func isPrivate(name string) bool { return strings.HasPrefix(name, "_") }

// public returns the names under which an import's rules can be used.
func (line *importation) public() (names []string) {
	if line.file == nil {
		return nil
	}
	for _, rule := range line.file.definitions {
		if !isPrivate(rule.Name) {
			names = append(names, line.name+"."+rule.Name)
		}
	}
	return names
}

// mostOffered keeps a hint to a line or two.
const mostOffered = 12

func offered(line *importation) string {
	names := line.public()
	if len(names) == 0 {
		return ""
	}
	if len(names) > mostOffered {
		names = append(names[:mostOffered], "…")
	}
	return "it has " + strings.Join(names, ", ")
}

func (p *parser) importHint(name string) string {
	if _, ok := std.Source(name); ok {
		return "start the file with: import " + quote(standardPrefix+name)
	}
	return suggest(name, slices.Sorted(maps.Keys(p.imported)))
}

func (p *parser) undefinedHint(n *Node) string {
	if n.Text == "i" && n.Pos > 0 && p.src[n.Pos-1] == '/' {
		return "to ignore case, start the regex with (?i)"
	}
	if n.Text == "import" {
		return "imports must come first, before the pipeline and the rules"
	}
	var names []string
	for _, rule := range p.definitions {
		names = append(names, rule.Name)
		if rule.Pos <= int(n.Pos) && int(n.Pos) < rule.End {
			names = append(names, rule.parameters...)
		}
		for other := range rule.Body.All() {
			if other.Op == Capture && other.Text == n.Text {
				return "there is a register of that name: write it with " + quote("!"+n.Text)
			}
		}
	}
	for _, line := range p.imports {
		if name := line.name + "." + n.Text; p.lookup(name) != nil && !isPrivate(n.Text) {
			return "did you mean " + quote(name) + "?"
		}
		names = append(names, line.name)
	}
	return suggest(n.Text, names)
}

func (p *parser) resolveCall(n *Node) {
	if p.mode == pegMode && funcs.IsFail(n.Text, p.config) {
		p.report(int(n.Pos), int(n.Pos)+1+len(n.Text), "a grammar cannot use $fail", "")
	}
	if _, ok := funcs.Lookup(n.Text, p.config); ok || p.done() {
		return
	}
	names := funcs.Names(p.config)
	hint := suggest(n.Text, names)
	if hint == "" {
		hint = "the functions are " + strings.Join(names, ", ")
	}
	p.report(int(n.Pos), int(n.Pos)+1+len(n.Text), "function "+quote(n.Text)+" is not defined", hint)
}

// longestSuggested bounds the edit distance's quadratic cost.
const longestSuggested = 40

// suggest returns a hint that names the closest of names, or "" if none is close.
func suggest(name string, names []string) string {
	if len(name) > longestSuggested {
		return ""
	}
	folded := strings.ToLower(name)
	best, bound := "", min(len(name)/3, 3)+1
	for _, candidate := range names {
		if max(len(candidate)-len(name), len(name)-len(candidate)) >= bound {
			continue
		}
		other := strings.ToLower(candidate)
		distance := levenshtein.ComputeDistance(folded, other)
		if distance == 2 && isAnagram(folded, other) {
			distance = 1 // two letters swapped are one slip
		}
		if distance < bound {
			best, bound = candidate, distance
		}
	}
	if best == "" {
		return ""
	}
	return "did you mean " + quote(best) + "?"
}

func isAnagram(a, b string) bool {
	return slices.Equal(slices.Sorted(slices.Values([]rune(a))), slices.Sorted(slices.Values([]rune(b))))
}
