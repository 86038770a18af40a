package syntax

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"

	"github.com/kxrun/kx/internal/fault"
)

// Note [Expansion]
//
// Later passes know nothing of files or parameters. Expansion copies each rule that is used, once for each
// list of arguments, and puts the arguments in the place of the parameters:
//
//	main    := find(/a/)                  main := find
//	find(t) := (t | /./) find(t) | 1      find := (/a/ | /./) find | 1
//
// An argument is kept with the copy in which it was written, so its names mean what they mean at the call.
// A parameter that is passed on is the same argument, which is why the inner find(t) finds its own copy.

// instance is one copy of a rule.
type instance struct {
	rule       *Rule
	definition *Rule
	args       []*argument
	home       *file     // holds the stage's rule; its registers have no prefix, so that a host can preset them
	caller     *instance // where the call stands, for a rule with parameters
	depth      int       // of callers
}

type instanceKey struct {
	definition *Rule
	home       *file
	args       string // their numbers
}

// argument is a term that was given for a parameter.
type argument struct {
	argumentKey
	number       uint32
	size, height int // once its own parameters are replaced; the height may be too great
}

type argumentKey struct {
	term *Node
	in   *instance
}

// nodesPerInstance is the memory that an instance takes beside its body.
const nodesPerInstance = 8

type expander struct {
	*loader
	instances map[instanceKey]*instance
	arguments map[argumentKey]*argument
	queue     []*instance // whose bodies are yet to be copied
	free      int         // the first offset that no rule has; see Note [Offsets]
}

// expand fills in the program's rules and stages.
func (l *loader) expand(main *file) {
	if len(main.imports) == 0 && !slices.ContainsFunc(main.definitions, (*Rule).hasParameters) {
		l.program.Rules, l.program.Stages = main.definitions, main.stages
		return
	}
	namePrefixes(main)
	e := &expander{
		loader: l, free: len(main.Text) + 1,
		instances: map[instanceKey]*instance{}, arguments: map[argumentKey]*argument{},
	}
	for _, definition := range main.definitions {
		if !definition.hasParameters() {
			e.instance(definition, main, nil, nil, nil)
		}
	}
	for _, stage := range main.stages {
		l.program.Stages = append(l.program.Stages, e.instance(stage, stage.file, nil, nil, nil).rule)
	}
	e.copyBodies()
	e.checkUncalled(main)
}

// checkUncalled expands, with empty arguments, the main file's rules that no call has, so that they are checked too.
func (e *expander) checkUncalled(main *file) {
	for _, definition := range main.definitions {
		if !definition.called && !e.done() {
			empty := e.argument(&Node{Op: Empty, Pos: int32(definition.Pos), End: int32(definition.Pos)}, &instance{rule: definition})
			e.instance(definition, main, slices.Repeat([]*argument{empty}, len(definition.parameters)), nil, nil)
			e.copyBodies()
		}
	}
}

func (e *expander) copyBodies() {
	for ; len(e.queue) > 0; e.queue = e.queue[1:] {
		e.queue[0].rule.Body = e.copy(e.queue[0].definition.Body, e.queue[0])
	}
}

// instance returns the copy of a rule for these arguments. A new one has no body yet.
func (e *expander) instance(definition *Rule, home *file, args []*argument, caller *instance, call *Node) *instance {
	var numbers []byte
	for _, arg := range args {
		numbers = binary.LittleEndian.AppendUint32(numbers, arg.number)
	}
	key := instanceKey{definition, home, string(numbers)}
	if known := e.instances[key]; known != nil {
		return known
	}
	rule := &Rule{Name: definition.file.prefix + definition.Name, Index: len(e.program.Rules), Source: definition.Source}
	in := &instance{rule: rule, definition: definition, args: args, home: home}
	if len(args) > 0 && caller != nil {
		in.caller, in.depth, rule.Call = caller, caller.depth+1, call
	}
	if len(args) > 0 || definition.Source != e.program.Source {
		rule.shift = e.free - definition.Pos
		e.free += definition.End - definition.Pos + 1
	}
	rule.Pos, rule.End = definition.Pos+rule.shift, definition.End+rule.shift
	definition.called = true
	e.instances[key], e.queue, e.program.Rules = in, append(e.queue, in), append(e.program.Rules, rule)
	return in
}

// copy returns the term n of an instance. Once a problem has ended the expansion, it returns an Empty.
func (e *expander) copy(n *Node, in *instance) *Node {
	if n.Op == parameter {
		arg := in.args[n.Min]
		if arg.size > e.room {
			e.exceedAt(fault.MaxTransducer, e.config.Limits.Transducer, in.rule.Pos)
		}
		return e.copy(arg.term, arg.in)
	}
	c := *n
	c.Pos, c.End, c.Sub = n.Pos+int32(in.rule.shift), n.End+int32(in.rule.shift), nil
	e.charge(1, int(c.Pos))
	if e.done() {
		return &Node{Op: Empty}
	}
	switch n.Op {
	case Ref:
		e.copyCall(n, &c, in)
		return &c
	case Write, Capture:
		if file := in.definition.file; file != in.home {
			c.Text = file.prefix + n.Text
			e.charge(len(c.Text)/bytesPerNode, int(c.Pos))
		}
	}
	c.Sub = slices.Clone(n.Sub)
	for i, sub := range n.Sub {
		c.Sub[i] = e.copy(sub, in)
	}
	return &c
}

// copyCall points ref, which is the copy of call, at the instance for its arguments.
func (e *expander) copyCall(call, ref *Node, in *instance) {
	args := make([]*argument, len(call.Sub))
	for i, term := range call.Sub {
		args[i] = e.argument(term, in)
		if args[i].height > e.config.Limits.Nesting {
			e.exceedAt(fault.MaxNesting, e.config.Limits.Nesting, int(ref.Pos))
		}
	}
	for outer := in; outer != nil && len(args) > 0; outer = outer.caller {
		if outer.definition == call.Rule && !slices.Equal(outer.args, args) {
			e.reportAt(int(ref.Pos), int(ref.End), "rule "+quote(call.Text)+" recurs with other arguments, so it would expand for ever",
				"a rule may recur only with its own parameters, unchanged: "+call.Rule.head())
			ref.Op = Empty
			return
		}
	}
	known := len(e.instances)
	callee := e.instance(call.Rule, in.home, args, in, ref)
	ref.Rule = callee.rule
	e.charge(len(args)+in.depth/64+(len(e.instances)-known)*(nodesPerInstance+len(callee.rule.Name)/bytesPerNode), int(ref.Pos))
	if callee.depth > e.config.Limits.Nesting {
		e.exceedAt(fault.MaxNesting, e.config.Limits.Nesting, int(ref.Pos))
	}
}

func (e *expander) argument(term *Node, in *instance) *argument {
	if term.Op == parameter {
		return in.args[term.Min]
	}
	key := argumentKey{term, in}
	if e.arguments[key] == nil {
		arg := &argument{argumentKey: key, number: uint32(len(e.arguments))}
		e.charge(arg.measure(term), in.rule.Pos)
		arg.height += int(term.height) + 1
		e.arguments[key] = arg
	}
	return e.arguments[key]
}

// measure adds n to the argument's size and height, and returns how many nodes it has looked at.
func (a *argument) measure(n *Node) int {
	size, seen := 1, 1
	switch n.Op {
	case parameter:
		inner := a.in.args[n.Min]
		size, a.height = inner.size, max(a.height, inner.height)
	case Ref: // its arguments count where they are used
	default:
		for _, sub := range n.Sub {
			seen += a.measure(sub)
		}
	}
	a.size = min(a.size+size, math.MaxInt32/2)
	return seen
}

// bytesPerNode is about the size of a Node.
const bytesPerNode = 64

// charge counts memory, in nodes. It also keeps offsets within an int32.
func (e *expander) charge(nodes, pos int) {
	e.room -= nodes
	if e.room < 0 || e.free > longestSource || e.free < 0 {
		e.exceedAt(fault.MaxTransducer, e.config.Limits.Transducer, pos)
	}
}

func (r *Rule) hasParameters() bool { return len(r.parameters) > 0 }

// head returns a definition's name and parameters, as in "list(item, sep)".
func (r *Rule) head() string {
	if !r.hasParameters() {
		return r.Name
	}
	return r.Name + "(" + strings.Join(r.parameters, ", ") + ")"
}
