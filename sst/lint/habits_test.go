package lint

import (
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/kleenex"
)

func TestHintsGiveTheRightSpelling(t *testing.T) {
	for src, want := range map[string]string{
		`main := (~/http://old/ "new" | /./)*`:            `write /http:\/\/old/`,
		`main := (~/a\/b//c/|/./)*`:                       `write /a\/b\/\/c/`,
		"main := /file:///etc/ \"x\"\n":                   `write /file:\/\/\/etc/`,
		`main := /2/1/2025/`:                              `write /2\/1\/2025/`,
		"main := /usr/bin/[/a]x/\nbin := 1":               `write /usr\/bin\/[\/a]x/`,
		`main := (/password=/ ~/.*/ "***" | /./)*`:        `write [^\n]*;`,
		`main := (~/#.+\n/ | /./)*`:                       `write [^\n]+;`,
		`main := /./* /;/`:                                `write [^\n]*;`,
		`main := (~/./)+ /;/`:                             `write [^\n]+;`,
		`main := /(?u)(.{2,})$/`:                          `write [^\n]{2,};`,
		`main := (/(?=.*x)a/ "!" | /./)*`:                 `write [^\n]*;`,
		"main := line*\nline := rest /\\n/\nrest := /.*/": `write [^\n]*;`,
		"main := /a.*/ \"x\" main | 1":                    `write [^\n]*;`,
		`main := r@/[a-z]/+ !r`:                           `write r@(/[a-z]/+)`,
		`main := (r @ (/a/ | /b/) {2,3}) !r`:              `write r@((/a/ | /b/){2,3})`,
		"main := r@d* !r\nd := /\\d/":                     `write r@(d*)`,
		`main := ~/(\w),(\w)/ "$2,$1"`:                    `write \$2`,
		`main := ~/\w+/ "<${1}>"`:                         `write \${1}`,
		`main := ~/\w+/ "\t$&"`:                           `write \$&`,
		`main := ~/(?<word>\w+)/ "${HOME}${word}"`:        `write \${word}`,
		`main := (/x/ | /[a-z]+/ | ~/if/ "IF" | / /)*`:    `before /[a-z]+/ (at 1:16)`,
		"main := (f(/a/) f(/b/))*\nf(t) := t /.*/":        `write [^\n]*;`,
		`main := /(x|ab|y|ab)c/`:                          `before ab (at 1:13)`,
		"main := (any | cat)*\nany := /./\ncat := ~/cat/": `before any (at 1:10)`,
	} {
		problems, err := Check(src, defaults())
		require.NoError(t, err, src)
		if assert.Len(t, problems, 1, src) {
			assert.Contains(t, problems[0].Hint, want, src)
		}
	}
}

func TestErrorsAfterACutRegexGiveTheRightSpelling(t *testing.T) {
	for src, want := range map[string]string{
		`main := (~/usr/local/ "x" | /./)*`: `/usr\/local/`,
		`main := ~/usr/local/bin/`:          `/usr\/local\/bin/`,
		`main := ~/</?b>/`:                  `/<\/?b>/`,
		`main := /\d+/\d+/ "x"`:             `/\d+\/\d+/`,
		`main := /api/(v1|v2)/users/`:       `/api\/(v1|v2)\/users/`,
	} {
		_, err := Check(src, defaults())
		assert.ErrorContains(t, err, "to match a slash, write "+want, src)
	}
}

func TestWhatIsMeantDrawsNoWarning(t *testing.T) {
	for _, src := range []string{
		`main := /.*/`,
		`main := /[^\n]*\n/ r@/.*/ !r "end"`,
		`main := (~/__END__.*\z/ | /./)*`,
		`main := (~/\/\*.*?\*\// | /./)*`,
		`main := /[\s\S]*x/ /\.*y/ /[.]*z/`,
		`main := (~/a/"x"|/b/*/c/|/d/(/e/|/f/)|/g/{2}/h/|/[/]x/~/y/)`,
		"main := /a/// see /b/c/\n/* /d/e/ */ \"/f/g/\"",
		`main := (r@/./)+ r@(!r /a/)* [r += "x"]{2} r@/b/? !r`,
		"import \"std/net\"\nmain := (net.ipv4 | /./)* many(r@/a/) !r\nmany(t) := t+",
		`main := "$10, $1.50, \$1, $$, ${HOME}, $"`,
	} {
		assert.Empty(t, summary(t, src), src)
	}
}

func TestSlipsInImportedFiles(t *testing.T) {
	files := fstest.MapFS{"lib.kex": {Data: []byte("spare := 1\nurl := /a/ | /a/ | /http://x/")}}
	problems, err := Check(`import "lib.kex" main := lib.url`, config.New(kleenex.WithImports(files)))
	require.NoError(t, err)
	require.Len(t, problems, 1)
	assert.Contains(t, problems[0].String(), "lib.kex:2:26: this / ends the regex")
}

func TestWhatTheHostDoesDrawsNoWarning(t *testing.T) {
	const src = `main := !prefix /.*/ "." /\n/`
	assert.Len(t, summary(t, src), 2)
	c := defaults()
	c.Lines = config.FailLine
	problems, err := Check(src, c, "prefix")
	require.NoError(t, err)
	assert.Empty(t, problems)
}
