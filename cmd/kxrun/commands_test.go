package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestCheck(t *testing.T) {
	inFolder(t, map[string]string{
		"clean.kex": maskDigits,
		"odd.kex":   "main := (/./ | /a/ \"x\")* !r\nspare := /b/\n",
		"bad.kex":   "main := (",
	})
	assert.Equal(t, outcome{}, invoke("", "check", "clean.kex"))
	assert.Equal(t, outcome{}, invoke("", "check", "-e", copyAll))
	got := invoke("", "check", "odd.kex")
	assert.Equal(t, exitDone, got.status)
	assert.Regexp(t, `(?s)odd.kex:1:16: warning: .*never win.*odd.kex:1:\d+: warning: .*never set.*odd.kex:2:1: warning: .*never used`, got.stderr)

	got = invoke("", "check", "bad.kex", "gone.kex", "odd.kex")
	assert.Equal(t, exitTrouble, got.status)
	assert.Regexp(t, `(?s)bad.kex:1:.*gone.kex: .*odd.kex:`, got.stderr)
}

func TestExamples(t *testing.T) {
	inFolder(t, map[string]string{
		"good.kex":  maskDigits + "\n// IN: a1\n// OUT: a#\n",
		"wrong.kex": numbers + "\n// IN: 1\n// IN: 2,3\n// OUT: 1\n// OUT: 2;3 \n\n// IN: 4\n// OUT: 4\n\n// IN: x\n",
		"none.kex":  copyAll,
	})
	assert.Equal(t, outcome{stdout: "ok    good.kex: 1 example\n"}, invoke("", "test", "good.kex"))
	assert.Equal(t, outcome{status: exitRejected, stdout: `wrong.kex:2: the output differs
    --- want
    +++ got
    @@ -1,2 +1,2 @@
     1
    -"2;3 "
    +2;3
wrong.kex:10: the example fails: 1:1: input rejected at byte 0: found "x", expected a digit or the end of the input
FAIL  wrong.kex: 2 of 3 examples
ok    good.kex: 1 example
`}, invoke("", "test", "wrong.kex", "good.kex"))
	got := invoke("", "test", "none.kex")
	assert.Equal(t, exitTrouble, got.status)
	assert.Contains(t, got.stderr, "none.kex: no examples")
	assert.Equal(t, exitDone, invoke("", "test", "--set=r=x", "-e", "main := !r /.*/\n// IN: a\n// OUT: xa").status)
}

func TestReplace(t *testing.T) {
	for _, c := range []struct {
		args        []string
		input, want string
	}{
		{[]string{`(\w+)@(?P<host>\w+)`, "${host}:$1 $$9"}, "to a@b.", "to b:a $9."},
		{[]string{`a\nb`, ""}, "xa\nby", "xy"},
		{[]string{"-F", "a.b", "$1"}, "a.b axb", "$1 axb"},
		{[]string{"-p", "cat", "-t", "dog", "-p", "dog", "-t", "cat"}, "cat dog", "dog cat"},
		{[]string{"-p", "a{1,2}", "-t", "", "-p", "-", "-t", "-,"}, "aa-b", "-,b"},
		{[]string{"--", "-x", "-y"}, "a-x", "a-y"},
		{[]string{"--lines", `^a`, "b"}, "aa\r\naa", "ba\r\nba"},
		{[]string{"--lines", `$`, ";"}, "a\n\r\nb", "a;\n;\r\nb;"},
		{[]string{"--lines", `(?m)^`, "> "}, "a\nb\n", "> a\n> b\n"},
		{[]string{"--lines", `\s+$`, ""}, "a  \nb \r\n", "a\nb\r\n"},
		{[]string{"--lines", `x*`, "-"}, "ab\n", "-a-b-\n"},
	} {
		assert.Equal(t, outcome{stdout: c.want}, invoke(c.input, append([]string{"replace"}, c.args...)...), c.args)
	}
}

func TestReplaceExplainsWhatItLooksFor(t *testing.T) {
	got := invoke("a@b.org", "replace", "--explain", "-p", `\w+@\w+\.org`, "-t", "X", "-p", "cat", "-t", "dog")
	assert.Regexp(t, `patterns:1:\d+ +/\[\.\]org/\n +patterns:2:\d+ +/cat/\n`, got.stdout)
	assert.NotContains(t, got.stdout, "a@b.org")
}

func TestReplaceInFiles(t *testing.T) {
	inFolder(t, map[string]string{"a": "cat", "b": "cats"})
	assert.Equal(t, outcome{}, invoke("", "replace", "-o", "c", "cat", "rat", "a", "b"))
	assert.Equal(t, outcome{}, invoke("", "replace", "-i", "-p", "cat", "-t", "dog", "a", "b"))
	assert.Equal(t, map[string]string{"a": "dog", "b": "dogs", "c": "ratrats"}, folder(t))
}

func TestReplaceMistakes(t *testing.T) {
	for want, args := range map[string][]string{
		"needs a pattern and a template":  {"a"},
		"found 2 patterns and 1 template": {"-p", "a", "-p", "b", "-t", "c"},
		"missing closing )":               {"(a", "b"},
	} {
		got := invoke("", append([]string{"replace"}, args...)...)
		assert.Equal(t, exitTrouble, got.status, args)
		assert.Contains(t, got.stderr, want)
	}
	got := invoke("a", "replace", "(a)", "<$1x>")
	assert.Equal(t, "<>", got.stdout)
	assert.Regexp(t, `warning: the pattern has no group "1x".*\n.*\$\{1\}x`, got.stderr)
	assert.Contains(t, invoke("a", "replace", "(a)", `\1`).stderr, "write $1")
	assert.Equal(t, outcome{stdout: "ab\r\nb"}, invoke("aa\r\na", "replace", "--lines", "a(?m:$)", "b"))
}

func TestJobs(t *testing.T) {
	input := strings.Repeat("1,2\n", 200_000) + "1,x\n3\n"
	inFolder(t, map[string]string{"plain": input, "packed": gzipped(input)})
	for _, args := range [][]string{{}, {"plain"}, {"-z", "packed"}, {"--on-reject=pass", "plain"}} {
		args = append(args, "-e", numbers)
		want := invoke(input, args...)
		assert.True(t, want == invoke(input, append(args, "-j2")...), args)
		assert.True(t, want == invoke(input, append(args, "--jobs=0")...), args)
	}
	for _, bad := range []string{"-1", "two"} {
		assert.Contains(t, invoke("", "-j", bad, "-e", numbers).stderr, "write a whole number, 0 or more")
		assert.Contains(t, invoke("", "peg", "--speculation", bad, "-e", numbers).stderr, "write a whole number, 0 or more")
	}
	for program, want := range map[string]string{
		maskDigits: "the input can be split at line ends",
		`main := h@line (!h line)*  line := /[^\n]*\n/`: "a register lasts from line to line (h): one core while it changes",
		`main := /.*a/ | ~/.*b/`:                        "one core, since text stays undecided",
	} {
		assert.Contains(t, invoke("", "explain", "-e", program).stdout, "\nwith -j:      "+want)
	}
}

func TestExplain(t *testing.T) {
	const late = `main := /a*b/ | ~/a*c/`
	assert.Regexp(t, `(?s)^engine: .*\nstage 1 \(main\)\ntransducer: +\d+ states.*\n-e:1:10: buffers: in rule main, the choice`,
		invoke("", "explain", "-e", late).stdout)
	assert.Contains(t, invoke("", "explain", "-e", maskDigits).stdout, "Nothing here is slow")
	for _, machine := range []string{"transducer", "oracle", "action", "sst"} {
		assert.Regexp(t, `(?s)^digraph `+machine+` \{.*\}\n$`, invoke("", "explain", "--dot="+machine, "-e", late).stdout)
	}
	assert.Contains(t, invoke("", "explain", "--asm", "-e", late).stdout, "\nstate 0:")
	assert.Equal(t, exitTrouble, invoke("", "explain", "--asm", "--dot=sst", "-e", late).status)
	assert.Equal(t, exitTrouble, invoke("", "explain", "-e", late, "input").status)
}
