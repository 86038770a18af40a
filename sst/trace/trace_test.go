package trace_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/internal/testkit"
	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/sst/syntax"
	"github.com/kxrun/kx/sst/trace"
)

func load(t require.TestingT, src string, c *config.Config) *trace.Program {
	tree, err := syntax.Parse(src, c)
	require.NoError(t, err, src)
	p, err := trace.New(context.Background(), tree, c)
	require.NoError(t, err, src)
	return p
}

func lastStage(t require.TestingT, p *trace.Program, input []byte, presets map[string]string) *trace.Stage {
	stages, err := p.Run(context.Background(), input, presets)
	require.NoError(t, err)
	for _, stage := range stages {
		requireConsistent(t, stage, stage.Parts, 0, len(stage.Input))
	}
	return stages[len(stages)-1]
}

// requireConsistent checks that parts follow each other within their parent, and stand in the output where they say.
func requireConsistent(t require.TestingT, stage *trace.Stage, parts []*trace.Part, start, end int) {
	for _, p := range parts {
		require.True(t, start <= p.Start && p.Start <= p.End && p.End <= end, "%s %s", p.Kind, p.Name)
		if p.WroteAt >= 0 {
			require.Equal(t, string(p.Wrote), string(stage.Output[p.WroteAt:][:len(p.Wrote)]), "%s %s", p.Kind, p.Name)
		}
		requireConsistent(t, stage, p.Parts, p.Start, p.End)
		start = p.End
	}
}

// outline writes a part as name[start:end>wrote](parts).
func outline(parts []*trace.Part) string {
	var texts []string
	for _, p := range parts {
		text := fmt.Sprintf("%s[%d:%d>%s]", p.Name, p.Start, p.End, p.Wrote)
		if len(p.Parts) > 0 {
			text += "(" + outline(p.Parts) + ")"
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, " ")
}

func TestParts(t *testing.T) {
	for _, c := range []struct{ src, input, want string }{
		{`main := (~/a/ "x" | /./)*`, "bcad", `main[0:4>bcxd](/./[0:2>bc] /a/[2:3>] "x"[3:3>x] /./[3:4>d])`},
		{"main := w*\nw := /[a-z]+;/", "ab;c;", `main[0:5>ab;c;](w[0:3>ab;](/[a-z]+;/[0:3>ab;]) w[3:5>c;](/[a-z]+;/[3:5>c;]))`},
		{"main := a | b\na := /x/ /y/\nb := /x/ /z/", "xz", `main[0:2>xz](b[0:2>xz](/x/[0:1>x] /z/[1:2>z]))`},
		{"main := ~a a\na := /./", "xy", `main[0:2>y](a[0:1>](/./[0:1>]) a[1:2>y](/./[1:2>y]))`},
		{"main := /a/ main | 1", "aa", `main[0:1>a](/a/[0:1>a]) main[1:2>a](/a/[1:2>a]) main[2:2>]`},
		{`main := r@/a/ $upper(!r /b/)`, "ab", `main[0:2>AB](r[0:1>a](/a/[0:1>a]) upper[1:2>AB](!r[1:1>a] /b/[1:2>b]))`},
		{"main := twice(/a/)\ntwice(t) := t \"-\" t", "aa", `main[0:2>a-a](twice[0:2>a-a](/a/[0:1>a] "-"[1:1>-] /a/[1:2>a]))`},
		{`main := /cat/<1>`, "ct", `main[0:2>cat]([0:2>cat](/cat/[0:2>cat]))`},
		{`main := #n(/a/) /b(?=c)/ /c/`, "abc", `main[0:3>abc](n[0:1>a](/a/[0:1>a]) /b(?=c)/[1:2>b] /c/[2:3>c])`},
	} {
		stage := lastStage(t, load(t, c.src, config.New[kleenex.Option]()), []byte(c.input), nil)
		assert.Equal(t, c.want, outline(stage.Parts), c.src)
	}
}

func TestOpenWays(t *testing.T) {
	const src = "main := row*\nrow := key ~/=/ /\\d\\n/\nkey := /[a-z]+/"
	stage := lastStage(t, load(t, src, config.New[kleenex.Option]()), []byte("a=1\noops\n"), nil)
	require.True(t, stage.Rejected)
	assert.Equal(t, 8, stage.Offset)
	var ways []string
	for _, way := range stage.Open {
		ways = append(ways, fmt.Sprint(outline(way.Rules), " ", way.Place.Text(), " ", fault.Expectation(way.Expected, false)))
	}
	assert.Equal(t, []string{`main[0:8>] row[4:8>] key[4:8>] [a-z] "a" to "z"`, `main[0:8>] row[4:8>] /=/ "="`}, ways)
}

func TestOnlyADecidedFailCounts(t *testing.T) {
	p := load(t, `main := /a/ ~$fail(/b/ "!") /c/ | /abd/`, config.New[kleenex.Option]())
	for input, want := range map[string]string{"abc": "true 1 b!", "abcx": "true 1 b!", "abx": "true 2 ", "abd": "false 0 "} {
		stage := lastStage(t, p, []byte(input), nil)
		assert.Equal(t, want, fmt.Sprintf("%t %d %s", stage.Rejected, stage.Offset, stage.Failure), input)
	}
}

func TestLimits(t *testing.T) {
	c := config.New(kleenex.WithLimits(kleenex.Limits{Buffer: 1 << 20}))
	for _, src := range []string{`main := (a | /b/)* a := /a/`, `main := r@/a/ (/a/ [r += r])*`} {
		_, err := load(t, src, c).Run(t.Context(), []byte(strings.Repeat("a", 10_000)), nil)
		var limit *fault.LimitError
		assert.ErrorAs(t, err, &limit, src)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := load(t, `main := /a/`, c).Run(ctx, []byte("a"), nil)
	assert.ErrorIs(t, err, context.Canceled)
}

func TestConformance(t *testing.T) {
	for _, c := range testkit.Cases(t, "core", "everyday") {
		if c.Verdict == testkit.BadProgram {
			continue
		}
		stage := lastStage(t, load(t, c.Program, c.Config()), c.Input, c.Presets)
		require.Equal(t, c.Verdict == testkit.Rejected, stage.Rejected, c.Name)
		if !stage.Rejected {
			require.Equal(t, string(c.Output), string(stage.Output), c.Name)
		}
	}
}

// Random programs write different texts on different ways, so equal output means the same way.
func TestTraceTakesTheEnginesWay(t *testing.T) {
	var accepted, rejected int
	testkit.Check(t, 600, func(t *rapid.T) {
		s := testkit.Samples(rapid.OneOf(testkit.Programs(testkit.All), testkit.Realistic(testkit.All)), 4).Draw(t, "sample")
		traced := load(t, s.Program, s.Config())
		engine := kleenex.Compile(s.Program, kleenex.WithMetric(kleenex.Metric(s.Metric)))
		for name, value := range s.Presets {
			if with := engine.WithRegisters(map[string]string{name: value}); with.Err() == nil {
				engine = with
			}
		}
		for _, trial := range s.Trials {
			stage := lastStage(t, traced, trial.Input, s.Presets)
			out, err := engine.Append(nil, trial.Input)
			require.Equal(t, trial.Want.Rejected, stage.Rejected)
			rejection, isRejected := errors.AsType[*kleenex.RejectError](err)
			require.Equal(t, isRejected, stage.Rejected)
			if !isRejected {
				accepted++
				require.Equal(t, string(out), string(stage.Output))
			} else if rejection.Stage == trial.Want.Stage { // else a later stage has rejected a part of its input first
				rejected++
				require.EqualValues(t, rejection.Offset, stage.Offset)
				requireSameWays(t, rejection, stage.Open)
			}
		}
	})
	assert.Greater(t, accepted, 100)
	assert.Greater(t, rejected, 20)
}

func requireSameWays(t require.TestingT, rejection *kleenex.RejectError, ways []trace.Way) {
	for _, way := range ways {
		require.True(t, way.Expected.Minus(byteset.Of(rejection.Expected...)).Empty())
	}
	if len(ways) == 0 || len(ways) > 4 { // the list may have been cut short
		return
	}
	// The engine may leave a rule out of a path, but names none that was not open.
	for _, rule := range rejection.Open {
		name := rule.Path[len(rule.Path)-1]
		require.True(t, slices.ContainsFunc(ways, func(way trace.Way) bool {
			return slices.ContainsFunc(way.Rules, func(p *trace.Part) bool { return p.Name == name })
		}), "%s in %v", name, rejection)
	}
	canEnd := slices.ContainsFunc(ways, func(way trace.Way) bool { return way.Expected.Empty() })
	require.True(t, !canEnd || rejection.CanEnd)
}
