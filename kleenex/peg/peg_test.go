package peg_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/peg"
)

func run(src, input string, opts ...kleenex.Option) (string, error) {
	out, err := peg.Compile(src, opts...).Append(nil, []byte(input))
	return string(out), err
}

func TestTransforms(t *testing.T) {
	for _, c := range []struct{ src, input, want string }{
		{`main := ~/\(/ "[" main ~/\)/ "]" main | 1`, "(()())", "[[][]]"},
		{`main := &(ab /c/) /a+/ "," bc  ab := /a/ ab? /b/  bc := /b/ bc? /c/`, "aabbcc", "aa,bbcc"},
		{`main := (^/\*\// /./)* ~/\*\//`, "a*b*/", "a*b"},
		{`main := k@/\w+/ ~/=/ $upper(/\w+/) ":" !k !k`, "a=bc", "BC:aa"},
		{`main := (/[α-ω€😀]/ "." | /(?i)é/ "!")*`, "β€É😀", "β.€.É!😀."},
		{`main := (/a$/ "$" | /b\z/ "z" | /c(?=a)/ "<" | /./)*`, "ca\r\nbaab", "c<a$\r\nbaabz"},
		{`start: x >> y  x := "<" /.*/ ">"  y := "^" (~/</ "(" | /./)* "$"`, "a<", "^(a(>$"},
		{`main := "only"`, "", "only"},
	} {
		got, err := run(c.src, c.input)
		assert.NoError(t, err, c.src)
		assert.Equal(t, c.want, got, c.src)
	}
}

func TestRejections(t *testing.T) {
	for _, c := range []struct{ src, input, out, message string }{
		{`main := /a*/ /a/`, "aa", "aa", `1:3: input rejected at byte 2: found the end of the input, expected "a"`},
		{`main := (/a/ | /ab/) /c/`, "abc", "a", `1:2: input rejected at byte 1: found "b", expected "c"`},
		{`main := /[a\n]*/`, "a\na\naax", "a\na\naa", `3:3: input rejected at byte 6: found "x", expected "\n", "a" or the end of the input`},
		{`main := ^/ab/ /.*/`, "ab", "", `1:2: input rejected at byte 1: found "b", expected any byte but "b" or the end of the input`},
		{`main := ~/key\d{4}/ "X" | /key\d*!/`, "key123", "", `1:7: input rejected at byte 6: found the end of the input, expected a digit or "!"`},
		{`main := "x" ^1`, "a", "", `1:1: input rejected at byte 0: found "a", expected nothing: the program matches no input`},
		{`main := &/abc/ /ax|b/`, "abc", "", `1:2: input rejected at byte 1: found "b", expected "x"`},
		{`start: x >> y  x := /.*/ "!"  y := /a*/`, "aa", "aa", `1:3: input rejected by stage 2 (y) at byte 2: found "!", expected "a" or the end of the input`},
	} {
		got, err := run(c.src, c.input)
		assert.ErrorAs(t, err, new(*kleenex.RejectError), c.src)
		assert.EqualError(t, err, c.message, c.src)
		assert.Equal(t, c.out, got, c.src)
		_, err = drip(peg.Compile(c.src), c.input)
		assert.EqualError(t, err, c.message, c.src)
	}
}

func TestCompileErrors(t *testing.T) {
	for src, want := range map[string]string{
		`main := main /a/ | /b/`:             "1:9: left recursion: main -> main reads nothing",
		`main := "x" /a/? b  b := &/b/ main`: "left recursion: main -> b -> main reads nothing",
		`main := ^main /a/`:                  "1:10: left recursion: main -> main reads nothing",
		`main := /a/  spare := spare`:        "1:23: left recursion: spare -> spare reads nothing",
		`main := (/a/ | "x")*`:               "1:9: this repetition can go round without reading",
		`main := gap+  gap := / */`:          "1:9: this repetition can go round without reading",
		`main := (&/a/)*`:                    "this repetition can go round without reading",
		`main := /a*?b/`:                     "1:10: a repetition in a grammar cannot be lazy",
		`main := /a\b/`:                      "1:11: a grammar cannot look behind",
		`main := /abc/<1>`:                   "a grammar cannot match approximately",
		`import "std/net" main := 1`:         "1:1: a grammar cannot import files",
		`main := #x(/a/)`:                    "a grammar has no labels",
		`main := other`:                      "other",
	} {
		g := peg.Compile(src)
		assert.ErrorAs(t, g.Err(), new(*kleenex.CompileError), src)
		assert.ErrorContains(t, g.Err(), want, src)
		assert.Equal(t, g.Err(), g.Transform(strings.NewReader(""), io.Discard))
	}
	assert.EqualError(t, peg.Compile("main := sum\nsum := sum /x/ | /y/", kleenex.WithName("g.peg")).Err(),
		`g.peg:2:8: left recursion: sum -> sum reads nothing
    sum := sum /x/ | /y/
           ^~~
    hint: use a repetition: for a := a x | y, write a := y x*`)
	assert.ErrorContains(t, peg.Compile(`main := 1`, kleenex.WithEngine(kleenex.EngineNative)).Err(), "cannot run a grammar")
	assert.Error(t, new(peg.Grammar).Transform(strings.NewReader(""), io.Discard))
	assert.Panics(t, func() { peg.MustCompile(`main := main`) })
}

const brackets = `main := /\(/ main? /\)/`

func nested(depth int) string { return strings.Repeat("(", depth) + strings.Repeat(")", depth) }

func TestLimits(t *testing.T) {
	many := strings.Repeat("a", 100_000)
	for _, c := range []struct {
		src, input string
		limits     kleenex.Limits
		want       kleenex.Limit
	}{
		{brackets, strings.Repeat("(", 1<<20), kleenex.Limits{}, kleenex.MaxNesting},
		{brackets, nested(102), kleenex.Limits{Nesting: 100}, kleenex.MaxNesting},
		{`main := (/\(/ main /\)/ | /x/){1,2}`, nested(200), kleenex.Limits{Nesting: 100}, kleenex.MaxNesting},
		{`main := r@(/a/ main | 1)`, many, kleenex.Limits{}, kleenex.MaxNesting},
		{brackets, nested(40_000), kleenex.Limits{Buffer: 10_000}, kleenex.MaxBuffer},
		{`main := /a/ main /b/ | /a/ main /c/`, many, kleenex.Limits{Buffer: 1 << 20}, kleenex.MaxBuffer},
		{`main := r@/a*/`, many, kleenex.Limits{Buffer: 10_000}, kleenex.MaxBuffer},
		{`main := [r <- "x"] (/a/ [r <- r r])*`, many, kleenex.Limits{}, kleenex.MaxBuffer},
		{`main := /a*/`, many, kleenex.Limits{Output: 10}, kleenex.MaxOutput},
		{`main := (/a{1000}/){1000}`, "", kleenex.Limits{Transducer: 1500}, kleenex.MaxTransducer},
		{`main := /abcdef/`, "", kleenex.Limits{Code: 50}, kleenex.MaxCode},
	} {
		_, err := run(c.src, c.input, kleenex.WithLimits(c.limits))
		if limit, ok := errors.AsType[*kleenex.LimitError](err); assert.True(t, ok, "%s: %v", c.src, err) {
			assert.Equal(t, c.want, limit.Limit, c.src)
		}
	}
	_, err := run(brackets, nested(100), kleenex.WithLimits(kleenex.Limits{Nesting: 100}))
	assert.NoError(t, err)
	_, err = run(brackets, nested(300_000), kleenex.WithLimits(kleenex.Limits{Nesting: 1 << 20}))
	assert.NoError(t, err)
}

func TestLongInputNeedsLittleRoom(t *testing.T) {
	small := kleenex.WithLimits(kleenex.Limits{Buffer: 64 << 10, Nesting: 10})
	input := strings.Repeat("a", 100_000)
	for _, src := range []string{
		`main := /a/ main | 1`,
		`main := (/aaab/ | /a/)*`,
		`main := (r@/a/ !r)*`,
		`main := /a+/ | /.*/`,
	} {
		got, err := run(src, input, small)
		assert.NoError(t, err, src)
		assert.True(t, got == input, src)
	}
}

func TestRegistersGrowAtBothEnds(t *testing.T) {
	input := []byte(strings.Repeat("0123456789abcdefg", 3000))
	got, err := run(`main := (c@/./ [back <- c back] [forth += c])* !back $upper(!forth)`, string(input))
	require.NoError(t, err)
	upper := bytes.ToUpper(input)
	slices.Reverse(input)
	assert.True(t, got == string(input)+string(upper))
}

func TestDecidedOutputComesBeforeEachRead(t *testing.T) {
	d, err := drip(peg.MustCompile(`main := "<" (/ab/ "!" | /a/ "?" | /c/ ".")* ">"`), "abac")
	require.NoError(t, err)
	assert.Equal(t, "<ab!a?c.>", d.out.String())
	assert.Equal(t, []int{1, 1, 4, 4, 8}, d.written)
}

func TestFunctionsSeeOnlyDecidedText(t *testing.T) {
	var calls []string
	errRefused := errors.New("refused")
	note := kleenex.WithFunc("note", func(dst, src []byte) ([]byte, error) {
		calls = append(calls, string(src))
		if string(src) == "9" {
			return nil, errRefused
		}
		return append(dst, src...), nil
	})
	const src = `main := ($note(/\d/) /a/ | $note(/\d/ "'") /b/)*`
	_, err := run(src, "1a2b3c", note)
	assert.ErrorAs(t, err, new(*kleenex.RejectError))
	assert.Equal(t, []string{"1", "2'"}, calls)
	_, err = run(src, "9a", note)
	assert.ErrorIs(t, err, errRefused)
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

type stalled struct{}

func (stalled) Read([]byte) (int, error) { return 0, nil }

func TestReadersAndWriters(t *testing.T) {
	g, errBroken := peg.MustCompile(`main := /.*/`), errors.New("broken")
	var out bytes.Buffer
	failing := iotest.DataErrReader(io.MultiReader(strings.NewReader("abc"), iotest.ErrReader(errBroken)))
	assert.Same(t, errBroken, g.Transform(failing, &out))
	assert.Equal(t, "abc", out.String())
	assert.Same(t, errBroken, g.Transform(strings.NewReader("a"), writerFunc(func([]byte) (int, error) { return 0, errBroken })))
	assert.Same(t, io.ErrShortWrite, g.Transform(strings.NewReader("a"), writerFunc(func([]byte) (int, error) { return 0, nil })))
	assert.Same(t, io.ErrNoProgress, g.Transform(stalled{}, io.Discard))

	got, err := g.Append([]byte("x"), []byte("y"))
	assert.NoError(t, err)
	assert.Equal(t, "xy", string(got))
}

func TestCancellationStopsOutputThatNeedsNoInput(t *testing.T) {
	src := `main := t40  t0 := "x"`
	for i := range 40 {
		src += fmt.Sprintf("\nt%d := t%d t%d", i+1, i, i)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	err := peg.MustCompile(src).TransformContext(ctx, strings.NewReader(""), writerFunc(func(p []byte) (int, error) {
		cancel()
		return len(p), nil
	}))
	assert.ErrorIs(t, err, context.Canceled)
}

func TestConcurrentUse(t *testing.T) {
	g := peg.MustCompile(`main := r@(/a+b/ | /a+c/) !r !r`)
	var wg sync.WaitGroup
	for i := range 8 {
		wg.Go(func() {
			input := strings.Repeat("a", 100*i+1) + "c"
			got, err := g.Append(nil, []byte(input))
			assert.NoError(t, err)
			assert.Equal(t, input+input, string(got))
		})
	}
	wg.Wait()
}
