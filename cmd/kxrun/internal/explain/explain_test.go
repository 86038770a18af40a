package explain

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/testkit"
)

func build(t *testing.T, src string) *Program {
	t.Helper()
	p, err := Build(t.Context(), src, testkit.Case{Metric: config.LCS}.Config())
	require.NoError(t, err)
	return p
}

func findings(t *testing.T, src string, kind Kind) []string {
	t.Helper()
	var lines []string
	for _, f := range build(t, src).Stages[0].Findings() {
		if f.Kind == kind {
			lines = append(lines, fmt.Sprintf("%d:%d: %s", f.Line, f.Column, f.Message))
		}
	}
	return lines
}

func TestWhatBuffers(t *testing.T) {
	for name, c := range map[string]struct {
		src  string
		want []string
	}{
		"nothing":        {`main := (~/</ "&lt;" | /./)*`, nil},
		"bounded choice": {`main := (~/[0-9]{3}x/ "X" | /./)*`, nil},
		"same output":    {`main := /a*b/ | /a*c/`, nil},
		"bounded field":  {`main := (r@/[a-z]{,9}/ /,/ !r)*`, nil},
		"late choice": {"main := keep | drop\nkeep := /a*b/\ndrop := ~/a*c/", []string{
			`2:10: in rule keep, the choice between this and drop (3:11) stays open while the input is [a], as after "aa"`,
		}},
		"field": {`main := (r@/[^,]*/ /,/ !r)*`, []string{
			`1:13: in rule main, text is collected for register r until the next [,], as after "aa"`,
		}},
		"function": {`main := $upper(/.*/)`, []string{
			`1:17: in rule main, text is collected for $upper over any bytes, up to the whole input, as after "aa"`,
		}},
	} {
		t.Run(name, func(t *testing.T) { assert.Equal(t, c.want, findings(t, c.src, Buffers)) })
	}
}

func TestGrowingRegisterIsNotBlamedOnTheCapture(t *testing.T) {
	got := findings(t, `main := (line@/[^\n]*\n/ [all <- line all])* !all`, Buffers)
	require.Len(t, got, 2)
	assert.Contains(t, got[0], "a register grows over any bytes")
	assert.Contains(t, got[1], `collected for register line until the next [\n]`)
}

func TestWhatIsSlow(t *testing.T) {
	assert.Empty(t, findings(t, testkit.Read(t, "programs", "html_escape.kex"), Slow))
	assert.Empty(t, findings(t, `main := ($upper(/[a-z]/) | /./)*`, Slow))
	for src, want := range map[string]string{
		"main := (word | window | /[a-z]/)*\nword := ~/xyz/\nwindow := ~/a[ab]{25}c/": "in rule window, the SST has more than",
		`main := (~/[a-m][a-z]{20}[n-z]/ | /./)*`:                                     "nothing rare to look for",
		`main := ($upper($json(/[a-z]/)) | /./)*`:                                     "a call that changes its text leaves machine code",
		`main := (~/a/ "x" /b/)* /c/ | ~/(ab)*d/`:                                     "copied through a buffer",
		`main := (r@/a/ !r)* /b/ | ~/a*c/`:                                            "register actions pile up",
	} {
		assert.Contains(t, strings.Join(findings(t, src, Slow), "\n"), want, src)
	}
}

func dot(t *testing.T, src string, m Machine) string {
	t.Helper()
	var text strings.Builder
	require.NoError(t, build(t, src).WriteDot(&text, m))
	return text.String()
}

func TestMachinesSplitTheTransducer(t *testing.T) {
	const src = `main := (~/a/ "x" | /[b-d]/)*`
	for m, labels := range map[Machine][]string{
		Transducer: {`ε0 / ε`, `ε1 / ε`, `[a] / ε`, `ε / \"x\"`, `x∈[b-d] / x`},
		Oracle:     {`ε0 / 0`, `ε1 / 1`, `[a] / ε`, `ε / ε`, `x∈[b-d] / x`},
		Action:     {`0 / ε`, `1 / ε`, `ε / ε`, `ε / \"x\"`, `x / x`},
		SST:        {`[a]\nout += \"x\"`, `[b-d]\nout += in[p+0:p+1]`, `end`},
	} {
		for _, label := range labels {
			assert.Contains(t, dot(t, src, m), `[label="`+label+`"]`, m)
		}
	}
	assert.Equal(t, dot(t, src, Oracle), dot(t, strings.Replace(src, "x", "y", 1), Oracle), "the oracle does not depend on the output")
}

func TestDotKeepsTextsAsData(t *testing.T) {
	assert.Contains(t, dot(t, `main := "&lt;\"\\N"`, Transducer), `[label="ε / \"&amp;lt;\\\"\\\\N\""]`)
}

func TestDotMarksWhatIsNotBuilt(t *testing.T) {
	assert.Contains(t, dot(t, testkit.Read(t, "stress", "window.kex"), SST), "-> s1_more")
}

func TestEachStageIsListed(t *testing.T) {
	p := build(t, "start: a >> b\na := /[a-z]*/\nb := (~/x/ | /./)*")
	var text strings.Builder
	require.NoError(t, p.WriteAssembly(&text))
	assert.Regexp(t, `(?s)^// stage 1 \(a\).*\ngate:\n.*RET\n.*\nstate 0:.*// stage 2 \(b\).*\nstate 0:`, text.String())
	assert.True(t, p.Stages[1].Sizes().Complete)
}

func TestEveryConformanceProgramIsExplained(t *testing.T) {
	for _, c := range testkit.Cases(t, "core", "everyday") {
		p, err := Build(t.Context(), c.Program, c.Config())
		require.Equal(t, c.Verdict == testkit.BadProgram, err != nil, c.Name)
		if err != nil {
			continue
		}
		for _, stage := range p.Stages {
			for _, f := range stage.Findings() {
				assert.NotEmpty(t, f.Excerpt, c.Name)
			}
		}
	}
}
