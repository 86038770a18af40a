package main

import (
	"regexp"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
)

func TestSlipsDrawAWarningAndKeepTheOutput(t *testing.T) {
	for _, c := range []struct {
		input, output, warning string
		args                   []string
	}{
		{"a1", "a#", `-e: warning: only the last of the 2 programs`, []string{"-e", copyAll, "--expr", maskDigits}},
		{"abcd", "1d", `"abcd": .* since "abc" matches`, []string{"replace", "-F", "-p", "abc", "-t", "1", "-p", "abcd", "-t", "2"}},
		{"a1", "x1", `"a\\d\+": .* since "\[a-z\]" matches`, []string{"replace", "-p", "[a-z]", "-t", "x", "-p", `a\d+`, "-t", "y"}},
		{"a\nb", "a\nb", `never match within a line`, []string{"replace", "--lines", `a\nb`, "c"}},
		{"a,b", `a\nb`, `not a newline\n.*\$'\\n'`, []string{"replace", ",", `\n`}},
		{"a,b", `a\tb`, `not a tab`, []string{"replace", "-F", ",", `\t`}},
		{"ab", `\2`, `write \$2 for group 2`, []string{"replace", "(a)(b)", `\2`}},
		{"a\na\r\na\r\n", "b\na\r\na\r\n", `CRLF.*\n.*--lines`, []string{"replace", "(?m)a$", "b"}},
		{"a\r\n", "a\r\n", `CRLF.*\n.*--lines`, []string{"replace", "a$", "b"}},
		{"a\n", "a\n", `very end of the input.*\n.*--lines`, []string{"replace", "a$", "b"}},
		{"a\na\na", "b\na\na", `start of the input.*\n.*--lines`, []string{"replace", "^a", "b"}},
		{"кот", "кот", `only ASCII letters.*\n.*\(\?u\)`, []string{"replace", `\bкот\b`, "x"}},
		{"café", "café", `only ASCII letters`, []string{"replace", `(?i)\b(tea|café)\b`, "x"}},
		{"кот", "кот", `only ASCII letters`, []string{"replace", `\b[а-я]+`, "x"}},
		{"a", "a", `\\\( matches a parenthesis\n.*\$1`, []string{"replace", `\(a\)`, `\1`}},
		{utf8BOM + "a", utf8BOM + "a", `BOM.*\n.*--keep-encoding`, []string{"replace", "--lines", "^a", "b"}},
		{utf8BOM + "a", utf8BOM + "a", `BOM.*\n.*--keep-encoding`, []string{"-e", `main := (~/^a/ "b" | /./)*`}},
	} {
		for _, got := range []outcome{invoke(c.input, c.args...), invokeOn(iotest.OneByteReader(strings.NewReader(c.input)), c.args...)} {
			assert.Equal(t, exitDone, got.status, c.args)
			assert.Equal(t, c.output, got.stdout, c.args)
			assert.Regexp(t, c.warning, got.stderr)
			assert.Equal(t, 1, strings.Count(got.stderr, "warning:"), c.args)
		}
	}
}

func TestWhatIsMeantDrawsNoWarning(t *testing.T) {
	for _, args := range [][]string{
		{"replace", "-F", "-p", "abcd", "-t", "1", "-p", "abc", "-t", "2"},
		{"replace", `\\r\\n`, `\n`},
		{"replace", "-F", `"\r"`, `"\n"`},
		{"replace", `(?m)\r?$`, ""},
		{"replace", "--lines", "a$", "b"},
		{"replace", "--keep-encoding", "^a", "b"},
		{"replace", `^\x{feff}`, ""},
		{"-e", `main := ~/\ufeff/? (~/^a/ | /./)*`},
		{"-e", `main := (~/(?<!x)a$/ | /./)*`},
	} {
		assert.Empty(t, invoke(utf8BOM+"a\r\n", args...).stderr, args)
	}
	for _, pattern := range []string{`\Aa`, `a\z`, `(?m)^a$`, `\n+$`, `[^a]\$`, `\bJörg\b`, `(?i)\b[a-z]+\b`, `\b[^é]\b`, `\b€`} {
		assert.Empty(t, invoke("a\na\n", "replace", pattern, "").stderr, pattern)
	}
}

func TestHabitsFromOtherToolsDrawAHint(t *testing.T) {
	inFolder(t, map[string]string{"a.txt": "cat\n"})
	for hint, args := range map[string][]string{
		"--diff shows":           {"replace", "--dry-run", "a", "b"},
		"-g GLOB":                {"-r", "--include=*.go", "p.kex"},
		"(?i)":                   {"replace", "-I", "a", "b"},
		`put \b`:                 {"replace", "-w", "a", "b"},
		"put -- before":          {"replace", "--old", "--new"},
		"keeps no backup":        {"replace", "-i.bak", "a", "b", "a.txt"},
		"has no (?u)":            {"replace", `(?u)\w`, "b"},
		"a.txt: warning: this":   {"replace", "-i", "cat", "a.txt"},
		"taken as the template":  {"replace", "-ri", "s/a/b/", "."},
		"are two arguments":      {"replace", "s/a/b/", "a.txt"},
		`write \b`:               {"replace", `\<a\>`, "b"},
		"$upper":                 {"replace", "(a)", `\U$1`},
		"no file matches":        {"replace", "-ri", "-g", ".txt", "a", "b"},
		"match its whole input;": {"-e", `main := ~/dog/ "cat"`, "a.txt"},
	} {
		assert.Contains(t, invoke("", args...).stderr, hint)
	}
	assert.Empty(t, invoke("x", "replace", "x", "a.txt").stderr)
}

func TestAMissingProgramDrawsAHint(t *testing.T) {
	for name, hint := range map[string]string{
		"csv2json": `"std/csv2json"`, "csv2json.kex": `"std/csv2json"`, "s/a/b/g": "kxrun replace --lines", "s|a|b|": "kxrun replace --lines",
	} {
		assert.Contains(t, invoke("", name).stderr, hint)
	}
	assert.NotContains(t, invoke("", "s/p.kex").stderr, "hint")
}

func TestOnRejectSaysWhyAProgramForWholeFilesWritesNothing(t *testing.T) {
	assert.Regexp(t, `no line gave any output\n.*header`, invoke("a,b\n1,2\n", "--on-reject=skip", "std/csv2json").stderr)
	assert.Empty(t, invoke("", "--on-reject=skip", "std/csv2json").stderr)
	assert.Empty(t, invoke("a\n", "--lines", "-e", `main := ~/.*/`).stderr)
}

func TestAProgramAsInputDrawsAWarning(t *testing.T) {
	inFolder(t, map[string]string{"a.kex": copyAll, "b.KEX": copyAll})
	assert.Contains(t, invoke("", "-e", copyAll, "a.kex").stderr, "a.kex: warning: this program is read as input\n")
	assert.Contains(t, invoke("", "-i", "a.kex", "b.KEX").stderr, "b.KEX: warning: this program is read as input, and -i replaces it")
	assert.Empty(t, invoke("", "replace", "a", "b", "a.kex").stderr)
}

func TestTheRecipesOfTheLanguagePageWork(t *testing.T) {
	page := invoke("", "help", "language")
	assert.Equal(t, outcome{stdout: languageHelp + "\n"}, page)
	var outputs []string
	for _, recipe := range regexp.MustCompile(`: +(main := .*)`).FindAllStringSubmatch(page.stdout, -1) {
		outputs = append(outputs, invoke("#cat,1\ncats,22\n", "-e", recipe[1]).stdout)
	}
	assert.Equal(t, []string{"#dog,1\ncats,22\n", "cats,22\n", "1,#cat\n22,cats\n", "1\n22\n"}, outputs)
}

func TestRedactDoesNotTakeSettingsForValuesInSilence(t *testing.T) {
	const settings = "# fake\r\nexport TOKEN=\"fake-one\"\r\nB=fake-two\r\n"
	inFolder(t, map[string]string{
		".env": settings, "prod.env": settings, ".env.local": settings, "list": settings, "padded.env": "FAKEFAKEFA==\nFake=three\n",
	})
	for name, status := range map[string]int{".env": exitTrouble, "prod.env": exitTrouble, ".env.local": exitTrouble, "list": exitDone} {
		got := invoke("fake-one", "redact", "--only=none", "--values", name)
		assert.Equal(t, status, got.status, name)
		assert.Equal(t, status == exitTrouble, got.stdout == "", name)
		assert.Regexp(t, `^kxrun: `+name+`:2: .*NAME=VALUE.*\n.*--env\n$`, got.stderr)
		assert.NotContains(t, got.stderr, "fake")
	}
	assert.Equal(t, outcome{stdout: "[secret]"}, invoke("Fake=three", "redact", "--only=none", "--values=padded.env"))
}
