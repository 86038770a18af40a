package inout_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/kxrun/kx/internal/inout"
	"github.com/kxrun/kx/kleenex"
)

func TestGrouping(t *testing.T) {
	src := `// OUT: for nothing
// IN: a
// IN:  b` + " " + `
// A remark does not part an input from its output.
// OUT: c
// OUT:
	//IN:d
//
// IN: e
// OUT: f
main := /.*/ // IN: not alone on its line
// INPUT: no mark
// IN: g`
	require.Equal(t, []inout.Example{
		{Line: 1, Want: "for nothing\n"},
		{Line: 2, In: "a\n b \n", Want: "c\n\n"},
		{Line: 7, In: "d\n"},
		{Line: 9, In: "e\n", Want: "f\n"},
		{Line: 13, In: "g\n"},
	}, inout.Parse(src))
	require.Empty(t, inout.Parse("main := 1"))
}

func TestSourceAsEditorsSaveIt(t *testing.T) {
	const src = "// IN: é😀\n// OUT: É😀\nmain := $upper(/.*/)\n// IN: a\n// OUT: A"
	crlf := strings.ReplaceAll(src, "\n", "\r\n")
	wide := func(order unicode.Endianness, bom unicode.BOMPolicy) string {
		text, err := unicode.UTF16(order, bom).NewEncoder().String(crlf)
		require.NoError(t, err)
		return text
	}
	for name, saved := range map[string]string{
		"plain": src, "BOM": "\ufeff" + src, "CRLF": crlf, "CR": strings.ReplaceAll(src, "\n", "\r"),
		"UTF-16LE": wide(unicode.LittleEndian, unicode.UseBOM), "UTF-16LE without BOM": wide(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE": wide(unicode.BigEndian, unicode.UseBOM), "UTF-16BE without BOM": wide(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		t.Run(name, func(t *testing.T) {
			require.Equal(t, []inout.Example{{Line: 1, In: "é😀\n", Want: "É😀\n"}, {Line: 4, In: "a\n", Want: "A\n"}}, inout.Parse(saved))
			require.NoError(t, inout.Check(t.Context(), kleenex.Compile(saved), "", saved))
		})
	}
}

func TestCheck(t *testing.T) {
	for _, c := range []struct{ name, src, want string }{
		{"passes", "main := /.*/\n// IN: a\n// OUT: a", ""},
		{"no last newline", "main := /a/ ~/\\n/\n// IN: a\n// OUT: a", ""},
		{"no output", "main := ~/.*/\n// IN: a", ""},
		{"differs", "main := /.*/\n// IN: a\n// IN: b\n// OUT: a\n// OUT: c", `p.kex:2: example failed: output line 2 is "b", want "c"`},
		{"too long", "main := /.*/\n// IN: a", `p.kex:2: example failed: output line 1 is "a", want the end of the output`},
		{"lacks an empty line", "main := /.*/\n// IN: a\n// OUT: a\n// OUT:", `p.kex:2: example failed: output line 2 is the end of the output, want ""`},
		{"rejected", "main := /a\\n/\n// IN: b\n// OUT: b", `p.kex:2: example failed: 1:1: input rejected at byte 0: found "b", expected "a"`},
		{"runs away", "main := r@/a*/ (!r){1100} /\\n/\n// IN: " + strings.Repeat("a", 1000),
			"p.kex:2: example failed: the output is over 1 MiB longer than its OUT lines"},
	} {
		t.Run(c.name, func(t *testing.T) {
			err := inout.Check(t.Context(), kleenex.Compile(c.src), "p.kex", c.src)
			if c.want == "" {
				require.NoError(t, err)
			} else {
				require.EqualError(t, err, c.want)
			}
		})
	}
}

func TestFailureHoldsWhatADiffNeeds(t *testing.T) {
	example := inout.Example{Line: 3, In: "ab\n", Want: "ab\n"}
	failure := example.Run(t.Context(), kleenex.Compile(`main := /a*\n/`), "")
	require.Equal(t, example, failure.Example)
	require.Equal(t, "a", failure.Got)
	require.ErrorContains(t, failure, "line 3: ")
	var rejected *kleenex.RejectError
	require.ErrorAs(t, failure, &rejected)
}
