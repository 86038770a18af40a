package funcs

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/internal/config"
)

func apply(t *testing.T, name, input string) string {
	f, ok := Lookup(name, nil)
	require.True(t, ok)
	out, err := f([]byte(">"), []byte(input))
	require.NoError(t, err)
	require.EqualValues(t, '>', out[0])
	return string(out[1:])
}

func TestBuiltIn(t *testing.T) {
	assert.Equal(t, "`AZ{ ØS\xff\xc3\ufffd", apply(t, "upper", "`az{ øſ\xff\xc3\ufffd"))
	assert.Equal(t, "@az[ øk\xe1", apply(t, "lower", "@AZ[ Ø\u212a\xe1"))
	assert.Equal(t, `\"\\\b\t\n\u000b\f\r\u001f<é\ufffd`, apply(t, "json", "\"\\\b\t\n\v\f\r\x1f<é\xff"))
	assert.Equal(t, "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855", apply(t, "sha256", ""))
}

func TestFunctionsKeepWhatNativeCodeSparesThem(t *testing.T) {
	for _, f := range builtIns {
		for first := range f.Keeps.Bytes() {
			var text []byte
			for second := range f.Keeps.Bytes() {
				text = append(text, first, second)
			}
			require.Equal(t, string(text), apply(t, f.Name, string(text)), f.Name)
		}
	}
}

func TestUnJSON(t *testing.T) {
	for _, text := range []string{
		``, `plain ø`, `\"\\\/\b\f\n\r\t`, `\u00e6\u20AC\u0000`, `\ud83d\ude00`, `\ud83d`, `\ude00\ud83d!`, `\ud83d\u0041`, `\\u0041`,
	} {
		var want string
		require.NoError(t, json.Unmarshal([]byte(`"`+text+`"`), &want))
		assert.Equal(t, want, apply(t, "unjson", text))
	}
	for _, kept := range []string{`\`, `a\`, `\x41`, `\u12`, `\u+123`, `\u12g4`, "\xff\n"} {
		assert.Equal(t, kept, apply(t, "unjson", kept))
	}
}

func TestJSONDecodesToItsInput(t *testing.T) {
	for r := range rune(0x300) {
		var decoded string
		require.NoError(t, json.Unmarshal([]byte(`"`+apply(t, "json", string(r))+`"`), &decoded))
		assert.Equal(t, string(r), decoded)
	}
}

func TestJSONEscapesAByteWhereverItIsInAWord(t *testing.T) {
	for b := range 256 {
		alone := apply(t, "json", string([]byte{byte(b)}))
		for before := range 18 {
			for _, after := range []int{0, 1, 7, 8, 9} {
				head, tail := strings.Repeat("x", before), strings.Repeat("y", after)
				require.Equal(t, head+alone+tail, apply(t, "json", head+string([]byte{byte(b)})+tail))
			}
		}
	}
}

func TestHostFunctionsShadow(t *testing.T) {
	mine := func(dst, _ []byte) ([]byte, error) { return append(dst, "mine"...), nil }
	c := &config.Config{Funcs: map[string]config.Func{"upper": mine, "extra": mine, "missing": nil}}
	f, _ := Lookup("upper", c)
	out, _ := f(nil, nil)
	assert.Equal(t, "mine", string(out))
	assert.Equal(t, []string{"extra", "fail", "json", "lower", "members", "sha256", "unique", "unjson", "upper"}, Names(c))
}
