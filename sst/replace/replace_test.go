package replace

import (
	"bufio"
	"compress/bzip2"
	"go/build"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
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

// replacer runs the program for some pairs on the reference.
func replacer(t require.TestingT, pairs ...Pair) func(input string) string {
	src, err := Source(pairs, defaults())
	require.NoError(t, err, "%+v", pairs)
	p, err := syntax.Parse(src, defaults())
	require.NoError(t, err, "%+v\n%s", pairs, src)
	matcher := reference.New(p, defaults())
	return func(input string) string {
		result, err := matcher.Run([]byte(input), nil)
		require.NoError(t, err)
		require.False(t, result.Rejected, "%+v on %q", pairs, input)
		return string(result.Output)
	}
}

func requireAsGo(t require.TestingT, pattern, template string, inputs ...string) {
	re, replace := regexp.MustCompile(pattern), replacer(t, Pair{Pattern: pattern, Template: template})
	for _, input := range inputs {
		require.Equal(t, re.ReplaceAllString(input, template), replace(input), "pattern %q, template %q, input %q", pattern, template, input)
	}
}

func TestPlainPrograms(t *testing.T) {
	for _, c := range []struct {
		pair Pair
		want string
	}{
		{Pair{`a/b.`, `$1`, true}, `~/a\/b\./ "$1" | /./`},
		{Pair{`\b\d{1,3}(\.\d{1,3}){3}\b`, `<ip>`, false}, `~/\b[0-9]{1,3}(\.[0-9]{1,3}){3}\b/ "<ip>" | /./`},
		{Pair{`"[^"]*"`, ``, false}, `~/"[^"]*"/ | /./`},
		{Pair{`#.*`, `<$0>`, false}, `"<" /#[^\n]*/ ">" | /./`},
		{Pair{`([^ ]+)@(\w+)`, `$2`, false}, `~/[^ ]+/ ~/@/ g2@(/[0-9A-Z_a-z]+/) !g2 | /./`},
		{Pair{`(?i)kø(x)?`, `$1`, false}, `[g1 <- ""] ~/(?i:KØ)/ (g1@(/(?i:X)/))? !g1 | /./`},
	} {
		src, err := Source([]Pair{c.pair}, defaults())
		require.NoError(t, err)
		assert.Equal(t, "main := ("+c.want+")*\n", strings.ReplaceAll(src, alternativeBreak, " | "))
	}
}

func TestTemplates(t *testing.T) {
	for _, template := range []string{
		"", "$", "$$", "$$$", "$$1", "$1", "$1x", "${1}x", "${1", "${}", "$ ", "$01", "$00", "$0$0", "$3", "$9", "$999999999999",
		"$n", "${n}_", "$n_", "$nø", "$2$1", "\"\\\xff\n", "${-1}", "$１", "$7up", "$08",
	} {
		requireAsGo(t, `(?P<n>a)(b)?|(?P<n>c)|(?P<7up>d)(?P<08>e)`, template, "ab a c de")
	}
}

func TestSeveralPairs(t *testing.T) {
	assert.Equal(t, "abc", replacer(t)("abc"))
	assert.Equal(t, "ba 1b", replacer(t, Pair{"a", "b", true}, Pair{"b", "a", true}, Pair{"x", "1", true}, Pair{"xa", "2", true})("ab xa"))
	assert.Equal(t, "<b>c-", replacer(t, Pair{"a(b)", "<$1>", false}, Pair{"", "-", true})("abc"))
	assert.Equal(t, "-ø-\xff-", replacer(t, Pair{"", "-", true})("ø\xff"))
	assert.Equal(t, "\xc3!", replacer(t, Pair{"\xb8", "!", true})("ø"))

	// Pairs with one template act as the alternation of their patterns.
	testkit.Check(t, 150, func(t *rapid.T) {
		a, b := patterns(2).Draw(t, "a"), patterns(2).Draw(t, "b")
		re, replace := regexp.MustCompile("(?:"+a+")|(?:"+b+")"), replacer(t, Pair{a, "<$0>", false}, Pair{b, "<$0>", false})
		input := inputs.Draw(t, "input")
		require.Equal(t, re.ReplaceAllString(input, "<$0>"), replace(input))
	})
}

func TestErrors(t *testing.T) {
	_, err := Source([]Pair{{Pattern: `a(?=b)`}, {Pattern: `ok`}, {Pattern: `x[z-a]`}, {`(?P<n>a)?(?P<n>b)`, "$n", false}}, defaults())
	require.EqualError(t, err, `pattern 1:1:2: invalid or unsupported Perl syntax
    a(?=b)
     ^~~
    hint: a Go regexp has no look-around, but a regex in a Kleenex program does
pattern 3:1:3: invalid character class range
    x[z-a]
      ^~~
pattern 4:1:1: more than one group named "n" can take part in a match: refer to them by number
    (?P<n>a)?(?P<n>b)
    ^~~~~~~~~~~~~~~~~`)

	c := defaults()
	c.Limits.Source = 1 << 16
	for _, pattern := range []string{strings.Repeat("a", 1<<17), `(\pL?){1000}`} {
		var limit *fault.LimitError
		_, err = Source([]Pair{{Pattern: pattern}}, c)
		require.ErrorAs(t, err, &limit)
	}
}

func TestFinds(t *testing.T) {
	requireAsGo(t, `(?:é|(?:.*?)*)*`, "<$0>", "éaa")
	assert.Equal(t, "<>€", replacer(t, Pair{"(?m)^", "<>", false}, Pair{"[^a]+", "X", false})("€"))
}

func TestDeepPatterns(t *testing.T) {
	requireAsGo(t, strings.Repeat("(a", 300)+strings.Repeat(")?", 300), "<$1|$300>", "", "aaab")
	requireAsGo(t, strings.Repeat("(?:a", 300)+strings.Repeat("){1,}?", 300)+"b", "x", "aaab")
	requireAsGo(t, `x(a?){0,1000}`, "<$1>", "xaaab")
}

func patterns(depth int) *rapid.Generator[string] {
	return rapid.Custom(func(t *rapid.T) string {
		pick := func(choices ...string) string {
			return choices[rapid.Uint64().Draw(t, "")*0x9e3779b97f4a7c15>>32%uint64(len(choices))]
		}
		var part func(depth int) string
		part = func(depth int) string {
			form := "atom"
			if depth > 0 {
				form = pick("atom", "sequence", "sequence", "sequence", "choice", "group", "repeat", "repeat")
			}
			switch form {
			case "sequence":
				return part(depth-1) + part(depth-1)
			case "choice":
				return pick("(?:", "(") + part(depth-1) + "|" + part(depth-1) + ")"
			case "group":
				return "(" + part(depth-1) + ")"
			case "repeat":
				return pick("(?:", "(") + part(depth-1) + ")" + pick("*", "*", "+", "?", "{2}", "{0,2}", "{1,}", "{2,}", "{0}") + pick("", "", "?")
			}
			return pick("a", "b", "a", "b", "", "ab", "é", "€", ".", ".", "(?s:.)", "[^a]", "[^é]", `\x{fffd}`, `\w`, `\W`, `[aé]`, `\n`, " ",
				".*", ".+", ".*?", "[^a]+", "[^ ]*", "a*", "a??", "(?i:k)", "(?i:É)", `\pL`, "^", "$", "(?m:^)", "(?m:$)", `\b`, `\B`, `[[:^ascii:]]`, `[[-^]`)
		}
		return part(depth)
	})
}

var inputs = rapid.Custom(func(t *rapid.T) string {
	return strings.Join(rapid.SliceOfN(rapid.SampledFrom([]string{
		"a", "€", "b", "\xe2\x82", " ", "é", "\n", "ab", "\xff", "\r\n", "\xa9", "\ufffd", "\u212a", "😲", "\xed\xa0\x80", "[",
	}), 0, 12).Draw(t, "pieces"), "")
})

func TestRandomPatterns(t *testing.T) {
	templates := rapid.SampledFrom([]string{"<$1|$2|$3>", "X", "<$0>", "<$2$0>", ""})
	testkit.Check(t, 600, func(t *rapid.T) {
		requireAsGo(t, patterns(4).Draw(t, "pattern"), templates.Draw(t, "template"), rapid.SliceOfN(inputs, 5, 5).Draw(t, "inputs")...)
	})
}

func openGoTestdata(t *testing.T, name string) io.Reader {
	f, err := os.Open(filepath.Join(build.Default.GOROOT, "src", "regexp", "testdata", name))
	if err != nil {
		t.Skip("this Go installation lacks regexp's test data:", err)
	}
	t.Cleanup(func() { f.Close() })
	return f
}

const allGroups = "<$0|$1|$2|$3|$4>"

func TestFowlerPatterns(t *testing.T) {
	for _, name := range []string{"basic.dat", "nullsubexpr.dat", "repetition.dat"} {
		var pattern string
		for lines := bufio.NewScanner(openGoTestdata(t, name)); lines.Scan(); {
			fields := strings.FieldsFunc(lines.Text(), func(r rune) bool { return r == '\t' })
			if len(fields) < 4 || fields[0][0] == '#' {
				continue
			}
			if fields[1] != "SAME" {
				pattern = fields[1]
			}
			if _, err := regexp.Compile(pattern); err == nil {
				requireAsGo(t, pattern, allGroups, "", fields[2], fields[2]+"\n"+fields[2])
			}
		}
	}
}

// checkRE2 takes every so many of the patterns in a log of RE2's tests, with their strings.
func checkRE2(t *testing.T, log io.Reader, every int) {
	var texts []string
	inStrings, count := false, 0
	for lines := bufio.NewScanner(log); lines.Scan(); {
		switch line := lines.Text(); {
		case line == "strings":
			texts, inStrings = nil, true
		case line == "regexps":
			inStrings = false
		case strings.HasPrefix(line, `"`):
			text, err := strconv.Unquote(line)
			require.NoError(t, err)
			if inStrings {
				texts = append(texts, text)
				continue
			}
			count++
			if count%every == 0 {
				if _, err := regexp.Compile(text); err == nil {
					requireAsGo(t, text, allGroups, texts...)
				}
			}
		}
	}
	assert.NotZero(t, count)
}

func TestRE2Search(t *testing.T) { checkRE2(t, openGoTestdata(t, "re2-search.txt"), 1) }

func TestRE2Exhaustive(t *testing.T) {
	if os.Getenv("KX_EXHAUSTIVE") == "" {
		t.Skip("it takes minutes: set KX_EXHAUSTIVE to 1, or to n for every nth pattern")
	}
	every, err := strconv.Atoi(os.Getenv("KX_EXHAUSTIVE"))
	require.NoError(t, err)
	checkRE2(t, bzip2.NewReader(openGoTestdata(t, "re2-exhaustive.txt.bz2")), max(every, 1))
}
