package syntax

import (
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/kxrun/kx/internal/funcs"
)

// resolve ties names to rules and functions, and checks the recursion.
func (p *parser) resolve() {
	if p.done() {
		return
	}
	parsed := len(p.problems) == 0
	for _, stage := range p.stages {
		p.resolveRef(stage)
		p.program.Stages = append(p.program.Stages, stage.Rule)
	}
	if main := p.rules["main"]; p.stages == nil && main != nil {
		p.program.Stages = []*Rule{main}
	} else if p.stages == nil && parsed {
		p.reportNoMain()
	}
	for _, rule := range p.program.Rules {
		for n := range rule.Body.All() {
			switch n.Op {
			case Ref:
				p.resolveRef(n)
			case Call:
				p.resolveCall(n)
			}
		}
	}
	if p.mode == kleenexMode {
		p.checkRegular()
	}
}

func (p *parser) reportNoMain() {
	if len(p.program.Rules) == 0 {
		p.report(0, 0, "the program has no rules", "the least program that copies its input is: main := /.*/")
		return
	}
	first := p.program.Rules[0]
	p.report(first.Pos, first.Pos+len(first.Name), `the program has no rule "main"`,
		"define main, or put "+quote("start: "+first.Name)+" before the rules")
}

func (p *parser) resolveRef(n *Node) {
	if n.Rule = p.rules[n.Text]; n.Rule != nil || p.done() {
		return
	}
	var names []string
	var hint string
	for _, rule := range p.program.Rules {
		names = append(names, rule.Name)
		for other := range rule.Body.All() {
			if other.Op == Capture && other.Text == n.Text {
				hint = "there is a register of that name: write it with " + quote("!"+n.Text)
			}
		}
	}
	if n.Text == "i" && n.Pos > 0 && p.program.Text[n.Pos-1] == '/' {
		hint = "to ignore case, start the regex with (?i)"
	}
	if hint == "" {
		hint = suggest(n.Text, names)
	}
	p.report(int(n.Pos), int(n.End), "rule "+quote(n.Text)+" is not defined", hint)
}

func (p *parser) resolveCall(n *Node) {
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
