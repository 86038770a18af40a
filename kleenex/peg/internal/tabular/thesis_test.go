package tabular

import (
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/kleenex/peg/internal/gtdpl"
	"github.com/kxrun/kx/sst/syntax"
)

const unbounded = math.MaxInt

func desugar(t *testing.T, src string) *gtdpl.Program {
	t.Helper()
	grammar, err := syntax.ParsePEG(src, config.New[func(*config.Config)]())
	require.NoError(t, err)
	programs, err := gtdpl.Build(grammar, config.DefaultTransducer)
	require.NoError(t, err)
	return programs[0]
}

// trace is what a machine does when it gets one byte at a time, and then the end.
type trace struct {
	columns  []int
	output   []string
	computed int64
}

func follow(t *testing.T, p *gtdpl.Program, speculation int, input string) trace {
	t.Helper()
	var tr trace
	var out strings.Builder
	plan := NewPlan(gtdpl.NewFirst(p, config.DefaultCode), config.DefaultCache)
	m := NewMachine(t.Context(), plan, Bounds{speculation, unbounded, unbounded}, nil, func(text []byte) error {
		out.Write(text)
		return nil
	})
	note := func(err error) {
		require.NoError(t, err)
		tr.columns, tr.output = append(tr.columns, m.Columns()), append(tr.output, out.String())
		out.Reset()
	}
	for i := range len(input) {
		note(m.Feed([]byte{input[i]}))
	}
	note(m.End())
	tr.computed = m.Computed()
	return tr
}

// coding returns a program that writes p's parse code: each X[Y,Z] writes 0 before X, or 1 before Z.
func coding(p *gtdpl.Program) *gtdpl.Program {
	q := &gtdpl.Program{Sets: p.Sets, Texts: []string{"0", "1"}, Rules: slices.Clone(p.Rules[:gtdpl.EndID+1])}
	add := func(r gtdpl.Rule) gtdpl.ID {
		q.Rules = append(q.Rules, r)
		return gtdpl.ID(len(q.Rules) - 1)
	}
	zero, one := add(gtdpl.Rule{Kind: gtdpl.Text, Arg: 0}), add(gtdpl.Rule{Kind: gtdpl.Text, Arg: 1})
	moved := func(id gtdpl.ID) gtdpl.ID {
		if id <= gtdpl.EndID {
			return id
		}
		return one + 3*(id-gtdpl.EndID)
	}
	for _, r := range p.Rules[gtdpl.EndID+1:] {
		x := add(gtdpl.Rule{Kind: gtdpl.Cond, X: zero, Y: moved(r.X), Z: gtdpl.FailID})
		z := add(gtdpl.Rule{Kind: gtdpl.Cond, X: one, Y: moved(r.Z), Z: gtdpl.FailID})
		r.X, r.Y, r.Z, r.Echo = x, moved(r.Y), z, false
		add(r)
	}
	q.Start = moved(p.Start)
	return q
}

func TestParseCodes(t *testing.T) {
	p := coding(desugar(t, `main := (/a/* /b/ | 1) /a/*`))
	assert.Equal(t, []string{"0", "", "1001"}, follow(t, p, 0, "aa").output, "01001")
	assert.Equal(t, []string{"0", "", "0001", "0", "1"}, follow(t, p, 0, "aaba").output, "0000101")
}

// statements has the shape of the thesis's example: each choice repeats its left operand.
const statements = `
main    := command command* /\./
command := terms /=/ terms /;/ | terms /;/
terms   := factors /\+/ terms | factors
factors := operand /\*/ factors | operand
operand := word /\(/ terms /\)/ | /\(/ terms /\)/ | word
word    := /[a-z]+/`

func TestTableSizesOfStatements(t *testing.T) {
	got := follow(t, desugar(t, statements), unbounded, "z=f(z);x=x+y*y*y;g(x);.")
	assert.Equal(t, []int{1, 0, 1, 2, 3, 4, 0, 1, 0, 1, 0, 1, 2, 3, 4, 5, 0, 1, 2, 3, 4, 0, 0, 1}, got.columns)
}

// plainJSON leaves its optional parts to rules of their own, so that only speculation can rule them out.
const plainJSON = `
main    := /\{/ fields /\}/
fields  := field more | 1
more    := (/,/ field)*
field   := text /:/ item
list    := /\[/ items /\]/
items   := item further | 1
further := (/,/ item)*
item    := text | main | list | number | /true|false|null/
text    := /"[a-z]*"/
number  := /-?\d+/ (/\.\d+/ | 1) (/[eE][-+]?\d+/ | 1)`

func document(records int) string {
	const record = `{"name":"abc","tags":[true,null,[-1.5e+3,{}]],"size":{"w":10,"h":0.25}}`
	return `{"all":[` + strings.Repeat(record+",", records-1) + record + `]}`
}

func TestTableSizeOfJSONIsConstantOnceTheBoundIsHighEnough(t *testing.T) {
	p := desugar(t, plainJSON)
	widest := func(bound, records int) int { return slices.Max(follow(t, p, bound, document(records)).columns) }
	for bound := range 9 {
		t.Logf("bound %d: %d columns for %d bytes, %d for %d", bound,
			widest(bound, 5), len(document(5)), widest(bound, 50), len(document(50)))
	}
	assert.Greater(t, widest(0, 50), len(document(50))-5)
	for _, bound := range []int{8, 32, unbounded} {
		assert.Equal(t, 1, widest(bound, 5))
		assert.Equal(t, 1, widest(bound, 50))
	}
}

func TestOneByteDecidesAllOfTheMinifier(t *testing.T) {
	src, err := os.ReadFile("../../../../examples/peg/minify.peg")
	require.NoError(t, err)
	got := follow(t, desugar(t, string(src)), 32, document(20))
	assert.Zero(t, got.computed)
	assert.Equal(t, 1, slices.Max(got.columns), "the end of the input")
}

func TestWorkIsLinearWhereBacktrackingIsExponential(t *testing.T) {
	for name, c := range map[string]struct {
		src   string
		input func(n int) string
	}{
		"brackets": {`main := /a/ main /b/ | /a/ main /c/ | 1`, func(n int) string {
			return strings.Repeat("a", n) + strings.Repeat("c", n)
		}},
		"statements": {statements, func(n int) string {
			return strings.Repeat("(", n) + "x" + strings.Repeat(")", n) + ";."
		}},
		"rescans": {`main := (/a*b/ | /a/)*`, func(n int) string { return strings.Repeat("a", n) }},
		"sliding": {`main := (/a{40}b/ | /a/)*`, func(n int) string { return strings.Repeat("a", n) }},
	} {
		p := desugar(t, c.src)
		small, large := follow(t, p, 32, c.input(500)), follow(t, p, 32, c.input(5000))
		assert.Equal(t, c.input(5000), strings.Join(large.output, ""), name)
		assert.Positive(t, small.computed, name)
		assert.Less(t, large.computed, 11*small.computed, name)
	}
}

// The second alternative can never win, but telling so is undecidable for grammars in general.
func TestCoveredAlternativeHoldsTheInput(t *testing.T) {
	p := desugar(t, `main := /a/ main | /aa/ main | /b/`)
	assert.Equal(t, 100, slices.Max(follow(t, p, unbounded, strings.Repeat("a", 100)+"b").columns))
}
