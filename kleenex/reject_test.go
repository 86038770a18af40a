package kleenex_test

import (
	"errors"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex"
)

func TestRejectionsNameTheOpenRules(t *testing.T) {
	const rows = "main := row*\nrow := key ~/=/ value /\\n/\nkey := /[^=\\n]+/\nvalue := /[^\\n]*/"
	// After x and after y, the machine does the same on all input, but in different rules.
	const twins = "main := (a | b)* a := /x/ ~/;+=/ b := /y/ ~/;+=/"
	for _, c := range []struct{ src, input, want string }{
		{rows, "a=1\noops\n", `found "\n", expected any byte but "\n" ("=" in main > row; any byte but "\n" or "=" in main > row > key)`},
		{rows, "a=1", `found the end of the input, expected any byte ("\n" in main > row; any byte but "\n" in main > row > value)`},
		{twins, "y;=x;;!", `found "!", expected ";" or "=" in main > a`},
		{twins, "x;=y;;!", `found "!", expected ";" or "=" in main > b`},
		{"main := /GET / version version := /HTTP\\/\\d/", "GET FTP", `found "F", expected "H" ("HTTP/" in main > version)`},
		{"main := a* a := /a/", "b", `found "b", expected "a" or the end of the input ("a" in main > a)`},
		{"main := a a := b b := c c := d d := /x/", "y", `found "y", expected "x" in … > a > b > c > d`},
		{`import "std/text" main := /#/ text.integer`, "#+x", `found "x", expected a digit in main > text.integer`},
	} {
		for _, s := range setups() {
			p := s.compile(c.src)
			_, whole := p.Append(nil, []byte(c.input))
			_, cut := transformInPieces(p, []byte(c.input), 1)
			require.Error(t, whole)
			assert.Regexp(t, `byte \d+: `+regexp.QuoteMeta(c.want)+`$`, whole.Error(), s)
			assert.Equal(t, whole, cut, s)
		}
	}
}

func TestRejectionsShowAWholeCharacter(t *testing.T) {
	for _, c := range []struct{ src, input, want string }{
		{`main := /[a-z]*/`, "aéb", `byte 1: found "é", expected "a" to "z" or the end of the input`},
		{`main := /[a-z]*/`, "a😀é", `byte 1: found "😀", expected`},
		{`main := /café/`, "cafè", `byte 4: found "è", expected another character`},
		{`main := /[a-z]*/`, "a\xe9b", `byte 1: found "\xe9", expected`},
		{`main := /[a-z]*/`, "a\u202eb", `byte 1: found "\u202e", expected`},
		{`main := /(?u)[^,]*;/`, "é,", `byte 2: found ",", expected any character but ","`},
	} {
		for _, s := range setups() {
			_, err := s.compile(c.src).Append(nil, []byte(c.input))
			assert.ErrorContains(t, err, c.want, s)
		}
	}
}

func TestOpenRulesAsData(t *testing.T) {
	_, err := kleenex.Compile(`main := word /;/  word := /ab|\d/`).Append(nil, []byte("aé"))
	rejection, ok := errors.AsType[*kleenex.RejectError](err)
	require.True(t, ok)
	assert.Equal(t, "é", rejection.Char)
	assert.Equal(t, []kleenex.OpenRule{{Path: []string{"main", "word"}, Expected: []byte("b")}}, rejection.Open)
}
