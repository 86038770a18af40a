package lint

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/internal/testkit"
	"github.com/kxrun/kx/internal/testkit/reference"
	"github.com/kxrun/kx/sst/syntax"
)

func defaults() *config.Config { return config.New[func(*config.Config)]() }

func summary(t *testing.T, src string) []string {
	problems, err := Check(src, defaults())
	require.NoError(t, err, src)
	var lines []string
	for _, p := range problems {
		lines = append(lines, fmt.Sprintf("%d:%d %s", p.Line, p.Column, strings.TrimPrefix(p.Message, "this alternative can ")))
	}
	return lines
}

func TestWarningText(t *testing.T) {
	problems, err := Check("main := (~/cat/ \"A\" | ~/cats/ \"B\" | /./)* !r ~(q@1) !q\nspare := /a/", defaults())
	require.NoError(t, err)
	assert.Equal(t, `1:23: this alternative can never win
    main := (~/cat/ "A" | ~/cats/ "B" | /./)* !r ~(q@1) !q
                          ^~~~~~~~~~~
    hint: an earlier one shadows it: put it before ~/cat/ "A" (at 1:10)
1:43: register "r" is never set
    main := (~/cat/ "A" | ~/cats/ "B" | /./)* !r ~(q@1) !q
                                              ^~
    hint: it is empty unless the host presets it, as with --set r=VALUE
1:53: register "q" is never set
    main := (~/cat/ "A" | ~/cats/ "B" | /./)* !r ~(q@1) !q
                                                        ^~
    hint: it is set only under ~, which drops register actions too
2:1: rule "spare" is never used
    spare := /a/
    ^~~~~`, (&fault.CompileError{Problems: problems}).Error())
}

func TestWarnings(t *testing.T) {
	for src, want := range map[string][]string{
		`main := /a/ | /b/ | /[ab]/`:                        {"1:21 never win"},
		`main := /a/ | (/a/ "x" | /b/)`:                     {"1:16 never win"},
		`main := /(a|b|a)c/`:                                {"1:15 never win"},
		"main := (/./ | word)*\nword := /ab/ | /cd/":        {"1:16 never win"},
		`main := /a/ | /b[^\x00-\xff]/`:                     {"1:15 never match"},
		`main := (~"secret" "***" | /./)*`:                  {"1:10 a muted text does nothing"},
		`main := /a/ | /b^c/`:                               {"1:15 never match"},
		`main := (~/cat/ | ~/\bcat\b/ "x" | /./)*`:          {"1:19 never win"},
		`main := (~/\bcat\b/ | ~/cats/ "x" | /./)*`:         nil,
		`main := (/a/ "1" | /ab/ "2") /c/`:                  nil,
		`main := (~/cats/ | ~/cat/ | /./)*`:                 nil,
		`main := ("x" | /a/)*`:                              nil,
		"main := (w /b/? /;/ w /c/)\nw := /a/ | /ab/":       nil, // it wins in its second use
		`main := [r += "x"] !r`:                             nil,
		"start: a >> b >> b\na := r@/.*/ !r\nb := !r /.*/":  {`3:6 register "r" is never set`},
		"main := 1\na := /a/ b | /a/ b\nb := /b/ a | 1 | 1": {`2:1 rule "a" is never used`, `3:1 rule "b" is never used`},
	} {
		assert.Equal(t, want, summary(t, src), src)
	}
}

func TestShippedProgramsAreClean(t *testing.T) {
	for _, name := range testkit.Names(t, "programs", ".kex") {
		assert.Empty(t, summary(t, testkit.Read(t, "programs", name+".kex")), name)
	}
	for _, name := range []string{"secrets", "window", "reverse", "undecided"} {
		assert.Empty(t, summary(t, testkit.Read(t, "stress", name+".kex")), name)
	}
}

// A word loses exactly if an earlier word is a prefix of it.
func TestDictionary(t *testing.T) {
	src := testkit.Read(t, "stress", "dictionary.kex")
	var words, want []string
	for i, line := range strings.Split(src, "\n") {
		if before, rest, ok := strings.Cut(line, "~/"); ok {
			word, _, _ := strings.Cut(rest, "/")
			if slices.ContainsFunc(words, func(earlier string) bool { return strings.HasPrefix(word, earlier) }) {
				want = append(want, fmt.Sprintf("%d:%d never win", i+1, len(before)+1))
			}
			words = append(words, word)
		}
	}
	want = append(want, fmt.Sprintf("%d:3 never win", strings.Count(src, "\n")+2))
	assert.Equal(t, want, summary(t, src+"\n| ~/"+words[7]+"s/"))
}

func TestErrors(t *testing.T) {
	var bad *fault.CompileError
	_, err := Check("main := nope", defaults())
	require.ErrorAs(t, err, &bad)
	var limit *fault.LimitError
	_, err = Check(testkit.Read(t, "stress", "tower.kex"), defaults())
	require.ErrorAs(t, err, &limit)
}

// Taking away an alternative that never wins changes no result.
func TestWarningsAreSound(t *testing.T) {
	var warned int
	testkit.Check(t, 150, func(t *rapid.T) {
		s := testkit.Samples(testkit.Programs(testkit.All), 4).Draw(t, "sample")
		parse := func() *syntax.Program {
			p, err := syntax.Parse(s.Program, s.Config())
			require.NoError(t, err)
			return p
		}
		p := parse()
		for _, w := range losingAlternatives(parse(), s.Config()) {
			warned++
			for _, rule := range p.Rules {
				for n := range rule.Body.All() {
					for i, sub := range n.Sub {
						if n.Op == syntax.Alt && int(sub.Pos) == w.pos && int(sub.End) == w.end {
							n.Sub[i] = &syntax.Node{Op: syntax.Bytes, Class: &syntax.Class{}}
						}
					}
				}
			}
		}
		for _, trial := range s.Trials {
			got, err := reference.New(p, s.Config()).Run(trial.Input, s.Presets)
			require.NoError(t, err)
			require.Equal(t, trial.Want.Rejected, got.Rejected)
			require.Equal(t, string(trial.Want.Output), string(got.Output))
		}
	})
	assert.Greater(t, warned, 25)
}
