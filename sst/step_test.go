package sst

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/sst/fst"
	"github.com/kxrun/kx/sst/syntax"
)

func graphOf(t *testing.T, src string, off config.Pass, limit int) *Graph {
	c := config.New(func(c *config.Config) { c.Tuning.Off = off | config.Factor })
	tree, err := syntax.Parse(src, c)
	require.NoError(t, err)
	stages, err := fst.Build(t.Context(), tree, c)
	require.NoError(t, err)
	return NewGraph(NewMachine(stages[0], c.Tuning), limit)
}

// lastStep describes the step on the last byte of the input: its operations, and the tree that it leads to.
// Every leaf is shown as #.
func lastStep(t *testing.T, src string, off config.Pass, input string) string {
	g := graphOf(t, src, off, 1<<20)
	step := g.Begin
	for _, b := range []byte(input) {
		step = g.Step(step.To, b)
		require.NotSame(t, Reject, step)
	}
	var ops string
	for _, op := range step.Ops {
		ops += g.DescribeOp(op) + "; "
	}
	return fmt.Sprintf("%s-> %s", ops, regexp.MustCompile(`#\d+`).ReplaceAllString(g.Describe(&step.To.Tree), "#"))
}

func TestSteps(t *testing.T) {
	for name, c := range map[string]struct{ src, input, want string }{
		"what is decided is written":       {`main := /a/ "x" /b/`, "a", `out += in[p+0:p+1]; out += "x"; -> #`},
		"what is not stays in the tree":    {`main := /a/ "x" /b/ | ~/a/ "y" /c/`, "a", `-> in[m0:p+0] "x" # | "y" #`},
		"the choice writes the winner":     {`main := /a/ "x" /b/ | ~/a/ "y" /c/`, "ac", `out += "y"; out += in[p+0:p+1]; -> #`},
		"a pending echo is one span":       {`main := /a*/ /b/ | ~/a*c/`, "aaa", `-> in[m0:p+0] ( # | # ) | # | #`},
		"a register is a span":             {`main := r@/a*/ ~/,/ /x/ !r`, "aa,", `-> # ; r = in[m0:m1]`},
		"a long register is spilled":       {`main := r@((/a/ "x")*) ~/,/ !r`, "aaa", `b0 += in[m0:m1]; b0 += "x"; b0 += in[m1:p+0]; b0 += "x"; b0 += in[p+0:p+1]; b0 += "x"; -> # | }@r # ; { b0`},
		"the last read is a move":          {`main := r@((/a/ "x")*) ~/,/ !r !r`, "aaaa,", `out += b0; out += take b0; -> #`},
		"a call waits until it is decided": {`main := $upper(/a/) /b/ | /ac/`, "a", `-> { in[m0:p+0] }$upper # | in[m0:p+0] #`},
		"and is then applied":              {`main := $upper(/a/) /b/ | /ac/`, "ab", `b0 += in[m0:p+0]; b0 = f0(b0); out += take b0; out += in[p+0:p+1]; -> #`},
	} {
		t.Run(name, func(t *testing.T) { require.Equal(t, c.want, lastStep(t, c.src, 0, c.input)) })
	}
}

func TestAStepWithoutAndWithEachOptimisation(t *testing.T) {
	for name, c := range map[string]struct {
		pass                      config.Pass
		src, input, without, with string
	}{
		"coverage":        {config.Coverage, `main := /a*/ | ~/a{3}/`, "a", `-> in[m0:p+0] ( # | # ) | #`, `out += in[p+0:p+1]; -> # | #`},
		"hoisting":        {config.Hoist, `main := /a/ /x/ | /a/ /y/`, "a", `-> in[m0:p+0] # | in[m0:p+0] #`, `out += in[p+0:p+1]; -> # | #`},
		"symbolic output": {config.Symbolic, `main := /a/ /x/ | ~/ay/`, "a", `b0 += in[p+0:p+1]; -> b0 # | #`, `-> in[m0:p+0] # | #`},
	} {
		t.Run(name, func(t *testing.T) {
			require.Equal(t, c.without, lastStep(t, c.src, c.pass, c.input))
			require.Equal(t, c.with, lastStep(t, c.src, 0, c.input))
		})
	}
}

func TestPendingActionsGoOnATape(t *testing.T) {
	const src = `main := (r@/a/ !r)* /;/ | /a*/`
	as := strings.Repeat("a", 40)
	require.Contains(t, lastStep(t, src, 0, as), "tape:b")
	require.Contains(t, lastStep(t, src, 0, as+";"), "play b")
}

func TestAFullGraphKeepsTheExploredStates(t *testing.T) {
	g := graphOf(t, `main := /a{1000}/`, 0, 20_000)
	complete, err := g.Explore(t.Context(), 5)
	require.NoError(t, err)
	require.False(t, complete)
	explored, state := g.States(), g.Begin.To
	for range 1000 {
		state = g.Step(state, 'a').To
	}
	require.NotSame(t, Reject, g.End(state))
	require.Positive(t, g.Flushes())
	require.Less(t, len(g.States()), 100)
	require.Equal(t, explored, g.States()[:len(explored)])
}
