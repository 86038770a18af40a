package replace

import (
	"regexp/syntax"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAPlainPatternIsALiteralForGo(t *testing.T) {
	for r := range rune(0x250) {
		pattern := "a" + string(r) + "2"
		if IsPlain(pattern) {
			re, err := syntax.Parse(pattern, syntax.Perl)
			require.NoError(t, err)
			assert.True(t, re.Equal(&syntax.Regexp{Op: syntax.OpLiteral, Rune: []rune(pattern)}), "%q", pattern)
		}
	}
	assert.True(t, IsPlain("café au-lait/2"))
	for _, pattern := range []string{"", "a.b", "a\xff", "a\ufffd"} {
		assert.False(t, IsPlain(pattern), "%q", pattern)
	}
}
