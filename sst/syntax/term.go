package syntax

import (
	"fmt"
	"strings"
)

// definitions parses the pipeline and the rules.
func (p *parser) definitions() {
	p.rules = map[string]*Rule{}
	p.endToken()
	if p.atPipeline() {
		p.pipeline()
	}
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
		if name != "" && strings.HasPrefix(strings.TrimLeft(p.src[p.pos+len(name):], " \t"), ":=") {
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
		if name := p.name("the name of a rule"); name != "" {
			p.stages = append(p.stages, p.leaf(Ref, name, start, p.lastEnd))
		}
	}
}

func (p *parser) rule() {
	start := p.pos
	if p.atPipeline() {
		p.fail(start, start+len("start"), "the pipeline must come once, before the rules", "")
		return
	}
	if p.nameAt(start) == "" {
		p.expected("a rule", "a program is a list of rules, such as: main := /[a-z]*/")
		return
	}
	rule := &Rule{Name: p.name("a rule"), Index: len(p.program.Rules), Pos: start}
	first := p.rules[rule.Name]
	if first == nil {
		p.rules[rule.Name] = rule
	}
	p.program.Rules = append(p.program.Rules, rule)
	if !p.token(":=") {
		p.expected(`":="`, "a rule is written as: name := term")
	} else if first != nil {
		line, _ := p.program.Position(first.Pos)
		p.report(start, start+len(rule.Name), "rule "+quote(rule.Name)+" is defined twice",
			fmt.Sprintf("the first definition is on line %d; join alternatives with |", line))
	}
	rule.Body, rule.End = p.choice(), p.lastEnd
	if p.peek() == ')' {
		p.fail(p.pos, p.pos+1, "this ) closes nothing", "")
	}
	if p.failed {
		rule.Body = p.node(Empty, start, start) // half a rule would only give false problems
	}
}

func (p *parser) choice() *Node {
	base := len(p.stack)
	for more := true; more; more = p.token("|") {
		n := p.sequence()
		p.stack = append(p.stack, n)
	}
	return p.collect(Alt, base)
}

func (p *parser) sequence() *Node {
	base := len(p.stack)
	for more := true; more; more = !p.atSequenceEnd() {
		n := p.postfixed()
		p.stack = append(p.stack, n)
	}
	return p.collect(Seq, base)
}

func (p *parser) atSequenceEnd() bool {
	b := p.peek()
	return b == eof || b == '|' || b == ')' || p.ruleAt(p.pos) || p.atPipeline()
}

func (p *parser) postfixed() *Node {
	n := p.prefixed()
	for {
		switch start := p.pos; {
		case isRepetition(p.peek()):
			n = p.repetition(n, p.endToken, "")
			p.endToken()
		case p.token("<"):
			k, ok := p.count()
			if p.endToken(); !ok || !p.token(">") {
				p.fail(start, start+1, "expected a number of errors, such as <1>", "")
			}
			n = p.wrap(Approx, n, int(n.Pos), p.lastEnd)
			n.Max = k
		default:
			return n
		}
	}
}

func (p *parser) prefixed() *Node {
	start := p.pos
	switch b := p.peek(); {
	case p.token("~"):
		return p.operand(Mute, start)
	case p.mode == pegMode && (p.token("&") || p.token("^")):
		n := p.operand(Predicate, start)
		n.Negate = b == '^'
		return n
	case p.nameAt(start) == "" || p.ruleAt(start):
		return p.primary()
	}
	name := p.name("a name")
	if !p.token("@") {
		return p.leaf(Ref, name, start, p.lastEnd)
	}
	n := p.operand(Capture, start)
	n.Text = name
	return n
}

// operand parses what a prefix applies to.
func (p *parser) operand(op Op, start int) *Node {
	p.enter(start)
	defer p.leave()
	sub := p.prefixed()
	return p.wrap(op, sub, start, p.lastEnd)
}

func (p *parser) primary() *Node {
	start := p.pos
	switch b := p.peek(); {
	case b == '/':
		return p.regexTerm()
	case b == '"':
		return p.text()
	case b == '(':
		return p.raise(p.parenthesised())
	case b == '[':
		return p.assignment()
	case b == '1' && (start+1 == len(p.src) || p.src[start+1]-'0' >= 10):
		p.token("1")
		return p.node(Empty, start, p.lastEnd)
	case p.token("!"):
		return p.register(start)
	case p.token("$"):
		name := p.name("the name of a function")
		if p.peek() != '(' {
			p.expected(`"("`, "a function is called as: $name(term)")
		}
		sub := p.parenthesised()
		n := p.wrap(Call, sub, start, p.lastEnd)
		n.Text = name
		return n
	}
	p.expected("a term", p.termHint())
	return p.node(Empty, start, start)
}

func (p *parser) termHint() string {
	switch b := p.peek(); {
	case b == '\'' || b == '`' || p.at("“") || p.at("‘"):
		return `write "text" for output and /regex/ for input`
	case b == '#':
		return "a comment starts with //"
	case b == '.' || b == '\\':
		return "a regex goes between slashes"
	case b == '&' || b == '^':
		return "only a parsing expression grammar has predicates; a regex can look ahead with (?=…) and (?!…)"
	case b == '=' || b == ':':
		return "a rule is written as: name := term"
	case b == ';':
		return "a rule needs no terminator: it ends where the next one begins"
	case b == '|' || b == ')':
		return `write 1 or "" for a term that does nothing`
	case p.at(">>"):
		return "a pipeline goes before the rules: start: first >> second"
	}
	return ""
}

func (p *parser) parenthesised() *Node {
	start := p.pos
	p.token("(")
	p.enter(start)
	defer p.leave()
	n := p.choice()
	if !p.token(")") {
		p.fail(start, start+1, "this ( is not closed", "")
	}
	if n.Op == Ref || n.Op == Call {
		return n // problems with these point at their names
	}
	return enclose(n, start, p.lastEnd)
}

func (p *parser) register(start int) *Node {
	if p.ruleAt(p.pos) {
		p.expected("the name of a register", "")
	}
	name := p.name("the name of a register")
	return p.leaf(Write, name, start, p.lastEnd)
}

func (p *parser) assignment() *Node {
	const hint = `a register is set with [r <- x "y"] or extended with [r += x "y"]; a class goes between slashes`
	start, base := p.pos, len(p.stack)
	p.token("[")
	if p.nameAt(p.pos) == "" {
		p.expected("the name of a register", hint)
	}
	target := p.register(p.pos)
	if p.token("+=") {
		p.stack = append(p.stack, target)
	} else if !p.token("<-") {
		p.expected(`"<-" or "+="`, hint)
	}
	for !p.failed && !p.token("]") {
		switch {
		case p.peek() == '"':
			p.stack = append(p.stack, p.text())
		case p.nameAt(p.pos) != "" && !p.ruleAt(p.pos):
			p.stack = append(p.stack, p.register(p.pos))
		default:
			p.expected(`a register, a text or "]"`, "")
		}
	}
	n := p.wrap(Capture, p.collect(Seq, base), start, p.lastEnd)
	n.Text = target.Text
	return n
}

func (p *parser) text() *Node {
	start := p.pos
	p.pos++
	var text string
	if n := strings.IndexAny(p.src[p.pos:], `"\`); n >= 0 && p.src[p.pos+n] == '"' {
		text = p.src[p.pos : p.pos+n]
		p.pos += n
	} else {
		var bytes []byte
		for p.peek() != '"' && p.peek() != eof {
			bytes = p.char().appendTo(bytes)
		}
		text = string(bytes)
	}
	p.closeWith(`"`, start, "this text is not closed")
	return p.leaf(Text, text, start, p.lastEnd)
}

// closeWith ends the text or the regex that opens at start.
func (p *parser) closeWith(delimiter string, start int, message string) {
	if p.failed {
		return
	}
	if !p.eat(delimiter) {
		p.pos = start
		p.fail(start, start+1, message, "")
		return
	}
	if p.spanning == 0 && strings.ContainsAny(p.src[start:p.pos], "\r\n") {
		p.spanning = start
	}
	p.endToken()
}
