package syntax

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/fault"
)

// Parse parses and checks a Kleenex program.
// Its error is a *fault.CompileError or a *fault.LimitError.
func Parse(src string, c *config.Config) (*Program, error) { return parse(src, c, kleenexMode) }

// ParsePEG is Parse for a parsing expression grammar: rules may recur anywhere, and &t and ^t
// are predicates. It does not look for left recursion or for loops that read nothing.
func ParsePEG(src string, c *config.Config) (*Program, error) { return parse(src, c, pegMode) }

// ParseRegex parses a regex without its slashes, as the body of a program's one rule.
// Capturing groups become Group nodes. Alternatives and repetitions nest as they are written.
func ParseRegex(src string, c *config.Config) (*Program, error) { return parse(src, c, regexMode) }

type mode uint8

const (
	kleenexMode mode = iota
	pegMode
	regexMode
)

// maxProblems is about a screenful; later problems mostly follow from the earlier ones.
const maxProblems = 10

// longestSource keeps offsets within an int32, even after UTF-16 has grown into UTF-8.
const longestSource = math.MaxInt32 / 2

type problem struct {
	source        *Source // nil if the offsets are those of the expanded tree
	pos, end      int
	message, hint string
}

// loader is what the files of one program share.
type loader struct {
	config   *config.Config
	mode     mode
	program  *Program
	problems []problem
	exceeded *fault.LimitError

	room        int // for more nodes
	sourceRoom  int // for more bytes of source
	files       map[fileKey]*file
	open        []*file // being parsed; each imports the next
	importsOnly bool
}

// parser is a recursive-descent parser for one file. After a syntax error it is failed: it sees the end
// of the source, so that each function returns in its usual way, until it resumes at the next rule.
type parser struct {
	*loader
	*file
	src     string
	pos     int
	lastEnd int // of the last token

	failed   bool
	failedAt int
	spanning int // where a text or regex of this rule starts that holds a line end, or 0

	depth   int
	slab    []Node  // nodes not yet handed out
	stack   []*Node // the parts of the sequences and choices that are open
	flags   flags
	inLook  bool
	classes map[classKey]*Node

	parameters map[string]int32 // of the rule at hand, with their numbers
	guesses    []string         // the names taken for calls before their definitions; see parseRules
	surveyed   map[string]*Rule // all the rules, when they are parsed a second time
}

// ScanImports reads the files that a program imports, as Parse would, but parses no rule and reports no problem.
// Only the result's Imports count.
func ScanImports(src string, c *config.Config) *Program {
	l, main := newLoader(src, c, kleenexMode)
	l.importsOnly = true
	l.parseFile(main)
	return l.program
}

func newLoader(src string, c *config.Config, m mode) (l *loader, main *file) {
	main = &file{Source: &Source{Name: c.Name, Text: src}}
	l = &loader{
		config: c, mode: m, program: &Program{Source: main.Source}, files: map[fileKey]*file{},
		// A tree is far larger than its source, and about as large as its transducer.
		room: max(c.Limits.Transducer, config.DefaultTransducer),
	}
	l.sourceRoom = l.longestSource() - len(src)
	return l, main
}

func parse(src string, c *config.Config, m mode) (*Program, error) {
	l, main := newLoader(src, c, m)
	if l.sourceRoom < 0 {
		return nil, &fault.LimitError{Limit: fault.MaxSource, Max: int64(l.longestSource()), File: c.Name}
	}
	if m == regexMode {
		p := &parser{loader: l, file: main, src: src}
		p.checkUTF8()
		p.bareRegex()
	} else {
		l.parseProgram(main)
	}
	if err := l.err(); err != nil {
		return nil, err
	}
	return l.program, nil
}

func (l *loader) parseProgram(main *file) {
	l.parseFile(main)
	if !l.done() {
		l.expand(main)
	}
	if !l.done() && l.mode == kleenexMode {
		l.checkRegular()
	}
}

// parseFile parses a file and those that it imports, and resolves its names.
func (l *loader) parseFile(f *file) {
	f.imported, f.rules = map[string]*importation{}, map[string]*Rule{}
	p, before := &parser{loader: l, file: f, src: f.Text}, len(l.problems)
	l.open = append(l.open, f)
	p.decode()
	readable := !p.failed
	if readable {
		p.header()
	}
	if readable && !l.importsOnly {
		p.parseRules()
		p.resolve()
	}
	l.open = l.open[:len(l.open)-1]
	f.broken = len(l.problems) > before
}

func (l *loader) longestSource() int { return min(l.config.Limits.Source, longestSource) }

// err returns the problems by file, the main one first, and in source order within each.
func (l *loader) err() error {
	if l.exceeded != nil {
		return l.exceeded
	}
	if len(l.problems) == 0 {
		return nil
	}
	err := &fault.CompileError{}
	for _, each := range l.problems {
		describe := l.program.Problem
		if each.source != nil {
			describe = each.source.Problem
		}
		err.Problems = append(err.Problems, describe(each.pos, each.end, each.message, each.hint))
	}
	order := func(p fault.Problem) string {
		if p.File == l.config.Name {
			return ""
		}
		return p.File
	}
	slices.SortStableFunc(err.Problems, func(a, b fault.Problem) int {
		return cmp.Or(cmp.Compare(order(a), order(b)), cmp.Compare(a.Line, b.Line), cmp.Compare(a.Column, b.Column))
	})
	return err
}

// done reports that no further problem would be shown.
func (l *loader) done() bool { return l.exceeded != nil || len(l.problems) >= maxProblems }

// reportAt notes a problem at offsets of the expanded tree.
func (l *loader) reportAt(pos, end int, message, hint string) {
	if !l.done() {
		l.problems = append(l.problems, problem{nil, pos, end, message, hint})
	}
}

// exceedAt notes a limit that is met at an offset of the expanded tree.
func (l *loader) exceedAt(limit fault.Limit, value, pos int) {
	if l.exceeded == nil {
		l.exceeded = l.program.Exceeded(limit, value, pos)
	}
}

// report notes a problem that parsing can go on from.
func (p *parser) report(pos, end int, message, hint string) {
	if !p.failed && !p.done() {
		if p.mode != regexMode {
			hint = cmp.Or(cutRegexHint(p.src, pos), hint)
		}
		p.problems = append(p.problems, problem{p.Source, pos, end, message, hint})
	}
}

// fail notes a problem that ends the rule.
func (p *parser) fail(pos, end int, message, hint string) {
	if p.failed {
		return
	}
	if p.spanning > 0 {
		line, _ := p.Position(p.spanning)
		hint = fmt.Sprintf("a closing %c may be missing on line %d", p.src[p.spanning], line)
	}
	p.report(pos, end, message, hint)
	p.failed, p.failedAt, p.pos = true, p.pos, len(p.src)
}

func (p *parser) exceed(limit fault.Limit, value, pos int) {
	if p.exceeded == nil {
		p.exceeded = p.Exceeded(limit, value, pos)
	}
	p.stop()
}

func (p *parser) stop() { p.failed, p.pos = true, len(p.src) }

// spend counts memory, in nodes.
func (p *parser) spend(nodes, pos int) {
	p.room -= nodes
	if p.room < 0 {
		p.exceed(fault.MaxTransducer, p.config.Limits.Transducer, pos)
	}
}

// enter bounds the parser's own recursion; leave undoes it.
func (p *parser) enter(pos int) {
	p.depth++
	if p.depth > p.config.Limits.Nesting {
		p.exceed(fault.MaxNesting, p.config.Limits.Nesting, pos)
	}
}

func (p *parser) leave() { p.depth-- }

// raise bounds the recursion of later stages: postfixes deepen the tree without deepening the parser.
func (p *parser) raise(n *Node) *Node {
	n.height++
	if int(n.height) > p.config.Limits.Nesting {
		p.exceed(fault.MaxNesting, p.config.Limits.Nesting, int(n.Pos))
	}
	return n
}

func (p *parser) node(op Op, pos, end int) *Node {
	p.spend(1, pos)
	if len(p.slab) == 0 {
		p.slab = make([]Node, min(8+(len(p.src)-p.pos)/8, 256))
	}
	n := &p.slab[0]
	p.slab = p.slab[1:]
	n.Op, n.Pos, n.End = op, int32(pos), int32(end)
	return n
}

func (p *parser) leaf(op Op, text string, pos, end int) *Node {
	n := p.node(op, pos, end)
	n.Text = text
	return n
}

func (p *parser) wrap(op Op, sub *Node, pos, end int) *Node {
	n := p.node(op, pos, end)
	n.Sub, n.height = []*Node{sub}, sub.height
	return p.raise(n)
}

// collect makes a Seq or an Alt of what the stack holds above base.
func (p *parser) collect(op Op, base int) *Node {
	parts := p.stack[base:]
	p.stack = p.stack[:base]
	switch len(parts) {
	case 0:
		return p.node(Empty, p.pos, p.pos)
	case 1:
		return parts[0]
	}
	n := p.node(op, int(parts[0].Pos), int(parts[len(parts)-1].End))
	n.Sub = slices.Clone(parts)
	for _, part := range parts {
		n.height = max(n.height, part.height)
	}
	return n
}

// enclose widens n to the brackets around it.
func enclose(n *Node, pos, end int) *Node {
	n.Pos, n.End = int32(pos), int32(end)
	return n
}
