package gosrc

import (
	"slices"
	"strconv"

	"github.com/dave/jennifer/jen"

	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/codegen/gosrc/internal/support"
	"github.com/kxrun/kx/internal/byteset"
)

// Note [Bounds checks]
//
// The input and the output are arrays, and every index is an unsigned number that a dominating test has bounded:
// p < end, where end is below the view's size, and o < outputFull. The Go compiler then drops its own checks.
// Where no test bounds an index, a remainder by the array's size does, and never changes it.

const (
	// mostCode bounds the edges and operations in one function: the Go compiler's time grows faster than they do.
	mostCode = 2000
	// inlinedCode is about the size beyond which the Go compiler inlines next to nothing into a function.
	inlinedCode = 120
	// mostCompares is the longest chain of tests before a switch on a table is used.
	mostCompares = 6
)

// coder prints a stage's function. See Note [Code and tables].
type coder struct {
	file    *file
	program *codegen.Program
	coded   []bool // by state
	size    int

	tables      []string // of 256 bytes each
	members     map[byteset.Set]membership
	memberTable int // the last table in members
	useBuffer   bool
}

func newCoder(f *file, p *codegen.Program, budget int) *coder {
	c := &coder{file: f, program: p, coded: make([]bool, len(p.States)), members: map[byteset.Set]membership{}}
	for _, s := range p.States {
		size := 1
		for _, e := range s.Edges {
			if takes(&e.Action) {
				size += 1 + len(e.Ops)
			}
		}
		if s.Run != nil {
			size += len(s.Run.Ops)
		}
		if !s.Tabled && fits(s) && c.size+size <= budget {
			c.coded[s.Index], c.size = true, c.size+size
		}
	}
	return c
}

func fits(s *codegen.State) bool { return support.EchoSlot+s.Slots < support.CodedSlots }

func id(name string) *jen.Statement { return jen.Id(name) }

// plus returns a variable plus a constant.
func plus(name string, n int) *jen.Statement {
	switch {
	case n > 0:
		return id(name).Op("+").Lit(n)
	case n < 0:
		return id(name).Op("-").Lit(-n)
	}
	return id(name)
}

func advance(variable *jen.Statement, n int) jen.Code {
	if n == 1 {
		return variable.Op("++")
	}
	return variable.Op("+=").Lit(n)
}

// joined puts an operator between the parts.
func joined(op string, parts []jen.Code) *jen.Statement {
	all := jen.Add(parts[0])
	for _, part := range parts[1:] {
		all.Op(op).Add(part)
	}
	return all
}

func input(offset int) *jen.Statement { return id("in").Index(plus("p", offset)) }

func moreInput() *jen.Statement { return id("p").Op("<").Id("end") }

func label(s *codegen.State) *jen.Statement { return id("s" + strconv.Itoa(s.Index)) }

func leave(state jen.Code) jen.Code { return jen.Return(state, id("p"), id("o")) }

// function returns the parameters and the body of a support.Tables's Code.
func (c *coder) function() jen.Code {
	var entries, states []jen.Code
	for _, s := range c.program.States {
		if c.coded[s.Index] {
			entries = append(entries, jen.Case(jen.Lit(s.Index)).Block(jen.Goto().Add(label(s))))
			states = append(append(states, label(s).Op(":")), c.state(s)...)
		}
	}
	support := c.file.support
	return jen.Params(
		id("slots").Op("*").Add(support("Slots")), id("buffers").Index().Add(support("Buffer")),
		id("in").Op("*").Add(support("View")), id("out").Op("*").Add(support("Output")),
		id("state").Int(), jen.List(id("p"), id("end"), id("o")).Uint(),
	).Params(jen.Int(), jen.Uint(), jen.Uint()).BlockFunc(func(g *jen.Group) {
		g.Const().List(id("outputSize"), id("outputFull")).Op("=").List(support("OutputSize"), support("OutputFull"))
		for i, table := range c.tables {
			g.Const().Add(tableName(i)).Op("=").Lit(table)
		}
		if c.useBuffer {
			g.Id("b").Op(":=").Parens(jen.Op("*").Index(jen.Lit((&tables{Program: c.program}).buffers())).Add(support("Buffer"))).Call(id("buffers"))
		}
		g.List(id("_"), id("_"), id("_")).Op("=").List(id("slots").Index(jen.Lit(0)), id("in").Index(jen.Lit(0)), id("out").Index(jen.Lit(0))).Comment("one check for nil")
		g.Id("end").Op("%=").Add(support("ViewSize"))
		g.Switch(id("state")).Block(entries...)
		g.Add(leave(id("state")))
		for _, code := range states {
			g.Add(code)
		}
	})
}

func (c *coder) state(s *codegen.State) []jen.Code {
	before, after, possible := c.scan(s)
	var step []jen.Code
	if s.Run != nil && takes(&s.Run.Action) {
		step = append(step, c.run(s.Run))
	}
	step = append(step, c.dispatch(s, possible)...)
	if len(step) > 0 {
		before = append(before, jen.If(moreInput()).Block(step...))
	}
	return slices.Concat(before, after, []jen.Code{leave(jen.Lit(s.Index))})
}

// dispatch branches on the next byte, which is among the possible ones.
func (c *coder) dispatch(s *codegen.State, possible byteset.Set) []jen.Code {
	edges := slices.DeleteFunc(slices.Clone(s.Edges), func(e *codegen.Edge) bool {
		return e.On.And(possible).Empty() || !takes(&e.Action)
	})
	switch {
	case len(edges) == 0:
		return nil
	case len(edges) > mostCompares:
		return c.dispatchByTable(edges)
	case possible.Minus(edges[0].On).Empty():
		return c.guarded(&edges[0].Action)
	}
	var cases []jen.Code
	for _, e := range edges {
		head, rest := jen.Default(), possible.Minus(e.On)
		if !rest.Empty() {
			head = jen.Case(c.test(id("c"), e.On.And(possible), rest))
		}
		cases, possible = append(cases, head.Block(c.guarded(&e.Action)...)), rest
	}
	return []jen.Code{jen.Switch(id("c").Op(":=").Add(input(0)), jen.Empty()).Block(cases...)}
}

// dispatchByTable tests the likeliest edge alone, as that is predicted better than a jump through a table.
func (c *coder) dispatchByTable(edges []*codegen.Edge) []jen.Code {
	var numbers [256]byte
	var cases []jen.Code
	for i, e := range edges[1:] {
		for b := range e.On.Bytes() {
			numbers[b] = byte(i + 1)
		}
		cases = append(cases, jen.Case(jen.Lit(i+1)).Block(c.guarded(&e.Action)...))
	}
	first := edges[0]
	return []jen.Code{
		c.guardedBy([]jen.Code{c.test(input(0), first.On, first.On.Not())}, &first.Action),
		jen.Switch(c.table(&numbers).Index(input(0))).Block(cases...),
	}
}

// guarded does an action and goes on, if there is room for it.
func (c *coder) guarded(a *codegen.Action) []jen.Code {
	if len(c.room(a)) == 0 {
		return c.act(a)
	}
	return []jen.Code{c.guardedBy(nil, a)}
}

func (c *coder) guardedBy(tests []jen.Code, a *codegen.Action) jen.Code {
	return jen.If(joined("&&", append(tests, c.room(a)...))).Block(c.act(a)...)
}
