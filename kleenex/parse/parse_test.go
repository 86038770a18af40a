package parse_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/parse"
)

func TestTimingOfTheThesisExamples(t *testing.T) {
	const covered = `(aa)*(za|zb)|a*z(a|b)`
	// The parts are the bits before any input, after each byte, and at the end.
	for _, c := range []struct{ regex, input, parts string }{
		{`(aaa|aa)*`, "aaaaa", ",0,,,,00,11"},
		{`(aaa|aa)*`, "aaaaaaaaa", ",0,,,,00,,,00,,01"},
		{`(aaa|aa)*`, "aaaaaaa", ",0,,,,00,,,1011"},
		{`(a|a)(a|a)`, "aa", "00,,,"},
		{covered, "aazb", ",,,001,1,"},
		{covered, "aaazb", ",,,,10001,1,"},
		{`((a|b)*(;(a|b)*)*\n)*`, "a;ba;a\nb;;a\n", ",000,10,01,00,10,00,11,001,10,10,00,11,1"},
		{`x(ab|ab)c*|y`, "xabc", ",00,,,0,1"},
	} {
		for _, engine := range append(engines, kleenex.EngineNative) {
			p := parse.Compile(c.regex, kleenex.WithEngine(engine))
			if engine == kleenex.EngineNative && kleenex.Compile(`main := /a/`, kleenex.WithEngine(engine)).Err() != nil {
				continue // this machine has none
			}
			parts, err := drip(p, c.input)
			require.NoError(t, err)
			assert.Equal(t, c.parts, strings.Join(parts, ","), "%s on %q, %s", c.regex, c.input, engine)
			assert.True(t, p.Info().Optimal)
			if engine != kleenex.EngineAuto {
				assert.Equal(t, engine, p.Info().Engine)
			}
		}
	}
}

func TestParsingGoesOnWithoutExactCoverage(t *testing.T) {
	p := parse.MustCompile(`[ab]{30}a[ab]*|[ab]*`)
	assert.False(t, p.Info().Optimal)
	got, err := code(p.Stream, strings.Repeat("b", 30)+"ab")
	require.NoError(t, err)
	assert.Equal(t, "001", got)
}

func TestCodes(t *testing.T) {
	for _, c := range []struct{ regex, input, want string }{
		{``, "", ""},
		{`a|b|c`, "c", "11"},
		{`a+`, "aaa", "001"},
		{`a{1,3}`, "aa", "01"},
		{`a{1,3}`, "aaa", "00"},
		{`a*?a?`, "aa", "100"},
		{`(a*)*`, "aa", "00011"},
		{`^[a-z]/$`, "q/", ""},
		{`(?u).*`, "aé€😀", "00" + "010" + "0110" + "0111" + "1"},
	} {
		p := parse.MustCompile(c.regex)
		for _, method := range []func(context.Context, io.Reader, io.Writer) error{p.Stream, p.TwoPass} {
			got, err := code(method, c.input)
			assert.NoError(t, err, c.regex)
			assert.Equal(t, c.want, got, c.regex)
		}
	}
}

func TestLongLogsAndWideFrames(t *testing.T) {
	for regex, input := range map[string]string{
		`((a|b)*;)*`:       strings.Repeat("abba;b;;", 40_000),
		`(a|b)*a(a|b){70}`: strings.Repeat("ab", 500) + "a",
		`(\p{L}+ )*`:       strings.Repeat("Ελλάδα 日本 naïve ", 20),
	} {
		p := parse.MustCompile(regex)
		streamed, err := code(p.Stream, input)
		require.NoError(t, err)
		logged, err := code(p.TwoPass, input)
		require.NoError(t, err)
		assert.True(t, streamed == logged, regex)
	}
}

func TestLogTakesOneBitPerJoinAndByte(t *testing.T) {
	p := parse.MustCompile(`(abcd|e|f)*`, kleenex.WithLimits(kleenex.Limits{Buffer: 3000}))
	assert.Equal(t, 3, p.Info().LogBits)
	_, err := code(p.TwoPass, strings.Repeat("abcd", 1999))
	assert.NoError(t, err)
	_, err = code(p.TwoPass, strings.Repeat("abcd", 2001))
	assert.Equal(t, &kleenex.LimitError{Limit: kleenex.MaxBuffer, Max: 3000, Offset: 8002}, err)
}

func TestTree(t *testing.T) {
	tree, err := parse.MustCompile(`(?<n>\d+|x)(?:,,)*`).Parse([]byte("12,,"))
	require.NoError(t, err)
	assert.Equal(t, &parse.Node{Kind: parse.Sequence, End: 4, Children: []parse.Node{
		{Kind: parse.Group, Name: "n", Index: 1, End: 2, Children: []parse.Node{
			{Kind: parse.Choice, End: 2, Children: []parse.Node{{Kind: parse.Text, End: 2}}},
		}},
		{Kind: parse.List, Start: 2, End: 4, Children: []parse.Node{{Kind: parse.Text, Start: 2, End: 4}}},
	}}, tree)
}

func TestMatchesOfNestedStars(t *testing.T) {
	p := parse.MustCompile(`((?<cell>[a-z]*);)*(\n((?<cell>[a-z]*);)*)*(?<end>)`)
	assert.Equal(t, []string{"cell", "end"}, p.Names())
	tree, err := p.Parse([]byte("a;\nb;;\n\ncd;"))
	require.NoError(t, err)
	var got []string
	for rounds, match := range tree.Matches("cell") {
		got = append(got, fmt.Sprint(rounds, match.Start, match.End))
	}
	assert.Equal(t, []string{"[0] 0 1", "[0 0] 3 4", "[0 1] 5 5", "[2 0] 8 10"}, got)
	for range tree.Matches("cell") {
		break
	}
	for range tree.Matches("") {
		t.Fatal("a node without a name matched")
	}
}

func TestBadCodes(t *testing.T) {
	p := parse.MustCompile(`(a|[^\x00-\xff])*`)
	for bad, want := range map[string]string{
		"00":   "bad code at bit 2: it ends before the parse is complete",
		"0010": "bad code at bit 3: the parse is complete, but the code goes on",
		"0x":   `bad code at bit 1: found "x", expected 0 or 1`,
		"011":  "bad code at bit 2: it leads to a class that matches nothing",
	} {
		_, err := p.Decode([]byte(bad))
		assert.EqualError(t, err, want)
	}
}

func TestErrors(t *testing.T) {
	for _, regex := range []string{`(a`, `a(?=b)b`, `a\b`, `a^b`, `(a$)*`} {
		p := parse.Compile(regex)
		assert.ErrorAs(t, p.Err(), new(*kleenex.CompileError), regex)
		_, err := p.Parse(nil)
		assert.Equal(t, p.Err(), err)
		assert.Zero(t, p.Info())
	}
	for _, regex := range []string{`(a{1000}){1000}`, `(((){1000}){1000}){1000}`, `(((a{0}){1000}){1000}){1000}`} {
		err := parse.Compile(regex, kleenex.WithLimits(kleenex.Limits{Transducer: 5000})).Err()
		assert.ErrorAs(t, err, new(*kleenex.LimitError), regex)
	}
	assert.Panics(t, func() { parse.MustCompile(`(`) })
	_, err := new(parse.Parser).Decode(nil)
	assert.Error(t, err)

	_, err = parse.MustCompile(`(a)*`, kleenex.WithLimits(kleenex.Limits{Buffer: 10_000})).Decode([]byte(strings.Repeat("0", 500) + "1"))
	assert.ErrorAs(t, err, new(*kleenex.LimitError))
}

func TestBothAlgorithmsReportAlike(t *testing.T) {
	p, errBroken := parse.MustCompile(`(a|\n)*`, kleenex.WithLimits(kleenex.Limits{Output: 20})), errors.New("broken")
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, method := range []func(context.Context, io.Reader, io.Writer) error{p.Stream, p.TwoPass} {
		_, err := code(method, "a\nab")
		assert.EqualError(t, err, `2:2: input rejected at byte 3: found "b", expected "\n", "a" or the end of the input`)
		_, err = code(method, strings.Repeat("a", 50))
		assert.ErrorAs(t, err, new(*kleenex.LimitError))
		assert.ErrorIs(t, method(t.Context(), iotest.ErrReader(errBroken), io.Discard), errBroken)
		assert.ErrorIs(t, method(cancelled, strings.NewReader("a"), io.Discard), context.Canceled)
	}
}
