package peg_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/testkit"
	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/peg"
	"github.com/kxrun/kx/sst/syntax"
)

func drawTerm(t *rapid.T, depth int) string {
	if depth == 0 {
		return rapid.SampledFrom([]string{
			`/a/`, `/b/`, `/[ab]/`, `/ab/`, `/aa/`, `/./`, `/c/`, `/a+/`, `/b*/`, `/a$/`, `"x"`, `"y"`, `1`,
			`(/a/ main)`, `(/b/ other)`, `(/./ other)`, `other`, `!r`, `[r += "z"]`, `[s <- r s]`, `!s`,
		}).Draw(t, "atom")
	}
	form := rapid.SampledFrom([]string{
		"(T T)", "(T | T)", "(T T | T)", "(T T T)", "(T | T | T)", "T", "(T)?", "(/[ab]/ T)*", "(T /a/ | /./)*", "(T /./)+",
		"(T){2}", "(T){1,3}", "(~(T))", "(&(T) T)", "(^(T) T)", "(r@(T))", "$upper(T)",
	}).Draw(t, "form")
	var text strings.Builder
	for _, c := range form {
		if c == 'T' {
			text.WriteString(drawTerm(t, rapid.IntRange(0, depth-1).Draw(t, "depth")))
		} else {
			text.WriteRune(c)
		}
	}
	return text.String()
}

func drawGrammar(t *rapid.T) (string, *syntax.Program) {
	rest := rapid.SampledFrom([]string{"", ` "-" /.*/ !r`}).Draw(t, "rest")
	src := fmt.Sprintf("main := %s%s\nother := %s", drawTerm(t, 4), rest, drawTerm(t, 3))
	if err := peg.Compile(src).Err(); err != nil {
		require.ErrorContains(t, err, "left recursion")
		t.Skip()
	}
	tree, err := syntax.ParsePEG(src, config.New[kleenex.Option]())
	require.NoError(t, err)
	return src, tree
}

// words returns all strings of the letters up to a length, shortest first.
func words(letters string, length int) []string {
	all := []string{""}
	for i := 0; len(all[i]) < length; i++ {
		for _, c := range letters {
			all = append(all, all[i]+string(c))
		}
	}
	return all
}

// dripper gives one byte to each read, and notes how much had been written by then.
type dripper struct {
	input   string
	out     bytes.Buffer
	written []int
}

func (d *dripper) Read(p []byte) (int, error) {
	d.written = append(d.written, d.out.Len())
	if d.input == "" {
		return 0, io.EOF
	}
	p[0], d.input = d.input[0], d.input[1:]
	return 1, nil
}

func drip(g *peg.Grammar, input string) (*dripper, error) {
	d := &dripper{input: input}
	return d, g.Transform(d, &d.out)
}

// withoutMoves leaves no room for precomputed moves, so that each expansion is a step of its own.
var withoutMoves = kleenex.WithLimits(kleenex.Limits{Cache: 1})

func TestAgreesWithRecursiveDescent(t *testing.T) {
	short := words("abc", 4)
	testkit.Check(t, 400, func(t *rapid.T) {
		src, tree := drawGrammar(t)
		bound := rapid.SampledFrom([]int{32, 0, 1, 2}).Draw(t, "bound")
		g, plain := peg.Compile(src).WithSpeculation(bound), peg.Compile(src, withoutMoves).WithSpeculation(bound)
		long := rapid.SliceOfN(rapid.StringMatching(`[ab]{5,9}c?[ab]{0,3}`), 8, 8).Draw(t, "long")
		for _, input := range slices.Concat(short, long) {
			want, ok := reference(tree, input)
			got, err := g.Append(nil, []byte(input))
			if ok != (err == nil) || ok && string(got) != want {
				t.Fatalf("%s\non %q: got %q, %v; want %q, %t", src, input, got, err, want, ok)
			}
			stepped, stepErr := plain.Append(nil, []byte(input))
			if !bytes.Equal(stepped, got) || rejectedAt(stepErr) != rejectedAt(err) {
				t.Fatalf("%s\non %q: %q, %v with moves; %q, %v without", src, input, got, err, stepped, stepErr)
			}
		}
		for _, input := range long {
			got, err := g.Append(nil, []byte(input))
			d, dripErr := drip(g, input)
			require.Equal(t, string(got), d.out.String(), src)
			require.Equal(t, err, dripErr, src)
		}
	})
}

func rejectedAt(err error) int64 {
	if reject, ok := errors.AsType[*kleenex.RejectError](err); ok {
		return reject.Offset
	}
	return -1
}

// The byte that makes a parse fail must release no output, or the end of a failing alternative would leak.
func TestRejectionWritesNothingNew(t *testing.T) {
	testkit.Check(t, 400, func(t *rapid.T) {
		src, _ := drawGrammar(t)
		g := peg.Compile(src)
		for _, input := range rapid.SliceOfN(rapid.StringMatching(`[abc]{0,6}`), 8, 8).Draw(t, "inputs") {
			if d, err := drip(g, input); err != nil {
				require.Equal(t, d.written[len(d.written)-1], d.out.Len(), "%s\non %q", src, input)
			}
		}
	})
}

func TestRejectionIsNeverEarlyAndNamesWhatCouldCome(t *testing.T) {
	inputs := words("abc", 4)
	testkit.Check(t, 400, func(t *rapid.T) {
		src, tree := drawGrammar(t)
		if strings.ContainsAny(src, "&^") || strings.Contains(src, "$/") {
			return // see the documentation on predicates
		}
		viable := map[string]bool{}
		for _, input := range inputs {
			if _, ok := reference(tree, input); ok {
				for i := range len(input) + 2 {
					viable[(input + "$")[:i]] = true
				}
			}
		}
		g := peg.Compile(src)
		for _, input := range inputs {
			_, err := g.Append(nil, []byte(input))
			reject, ok := errors.AsType[*kleenex.RejectError](err)
			if !ok {
				continue
			}
			require.False(t, viable[(input + "$")[:reject.Offset+1]], "%s\non %q: %v", src, input, err)
			for _, next := range []byte("abc") {
				if viable[input[:reject.Offset]+string(next)] {
					require.Contains(t, reject.Expected, next, "%s\non %q: %v", src, input, err)
				}
			}
		}
	})
}
