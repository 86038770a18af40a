package fst_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/internal/testkit"
	"github.com/kxrun/kx/internal/testkit/reference"
	"github.com/kxrun/kx/sst/fst"
	"github.com/kxrun/kx/sst/syntax"
)

// show lists the states. Next is left out where it is the following state.
func show(t *fst.Transducer) string {
	var parts []string
	for id, s := range t.States {
		var text string
		switch s.Kind {
		case fst.Read:
			text = map[bool]string{false: "~"}[s.Echo] + t.Sets[s.Arg].String()
		case fst.Accept:
			text, s.Next = "end", fst.ID(id+1)
		case fst.Choice:
			text = fmt.Sprint("or", s.Arg)
		case fst.Text:
			text = fmt.Sprintf("%q", t.Pool[t.Texts[s.Arg].From:t.Texts[s.Arg].To])
		case fst.Push:
			text = "push"
		case fst.Pop:
			text = t.Registers[s.Arg] + "@"
		case fst.Call:
			text = "$" + t.Funcs[s.Arg]
		case fst.Write:
			text = "!" + t.Registers[s.Arg]
		}
		if int(s.Next) != id+1 {
			text += fmt.Sprint(">", s.Next)
		}
		parts = append(parts, text)
	}
	return strings.Join(parts, " ")
}

func TestShapes(t *testing.T) {
	for term, want := range map[string]string{
		`[r <- a "x" "y"] [r += x] $upper(1)`: `push !a "xy" r@ push !r !x r@ push $upper end`,
		`/a+/`:                                `[a] or2>0 end`,
		`/[a-z]/ | /[0-9]/`:                   `[0-9a-z] end`,
		`/ab/ | /c/ | /ad/`:                   `or4 [a] [bd] end [c]>3`,
		`/ab/ "x" | /./ | /ac/`:               `or5 [a] [b] "x" end or7 .>4 [a] [c]>4`,
		`/a/ | /b[^\x00-\xff]/`:               `[a] end`,
		`/a/ main`:                            `~[] end`,
		`/\Aa(?<=a)(?=b)[bc]\z/`:              `[a] [b] end`,
		`/(?i)k/`:                             `or3 [Kk] end [\xe2] [\x84] [\xaa]>2`,
	} {
		assert.Equal(t, want, show(build(t, "main := "+term, defaults())[0]), term)
	}
}

// The ways that a cycle without reads allows depend on which states are shared.
func TestCyclesWithoutReads(t *testing.T) {
	for _, c := range [][3]string{
		{`main := ("x" /(?=a)/ | /a/)*`, "aa", "aa"},
		{`main := ("x" /\b/ | "y" /(?!b)/ | /./)*`, "a b", "a b"},
		{`main := ("x" | /a/)+`, "aa", "xaa"},
		{"main := a+\na := \"x\" | /a/", "aa", "xaa"},
		{"main := a a*\na := \"x\" | /a/", "aa", "xaa"},
		{"main := ~main | \"x\"", "", ""},
	} {
		want, err := reference.Run(c[0], []byte(c[1]), defaults(), nil)
		require.NoError(t, err)
		got, _ := run(build(t, c[0], defaults()), []byte(c[1]), nil)
		assert.Equal(t, []string{c[2], c[2]}, []string{string(want.Output), got}, c[0])
	}
}

func TestRejectionUnderLookAroundIsExact(t *testing.T) {
	for _, c := range []struct {
		regex, input string
		offset       int
	}{
		{`a(?=bc)b[de]|ax`, "abd", 1},
		{`a(?!bc).*`, "abcd", 2},
		{`a$.*`, "a\rb", 2},
		{`a$.*`, "a\r", 2},
		{`.*(?<=ab)`, "abc", 3},
		{`(?u)a\b.*`, "a\xc3\xa6", 2},
	} {
		_, offset := run(build(t, "main := /"+c.regex+"/", defaults()), []byte(c.input), nil)
		assert.Equal(t, c.offset, offset, c.regex)
	}
}

func TestUnicodeWordsAgreeWithTheReference(t *testing.T) {
	const src = `main := (~/(?u)\b\w+\b/ "W" | ~/(?u)\B\P{L}/ "-" | /./)*`
	input := []byte("chá “ch”, 日本語 x\xffy \xe2\x82 e\u0301 😲😲")
	want, err := reference.Run(src, input, defaults(), nil)
	require.NoError(t, err)
	got, _ := run(build(t, src, defaults()), input, nil)
	assert.Equal(t, string(want.Output), got)
}

func TestWordBoundariesCostFewStates(t *testing.T) {
	plain := testkit.Read(t, "programs", "redact.kex")
	bounded := strings.NewReplacer("~email", `~(/\b/ email /\b/)`, "~ipv4", `~(/\b/ ipv4 /\b/)`).Replace(plain)
	assert.Less(t, len(build(t, bounded, defaults())[0].States), 2*len(build(t, plain, defaults())[0].States))
}

func dictionary(words int, pattern string) string {
	random := rand.New(rand.NewPCG(1, 2))
	ways := make([]string, words)
	for i := range ways {
		word := make([]byte, 5+random.IntN(8))
		for j := range word {
			word[j] = byte('a' + random.IntN(26))
		}
		ways[i] = fmt.Sprintf("~/"+pattern+`/ "%d"`, word, i)
	}
	return "main := (word | /./)*\nword := " + strings.Join(ways, "\n| ")
}

func TestDictionariesBecomeTries(t *testing.T) {
	for _, src := range []string{
		testkit.Read(t, "stress", "dictionary.kex"), dictionary(20_000, "%s"), dictionary(2000, `(?i)\b%s\b`),
	} {
		m := build(t, src, defaults())[0]
		widest := 0
		for _, s := range m.States {
			if s.Kind == fst.Read && m.States[s.Next].Kind == fst.Choice {
				widest = max(widest, len(closure(m, []*step{{state: s.Next}})))
			}
		}
		assert.Less(t, widest, 40)
	}
}

func TestLongChains(t *testing.T) {
	var src strings.Builder
	const rules = 100_000
	src.WriteString("main := r0\n")
	for i := range rules {
		fmt.Fprintf(&src, "r%d := r%d \"\" | /b/\n", i, i+1)
	}
	fmt.Fprintf(&src, "r%d := /a/", rules)
	assert.Equal(t, "[ab] end", show(build(t, src.String(), defaults())[0]))

	// Alternatives that end in the same rule share it.
	assert.Len(t, build(t, "main := /b/ r | /c/ r\nr := /a/", defaults())[0].States, 3)
	assert.Equal(t, 20_002, len(build(t, `main := /(?=a{20000})a*/`, defaults())[0].States))
}

func allocated(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func tryBuild(ctx context.Context, src string, c *config.Config) ([]*fst.Transducer, error) {
	p, err := syntax.Parse(src, c)
	if err != nil {
		return nil, err
	}
	return fst.Build(ctx, p, c)
}

func TestHugeProgramsAreRefusedInLittleMemory(t *testing.T) {
	for src, place := range map[string]string{
		testkit.Read(t, "stress", "tower.kex"):                                "23:1",
		`main := ((/a/{1000}){1000}){1000}`:                                   "1:1",
		`main := ((1{1000}){1000}){1000}`:                                     "1:1",
		`main := /\p{L}{100000}/`:                                             "1:1",
		"start: a >> a >> a\na := (/a/{1000}){1000}":                          "2:1",
		"main := " + strings.Repeat("(", 40) + "1" + strings.Repeat(")+", 40): "1:1",
	} {
		var err error
		bytes := allocated(func() { _, err = tryBuild(t.Context(), src, defaults()) })
		require.EqualError(t, err, place+": max-transducer limit exceeded: the program expands to more than 2000000 transducer states")
		assert.Less(t, bytes, uint64(1<<20), src)
	}
}

var explosive = []string{
	`/.*(?<=a.{30})/`,
	`(/(?=.{30}a)./ | /./)*`,
	`/(?=((a{1000}){1000}){1000})/`,
	`/a{1000}/<1000>`,
	`/abc/<9><9><9><9><9><9><9><9>`,
}

func TestAdditionsCountAgainstTheLimit(t *testing.T) {
	c := defaults()
	c.Limits.Transducer = 10_000
	for _, term := range explosive {
		_, err := tryBuild(t.Context(), "main := "+term, c)
		var limit *fault.LimitError
		require.ErrorAs(t, err, &limit, term)
		assert.Equal(t, fault.MaxTransducer, limit.Limit)
	}
}

// expiring is a context that is cancelled once it has been asked so many times.
type expiring struct {
	context.Context
	asks int
}

func (c *expiring) Err() error {
	c.asks--
	if c.asks < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancellation(t *testing.T) {
	const src = `main := (/\b\p{Greek}{300}\b/ | /a{900}/<2> | /./)*`
	for asks := 0; ; asks++ {
		_, err := tryBuild(&expiring{t.Context(), asks}, src, defaults())
		if err == nil {
			assert.Greater(t, asks, 5)
			return
		}
		require.ErrorIs(t, err, context.Canceled)
		asks += asks / 4
	}
}

func FuzzParse(f *testing.F) {
	for _, c := range testkit.Cases(f, "core", "everyday") {
		f.Add(c.Program, c.Input)
	}
	f.Fuzz(func(t *testing.T, src string, input []byte) {
		c := defaults()
		c.Limits = config.Limits{Source: 1 << 12, Nesting: 100, Repeat: 100, Transducer: 2000, Buffer: 1 << 8}
		_, _ = syntax.ParsePEG(src, c)
		if p, err := syntax.ParseRegex(src, c); err == nil {
			_, _ = fst.Build(t.Context(), p, c)
		}
		stages, err := tryBuild(t.Context(), src, c)
		if err != nil {
			require.NotEmpty(t, err.Error())
			return
		}
		for _, stage := range stages {
			requireWellFormed(t, stage)
		}
		input = input[:min(len(input), 40)]
		if want, err := reference.Run(src, input, c, nil); err == nil {
			output, offset := run(stages, input, nil)
			require.Equal(t, want.Rejected, offset >= 0)
			require.Equal(t, string(want.Output), output)
		}
	})
}

func BenchmarkBuild(b *testing.B) {
	bench := func(name, src string) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				_, _ = tryBuild(context.Background(), src, defaults())
			}
		})
	}
	for _, name := range testkit.Names(b, "programs", ".kex") {
		bench(name, testkit.Read(b, "programs", name+".kex"))
	}
	bench("words=2000", dictionary(2000, "%s"))
	bench("words=20000", dictionary(20_000, "%s"))
	bench("bounded-words=2000", dictionary(2000, `(?i)\b%s\b`))
	bench("unicode-words", `main := (~/(?u)\b\w+\b/ "W" | /./)*`)
	for i, term := range explosive {
		bench(fmt.Sprint("refused=", i), "main := "+term)
	}
}
