package syntax

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/internal/config"
)

func defaults() *config.Config { return config.New[func(*config.Config)]() }

var opNames = strings.Fields("empty literal bytes chars text write ref seq alt repeat mute capture call approx " +
	"ahead behind boundary eol group predicate")

func show(n *Node) string {
	parts := []string{opNames[n.Op]}
	switch n.Op {
	case Literal:
		return QuoteRegex(n.Text)
	case Text:
		return QuoteText(n.Text)
	case Ref:
		return n.Rule.Name
	case Bytes:
		return n.Class.Set.String()
	case Chars:
		return fmt.Sprintf("%x", n.Class.Ranges)
	case Repeat, Approx:
		parts = append(parts, fmt.Sprint(n.Min, n.Max))
	case Group:
		parts = append(parts, fmt.Sprint(n.Min))
	}
	if n.Lazy || n.Negate {
		parts[0] += "!"
	}
	if n.Text != "" {
		parts = append(parts, n.Text)
	}
	for _, sub := range n.Sub {
		parts = append(parts, show(sub))
	}
	return "(" + strings.Join(parts, " ") + ")"
}

func TestTerms(t *testing.T) {
	for term, want := range map[string]string{
		`~r@x* "a" | 1`:                         `(alt (seq (repeat 0 -1 (mute (capture r x))) "a") (empty))`,
		`x*? { 2 , } < 1 >`:                     `(approx 0 1 (repeat 2 -1 (repeat 0 1 (repeat 0 -1 x))))`,
		`[r<-q "a"][r+=][r<-]`:                  `(seq (capture r (seq (write q) "a")) (capture r (write r)) (capture r (empty)))`,
		`$upper ( x ) ! r`:                      `(seq (call upper x) (write r))`,
		"/a//b/// c\r/c//**/x":                  `(seq /a/ /b/ /c/ x)`,
		`"\a\v\f\x00\u00e6\/\ "`:                `"\x07\x0b\x0c\x00æ/ "`,
		`/abc+?d\.{,2}/`:                        `(seq /ab/ (repeat! 1 -1 /c/) /d/ (repeat 0 2 /\./))`,
		`/(a)$/ /$(a)$$(?=b)/`:                  `(seq (seq /a/ (eol)) (seq (mute /a/) (eol) (ahead /b/)))`,
		`/^\A\z\B(?<!a|)/`:                      `(seq (behind! [^\n]) (behind! .) (ahead! .) (boundary! [0-9A-Z_a-z]) (behind! (alt /a/ (empty))))`,
		`/[^]][a-\xff][[:^digit:]][\d-x][[:a]/`: `(seq [^\]] [^\x00-` + "`" + `] [^0-9] [\-0-9x] [:[a])`,
		`/[aæ][^\x00-æ]/`:                       `(seq [{61 61} {e6 e6}] [{e7 d7ff} {e000 10ffff}])`,
		`/(?u)[\x80]\d[^\D]/`:                   `(seq [\x80] [0-9] [{30 39}])`,
		`/(a(?i)b|c)d/`:                         `(seq (alt (seq /a/ [Bb]) [Cc]) /d/)`,
		`/(?i)12k[^k](?-i:a)/`:                  `(seq /12/ [{4b 4b} {6b 6b} {212a 212a}] [^Kk] /a/)`,
		`/(?i)[[:upper:]]\xe6/`:                 `(seq [A-Za-z] /\xe6/)`,
		`/\p{Zl}\P{^Zp}\p{Line_Separator}/`:     `(seq [{2028 2028}] [{2029 2029}] [{2028 2028}])`,
	} {
		p, err := Parse("main := "+term+"\nx := 1", defaults())
		if assert.NoError(t, err, term) {
			assert.Equal(t, want, show(p.Stages[0].Body), term)
		}
	}
}

func TestPEG(t *testing.T) {
	p, err := ParsePEG(`main := &/a/ ^~main* "x"`, defaults())
	require.NoError(t, err)
	assert.Equal(t, `(seq (predicate /a/) (repeat 0 -1 (predicate! (mute main))) "x")`, show(p.Stages[0].Body))
}

func TestBareRegex(t *testing.T) {
	p, err := ParseRegex(`(?P<x>a|(?:b|c))/((?<y>)*)`, defaults())
	require.NoError(t, err)
	assert.Equal(t, `(seq (group 1 x (alt /a/ (alt /b/ /c/))) /\// (group 2 (repeat 0 -1 (group 3 y (empty)))))`, show(p.Stages[0].Body))
	assert.Equal(t, []string{"x", "", "y"}, p.Groups)
	for _, bad := range []string{"a)", "(", `\`, "[", "\xff"} {
		_, err = ParseRegex(bad, defaults())
		assert.Error(t, err, bad)
	}
}

func TestPlaces(t *testing.T) {
	p, err := Parse("\ufeff// é\r\nmain := b\rb := \"é\" /x/ // end\n", defaults())
	require.NoError(t, err)
	at := strings.Index(p.Text, "/x/")
	line, column := p.Position(at)
	assert.Equal(t, []int{3, 10}, []int{line, column})
	assert.Equal(t, "b", p.RuleAt(at).Name)
	assert.Nil(t, p.RuleAt(0))
	assert.Nil(t, p.RuleAt(len(p.Text)))
}

func TestUTF16(t *testing.T) {
	const src = "start: я\r\nя := \"😲\""
	for _, mark := range []string{"", "\ufeff"} {
		var little, big []byte
		for _, unit := range utf16.Encode([]rune(mark + src)) {
			little, big = append(little, byte(unit), byte(unit>>8)), append(big, byte(unit>>8), byte(unit))
		}
		for _, saved := range [][]byte{little, big} {
			p, err := Parse(string(saved), defaults())
			require.NoError(t, err)
			assert.Equal(t, src, p.Text)
			_, err = Parse(string(saved[:len(saved)-3]), defaults())
			require.ErrorContains(t, err, "2:7: the source is UTF-16 with half a character here")
		}
	}
}

func TestQuotingRoundTrips(t *testing.T) {
	texts := []string{"", "*/ //", "æ\u2028\ufeff\ufffd😲", "\xed\xa0\x80", "a\xc3", "(?i)a{2}$("}
	for b := range 256 {
		texts = append(texts, string([]byte{byte(b)}))
	}
	for _, text := range texts {
		p, err := Parse("main := "+QuoteText(text)+QuoteRegex(text), defaults())
		require.NoError(t, err, "%q", text)
		for _, n := range p.Stages[0].Body.Sub {
			assert.Equal(t, text, n.Text)
		}
	}
}

func TestFoldableListsEveryCharacterWithAnotherCase(t *testing.T) {
	var want []rune
	for r := range unicode.MaxRune {
		if unicode.SimpleFold(r) != r {
			want = append(want, r)
		}
	}
	assert.True(t, slices.Equal(want, foldable()))
}
