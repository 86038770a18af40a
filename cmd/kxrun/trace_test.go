package main

import (
	"bufio"
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const settings = `main  := row*
row   := key ~/=/ value /\n/
key   := /[^=\n]+/
value := $upper(digit+ | /[a-z]*/)
digit := /\d/`

func TestTraceTable(t *testing.T) {
	got := invoke("a=123\noops\n", "trace", "-e", settings)
	assert.Equal(t, exitRejected, got.status)
	assert.Contains(t, got.stderr, "<stdin>:2:5: input rejected at byte 10")
	assert.Equal(t, `at       rule or term                       read                             wrote
1:1      main                               "a=123\noops"                    "a123\noops"
1:1        row                              "a=123\n"                        "a123\n"
1:1          key                            "a"                              "a"
1:2          ~/=/                           "="
1:3          value                          "123"                            "123"
1:3            $upper                       "123"                            "123"
1:3              digit ×3                   "123"                            "123"
1:6          /\n/                           "\n"                             "\n"
2:1        row                              "oops"                           "oops"
2:1          key                            "oops"                           "oops"

Rejected at 2:5. The rows above are the preferred way up to there. Still open:
1:1      main                               "a=123\noops"
2:1        row                              "oops"
2:1          key                            "oops"
               needs any byte but "\n" or "=", for [^=\n] at -e:3:11
             needs "=", for /=/ at -e:2:15
`, got.stdout)
}

func TestTraceOfChosenRulesLineByLine(t *testing.T) {
	got := invoke("a=x\r\nb=y", "trace", "--lines", "--rule", "value", "-e", settings)
	require.Equal(t, exitDone, got.status, got.stderr)
	assert.Regexp(t, `(?s)\n1:3 +value +"x" +"X"\n.*\n2:3 +value +"y" +"Y"\n`, got.stdout)
	assert.NotContains(t, got.stdout, "key")
	assert.Contains(t, invoke("", "trace", "--rule", "vlaue", "-e", settings).stderr, `no rule "vlaue"`)
}

func TestTraceAsJSON(t *testing.T) {
	got := invoke("ab", "trace", "--json", "--set", "r=<", "-e", "start: a >> b\na := !r ~/a/ /b/\nb := /<c/")
	assert.Equal(t, exitRejected, got.status)
	var all jsonTrace
	require.NoError(t, json.Unmarshal([]byte(got.stdout), &all))
	require.Len(t, all.Stages, 2)
	assert.Equal(t, "<b", all.Stages[0].Output)
	assert.Equal(t, jsonPart{Kind: "term", Name: "/a/", Source: jsonPlace{"-e", 2, 10}, Muted: true, End: 1, Read: "a"}, all.Stages[0].Parts[0].Parts[1])
	assert.Equal(t, 1, all.Stages[1].Rejection.Offset)
	assert.Equal(t, `"c"`, all.Stages[1].Rejection.Open[0].Expected)
}

func TestTraceCannotDriveTheTerminal(t *testing.T) {
	got := invoke("\x1b[2J\u009b"+strings.Repeat("x", 500)+"\xff", "trace", "-e", "main := /\x1b.*/ \"\"")
	assert.NotRegexp(t, "[\x1b\u009b]", got.stdout)
	assert.Contains(t, got.stdout, `"\x1b[2J\u009bxxxx…xxxxxxxx\xff"`)
}

func TestTraceColoursRules(t *testing.T) {
	var out strings.Builder
	table := &traceTable{w: bufio.NewWriter(&out), palette: true}
	table.row(green, "1:1", "key", "", "")
	require.NoError(t, table.w.Flush())
	assert.Equal(t, "\x1b[32m1:1      key\x1b[0m\n", out.String())
}

func TestTraceOfTooMuchInput(t *testing.T) {
	got := invoke(strings.Repeat("a=1\n", 1000), "trace", "--max-buffer", "64K", "-e", settings)
	assert.Equal(t, exitTrouble, got.status)
	assert.Contains(t, got.stderr, "trace a part of the input")
}

func TestCheckIsToldOfPresetsAndLines(t *testing.T) {
	const src = `main := !a !b /.*/ /\n/`
	assert.Equal(t, 3, strings.Count(invoke("", "check", "-e", src).stderr, "warning:"))
	assert.Equal(t, outcome{}, invoke("", "check", "--lines", "--set", "a", "--set", "b=1", "-e", src))
}
