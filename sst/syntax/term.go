package syntax

import "strings"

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
	return b == eof || b == '|' || b == ')' || b == ',' || p.ruleAt(p.pos) || p.atPipeline()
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
			p.endToken()
			if !ok || !p.token(">") {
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
	name := p.qualifiedName("a name")
	if !p.token("@") {
		return p.reference(name, start)
	}
	if strings.Contains(name, ".") {
		p.report(start, start+len(name), "a register of another file cannot be set from here", "each file has its own registers")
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
	case p.atLabel():
		p.eat("#")
		name := p.name("the name of a label")
		sub := p.parenthesised()
		p.program.Labelled = true
		n := p.wrap(Label, sub, start, p.lastEnd)
		n.Text = name
		return n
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

// atLabel wants the name right after the #, since "# text (more)" is more likely meant as a comment.
func (p *parser) atLabel() bool {
	if p.mode != kleenexMode || p.peek() != '#' {
		return false
	}
	name := p.nameAt(p.pos + 1)
	return name != "" && strings.HasPrefix(p.src[p.afterSpace(p.pos+1+len(name)):], "(")
}

// refuseComma fails at a comma that separates no arguments.
func (p *parser) refuseComma() {
	if p.peek() == ',' {
		p.expected("a term", "a comma only separates the arguments of a rule that has parameters")
	}
}

const commentHint = "a comment starts with //"

func (p *parser) termHint() string {
	switch b := p.peek(); {
	case b == '\'' || b == '`' || p.at("“") || p.at("‘"):
		return `write "text" for output and /regex/ for input`
	case b == '#' && p.mode == kleenexMode && p.nameAt(p.pos+1) != "":
		return "a label is written as #name(term), and a comment starts with //"
	case b == '#' && p.nameAt(p.pos+1) != "":
		return "a grammar has no labels, and a comment starts with //"
	case b == '#':
		return commentHint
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
	p.refuseComma()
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
