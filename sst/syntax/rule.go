package syntax

import (
	"fmt"
	"slices"
	"strings"
)

// header parses the imports and the pipeline.
func (p *parser) header() {
	for p.endToken(); !p.failed && p.atImport(); {
		p.importLine()
	}
	if p.atPipeline() {
		p.pipeline()
	}
}

// parseRules parses the rules, twice if it has to. The text f(a)* repeats a call if f has parameters, and else
// repeats only (a). So where f is defined later, the first pass guesses a call, and a second pass knows.
func (p *parser) parseRules() {
	before, problems, room := *p, len(p.problems), p.room
	p.eachRule()
	if slices.ContainsFunc(p.guesses, p.isPlain) {
		*p = before
		p.slab = nil // the first pass has used its nodes
		p.surveyed, p.rules, p.definitions = p.rules, map[string]*Rule{}, nil
		p.problems, p.room = p.problems[:problems], room
		p.eachRule()
	}
}

// isPlain reports whether a name stands for a rule without parameters, or for an import's main.
func (p *parser) isPlain(name string) bool {
	if rule := p.rules[name]; rule != nil {
		return !rule.hasParameters()
	}
	return p.imported[name] != nil
}

func (p *parser) eachRule() {
	for p.resume(); p.peek() != eof && !p.done(); p.resume() {
		p.rule()
	}
}

// resume goes on, after a syntax error, from the next line that starts with a definition.
func (p *parser) resume() {
	p.spanning = 0
	if !p.failed || p.done() {
		return
	}
	p.failed = false
	for p.pos = p.failedAt; p.pos < len(p.src); {
		name := p.nameAt(p.pos)
		rest := strings.TrimLeft(p.src[p.pos+len(name):], " \t")
		if name != "" && (strings.HasPrefix(rest, ":=") || strings.HasPrefix(rest, "(") && p.ruleAt(p.pos)) {
			return
		}
		n := strings.IndexAny(p.src[p.pos:], "\r\n")
		if n < 0 {
			break
		}
		p.pos = len(p.src) - len(strings.TrimLeft(p.src[p.pos+n:], " \t\r\n"))
	}
	p.pos = len(p.src)
}

func (p *parser) atPipeline() bool {
	return p.nameAt(p.pos) == "start" && !p.ruleAt(p.pos) &&
		strings.HasPrefix(p.src[p.afterSpace(p.pos+len("start")):], ":")
}

func (p *parser) pipeline() {
	p.token("start")
	p.token(":")
	for more := true; more; more = p.token(">>") {
		if p.ruleAt(p.pos) {
			p.expected("the name of a rule", "")
		}
		start := p.pos
		if name := p.qualifiedName("the name of a rule"); name != "" {
			p.start = append(p.start, p.leaf(Ref, name, start, p.lastEnd))
		}
	}
}

func (p *parser) rule() {
	start := p.pos
	if p.atPipeline() {
		p.fail(start, start+len("start"), "the pipeline must come once, before the rules", "")
		return
	}
	if p.atImport() {
		p.fail(start, start+len("import"), "imports must come first, before the pipeline and the rules", "")
		return
	}
	if p.nameAt(start) == "" {
		hint := "a program is a list of rules, such as: main := /[a-z]*/"
		if p.peek() == '#' {
			hint = commentHint
		}
		p.expected("a rule", hint)
		return
	}
	rule := &Rule{Name: p.name("a rule"), Index: len(p.definitions), Pos: start, Source: p.Source, file: p.file}
	p.parameterList(rule)
	first := p.rules[rule.Name]
	if first == nil {
		p.rules[rule.Name] = rule
	}
	p.definitions = append(p.definitions, rule)
	if !p.token(":=") {
		p.expected(`":="`, "a rule is written as: name := term")
	} else if first != nil {
		line, _ := p.Position(first.Pos)
		p.report(start, start+len(rule.Name), "rule "+quote(rule.Name)+" is defined twice",
			fmt.Sprintf("the first definition is on line %d; join alternatives with |", line))
	}
	rule.Body, rule.End = p.choice(), p.lastEnd
	p.refuseComma()
	if p.peek() == ')' {
		p.fail(p.pos, p.pos+1, "this ) closes nothing", "")
	}
	if p.failed {
		rule.Body = p.node(Empty, start, start) // half a rule would only give false problems
	}
}

func (p *parser) parameterList(rule *Rule) {
	p.parameters = nil
	if p.mode != kleenexMode || !p.token("(") {
		return
	}
	p.parameters = map[string]int32{}
	for more := true; more; more = p.token(",") {
		start := p.pos
		name := p.name("the name of a parameter")
		if _, taken := p.parameters[name]; taken {
			p.report(start, p.lastEnd, "two parameters are named "+quote(name), "")
		}
		p.parameters[name], rule.parameters = int32(len(rule.parameters)), append(rule.parameters, name)
	}
	if !p.token(")") {
		p.expected(`"," or ")"`, "a rule with parameters is written as: name(a, b) := term")
	}
}

// qualifiedName reads a name such as "ipv4" or "net.ipv4".
func (p *parser) qualifiedName(what string) string {
	start, first := p.pos, p.nameAt(p.pos)
	dot := start + len(first)
	if p.mode != kleenexMode || first == "" || !strings.HasPrefix(p.src[dot:], ".") || p.nameAt(dot+1) == "" {
		return p.name(what)
	}
	name := p.src[start : dot+1+len(p.nameAt(dot+1))]
	p.token(name)
	return name
}

// reference parses what follows a name in a term: the arguments, if the name is that of a rule with parameters.
func (p *parser) reference(name string, start int) *Node {
	n := p.leaf(Ref, name, start, p.lastEnd)
	if number, ok := p.parameters[name]; ok {
		n.Op, n.Min = parameter, number
		return n
	}
	if p.peek() != '(' || !p.takesArguments(name) {
		return n
	}
	open := p.pos
	p.token("(")
	p.enter(open)
	defer p.leave()
	for more := true; more; more = p.token(",") {
		arg := p.choice()
		n.Sub, n.height = append(n.Sub, arg), max(n.height, arg.height)
	}
	if !p.token(")") {
		p.fail(open, open+1, "this ( is not closed", "")
	}
	return p.raise(n)
}

// takesArguments says yes for a rule that is not defined, so that this is the one problem with its call.
func (p *parser) takesArguments(name string) bool {
	if p.mode != kleenexMode {
		return false
	}
	if rule := p.surveyed[name]; rule != nil {
		return rule.hasParameters()
	}
	if rule := p.lookup(name); rule != nil {
		return rule.hasParameters()
	}
	p.guesses = append(p.guesses, name)
	return p.surveyed == nil || p.imported[name] == nil
}
