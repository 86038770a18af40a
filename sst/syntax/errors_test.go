package syntax

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/fault"
)

func TestSeveralProblemsAtOnce(t *testing.T) {
	c := defaults()
	c.Name = "p.kex"
	_, err := Parse("main := (feild /,/ list\n"+
		"row :=\t\"日本\" feild /[z-a]\\q/\n"+
		"field := $uper(/[^,]*/)\n"+
		"list := /\\(/ item /\\)/\n"+
		"item := field | list\n", c)
	require.EqualError(t, err, `p.kex:1:9: this ( is not closed
    main := (feild /,/ list
            ^
p.kex:2:13: rule "feild" is not defined
    row :=	"日本" feild /[z-a]\q/
          	       ^~~~~
    hint: did you mean "field"?
p.kex:2:21: this range runs backwards
    row :=	"日本" feild /[z-a]\q/
          	               ^~~
    hint: put its lower end first, or write \- for the character
p.kex:2:25: unknown escape \q
    row :=	"日本" feild /[z-a]\q/
          	                   ^~
    hint: write \\ for a backslash
p.kex:3:10: function "uper" is not defined
    field := $uper(/[^,]*/)
             ^~~~~
    hint: did you mean "upper"?
p.kex:4:14: rule "item" recurs before the end of a sequence, so the program is not regular
    list := /\(/ item /\)/
                 ^~~~
    hint: the cycle is list -> item -> list; a rule may recur only as the last thing that it does`)
}

func TestMessages(t *testing.T) {
	for _, c := range [][2]string{
		{"", `1:1: the program has no rules (the least program that copies its input is: main := /.*/)`},
		{"go := 1", `1:1: the program has no rule "main" (define main, or put "start: go" before the rules)`},
		{"/a/", `1:1: expected a rule, found "/" (a program is a list of rules, such as: main := /[a-z]*/)`},
		{"# note\nmain := 1", `1:1: expected a rule, found "#" (a comment starts with //)`},
		{"main = 1", `1:6: expected ":=", found "=" (a rule is written as: name := term)`},
		{"main :=\na := 1", `1:8: expected a term, found the next rule`},
		{"main := /a/ |", `1:14: expected a term, found the end of the program`},
		{"main := (/a/ | )", `1:16: expected a term, found ")" (write 1 or "" for a term that does nothing)`},
		{"main := 'a'", `1:9: expected a term, found "'" (write "text" for output and /regex/ for input)`},
		{"main := 1)", `1:10: this ) closes nothing`},
		{"main := 1\nmain := 1", `2:1: rule "main" is defined twice (the first definition is on line 1; join alternatives with |)`},
		{"main := 1\nstart: main", `2:1: the pipeline must come once, before the rules`},
		{"start: main >>\nmain := 1", `1:15: expected the name of a rule, found the next rule`},
		{"start: mian\nmain := 1", `1:8: rule "mian" is not defined (did you mean "main"?)`},
		{"main := r@1 r", `1:13: rule "r" is not defined (there is a register of that name: write it with "!r")`},
		{"main := $md5(1)", `1:9: function "md5" is not defined (the functions are fail, json, lower, members, sha256, unique, unjson, upper)`},
		{"main := [a-z]", `1:13: expected "<-" or "+=", found "]" (a register is set with [r <- x "y"] or extended with [r += x "y"]; a class goes between slashes)`},
		{"main := 1 /* a", `1:11: this comment is not closed`},
		{"main := \"a", `1:9: this text is not closed`},
		{"main := \"a\nb := \"c\"", `2:8: this text is not closed (a closing " may be missing on line 1)`},
		{"main := /a", `1:9: this regex is not closed`},
		{"main := /[a/", `1:10: this class is not closed (write \[ for the character)`},
		{"main := /(a/", `1:10: this group is not closed (write \( for the character, and \/ for a slash within a regex)`},
		{"main := /$(a)/", `1:10: this $( is not closed by )$ (write (?:$)( for the end of a line before a group)`},
		{"main := /+/", `1:10: there is nothing before this + to repeat (write \+ for the character)`},
		{"main := /a{b}/", `1:11: expected a repeat count: {n}, {n,}, {,m} or {n,m} (write \{ for the character)`},
		{"main := /a*+/", `1:12: a repetition follows a repetition (put the first in parentheses; there are no possessive forms)`},
		{"main := 1{3,2}", `1:10: this range of repeats runs backwards (write {2,3})`},
		{"main := 1<a>", `1:10: expected a number of errors, such as <1>`},
		{`main := "\x4"`, `1:10: \x needs two hex digits`},
		{`main := "\ud83d"`, `1:10: \ud83d is not a Unicode character (write a character above \uffff as one escape, such as \x{1f600})`},
		{`main := /[é\xe9]/`, `1:10: this class mixes whole characters with bytes above ASCII (write \u00e9 rather than \xe9 for a character, or put the bytes in a class of their own)`},
		{`main := /\p{greek}/`, `1:10: unknown script or category "greek" (did you mean "Greek"?)`},
		{`main := /(?s)./`, `1:10: unknown flag or kind of group (no flag is needed: . matches a newline, and ^ and $ match at each line)`},
		{`main := /(?=a(?!b))/`, `1:14: look-around cannot hold look-around (put them side by side, as in (?=a)(?!ab), or in a choice, as in (?:(?=,)|(?!b)))`},
		{"main := main{2}", `1:9: rule "main" recurs under a repetition, so the program is not regular (the cycle is main -> main; a rule may recur only as the last thing that it does)`},
		{"main := \"caf\xe9\"", `1:13: the source is not UTF-8: found byte 0xe9 (it may be in a legacy code page such as Windows-1252: save it as UTF-8, or write \xe9 for the byte itself)`},
		{"\xff\xfe\x00\x00m\x00\x00\x00", `1:1: the source is UTF-32 (save it as UTF-8)`},
	} {
		_, err := Parse(c[0], defaults())
		var bad *fault.CompileError
		require.ErrorAs(t, err, &bad, c[0])
		p := bad.Problems[0]
		got := strings.TrimSuffix(fmt.Sprintf("%d:%d: %s (%s)", p.Line, p.Column, p.Message, p.Hint), " ()")
		assert.Equal(t, c[1], got, c[0])
		assert.Len(t, bad.Problems, 1, "%s", err)
	}
}

func TestLongReportsAreCut(t *testing.T) {
	_, err := Parse("main := "+strings.Repeat("1 ", 5000)+"nope \"\x1b\""+strings.Repeat(" 1", 5000), defaults())
	require.EqualError(t, err, `1:10009: rule "nope" is not defined
    ...`+strings.Repeat("1 ", 20)+"nope \"\ufffd\""+strings.Repeat(" 1", 26)+`...
    `+strings.Repeat(" ", 43)+"^~~~")

	var bad *fault.CompileError
	_, err = Parse("main := "+strings.Repeat("nope ", 1000), defaults())
	require.ErrorAs(t, err, &bad)
	assert.Len(t, bad.Problems, maxProblems)

	src := "main := r0 1\n"
	for i := range 100 {
		src += fmt.Sprintf("r%d := r%d\n", i, i+1)
	}
	_, err = Parse(src+"r100 := main", defaults())
	require.ErrorContains(t, err, "main -> r0 -> r1 -> r2 -> (95 more) -> r98 -> r99 -> r100 -> main;")
}

func TestLimits(t *testing.T) {
	const million = 1_000_000
	for term, want := range map[string]string{
		strings.Repeat("(", million):              "1:1009: max-nesting",
		strings.Repeat("~", million):              "1:1009: max-nesting",
		strings.Repeat("r@", million):             "1:2009: max-nesting",
		"/" + strings.Repeat("(?:", million):      "1:3010: max-nesting",
		"/" + strings.Repeat("$(", million):       "1:2010: max-nesting",
		"1" + strings.Repeat("*", million):        "1:9: max-nesting",
		"1{100001}":                               "1:11: max-repeat",
		"/a{1,99999999999999999999999}/":          "1:14: max-repeat",
		"1<100001>":                               "1:11: max-repeat",
		strings.Repeat(" ", config.DefaultSource): "max-source",
	} {
		_, err := Parse("main := "+term, defaults())
		var limit *fault.LimitError
		require.ErrorAs(t, err, &limit, want)
		assert.True(t, strings.HasPrefix(err.Error(), want+" limit exceeded"), err)
	}
	_, err := Parse("main := "+strings.Repeat("(", 1000)+"1"+strings.Repeat(")", 1000), defaults())
	require.NoError(t, err)
}
