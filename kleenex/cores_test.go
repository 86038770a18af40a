package kleenex_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/testkit"
	"github.com/kxrun/kx/kleenex"
)

const hashDigits = `main := (~/[0-9]/ "#" | /[^!]/)*`

// yielding lets other workers run at each call, so that pieces overlap even on one core.
type yielding struct{ bytes.Buffer }

func (y *yielding) Write(p []byte) (int, error) {
	runtime.Gosched()
	return y.Buffer.Write(p)
}

// observed is all that a host can see of a run.
type observed struct {
	Output            string
	Err               error
	Written, Rejected int64
	Matches           []kleenex.Match
}

// sameOnManyCores compares one core with several, which take pieces of the given size.
func sameOnManyCores(t require.TestingT, s setup, src string, input []byte, workers, pieceSize int, opts ...kleenex.Option) observed {
	s.tuning.PieceSize = pieceSize
	var runs []observed
	for _, n := range []int{1, workers} {
		var stats kleenex.Stats
		var out yielding
		var matches []kleenex.Match
		p := s.compile(src, append(opts, kleenex.WithWorkers(n), kleenex.WithStats(&stats))...)
		err := p.WithMatches(func(m kleenex.Match) { matches = append(matches, m) }).Transform(bytes.NewReader(input), &out)
		// Whether all of a character has arrived depends on the reads.
		if rejection, ok := errors.AsType[*kleenex.RejectError](err); ok {
			rejection.Char = ""
		}
		runs = append(runs, observed{out.String(), err, stats.OutputBytes.Load(), stats.RejectedLines.Load(), matches})
	}
	require.Equal(t, runs[0], runs[1], "%v", s)
	return runs[0]
}

func TestRandomProgramsRunAlikeOnManyCores(t *testing.T) {
	programs := rapid.OneOf(testkit.Programs(testkit.All|testkit.Libraries), testkit.Realistic(testkit.All))
	testkit.Check(t, checks(400), func(t *rapid.T) {
		sample := testkit.Samples(programs, 4).Draw(t, "sample")
		src, fate := sample.Program, rapid.SampledFrom([]kleenex.OnReject{"", "", "", kleenex.FailLine, kleenex.SkipLine}).Draw(t, "lines")
		if !strings.Contains(src, "start:") && rapid.Bool().Draw(t, "repeated") {
			src = "start: records\nrecords := (main /\\n/?)*\n" + src
		}
		var input []byte
		for _, i := range rapid.SliceOfN(rapid.IntRange(0, len(sample.Trials)-1), 1, 20).Draw(t, "records") {
			input = append(append(input, sample.Trials[i].Input...), '\n')
		}
		sameOnManyCores(t, rapid.SampledFrom(setups()).Draw(t, "setup"), src, input,
			rapid.IntRange(2, 5).Draw(t, "workers"), rapid.IntRange(1, 30).Draw(t, "piece size"), kleenex.WithLines(fate))
	})
}

func TestGuessesThatFailLeaveNoTrace(t *testing.T) {
	var text strings.Builder
	for i := range 300 {
		fmt.Fprintf(&text, "row %d %s\n", i/40, map[int]string{0: `"`, 2: `"`, 5: "\r"}[i%23])
	}
	rows := text.String()
	for _, c := range []struct {
		name, src, input string
		opts             []kleenex.Option
		fails            bool
	}{
		{name: "quotes", src: `main := (~/"[^"]*"/ "…" | /./)*`},
		{name: "labels", src: `main := (#quoted(/"[^"]*"/) | #n(/\d/) | /./)*`},
		{name: "labels in a later stage", src: `start: a >> b  a := (~/\n/ | /./)*  b := (#n(/7/) | /./)*`},
		{name: "labels in lines", src: `main := /row / #n(/\d/) /[^"]*/`, opts: []kleenex.Option{kleenex.WithLines(kleenex.SkipLine)}},
		{name: "$fail", src: `main := ($fail(/row 6 "\n/) | /./)*`, fails: true},
		{name: "header", src: `main := h@line (!h $upper(line))*  line := /[^\n]*\n/`},
		{name: "last line", src: `main := (new@/[^\n]*\n/ !old [old <- new])*`},
		{name: "sum", src: `main := (~/row / n@/\d/ [all += n] ~/[^\n]*\n/)* !all`},
		{name: "look-around", src: `main := (~/(?<=3 \n)row|\n(?=row 4)/ "*" | /./)*`},
		{name: "no line ends", src: hashDigits, input: strings.ReplaceAll(rows, "\n", " ") + "!", fails: true},
		{name: "growth", src: `main := (/./ "` + strings.Repeat("x", 40) + `")*`},
		{name: "rejection", src: hashDigits, input: rows + "ab!" + rows, fails: true},
		{name: "early end", src: `main := /([^\n]*\n)*/`, input: rows + "ab", fails: true},
		{name: "later stage", src: `start: a >> b  a := (~/ / "\n" | ~/\n/ "," | /./)*  b := /[^7]*/`, fails: true},
		{name: "output limit", src: hashDigits, opts: []kleenex.Option{kleenex.WithLimits(kleenex.Limits{Output: 1234})}, fails: true},
		{name: "buffer limit", src: `main := /[^5]*/ r@/.*/ "!" !r`, opts: []kleenex.Option{kleenex.WithLimits(kleenex.Limits{Buffer: 99})}, fails: true},
		{name: "failed line", src: `main := /[^6]*/`, opts: []kleenex.Option{kleenex.WithLines(kleenex.FailLine)}, fails: true},
		{name: "passed lines", src: `main := "<" /[^"]*/`, opts: []kleenex.Option{kleenex.WithLines(kleenex.PassLine)}},
	} {
		t.Run(c.name, func(t *testing.T) {
			if c.input == "" {
				c.input = rows
			}
			for i, s := range setups() {
				got := sameOnManyCores(t, s, c.src, []byte(c.input), 2+i%3, 5+7*i, c.opts...)
				require.Equal(t, c.fails, got.Err != nil, "%v", got.Err)
			}
		})
	}
}

// Small pieces never make a stream take its large window.
func TestHeldTextOnManyCoresInPiecesOfFullSize(t *testing.T) {
	input := []byte(strings.Repeat("name,some text\n", 100_000))
	for _, src := range []string{
		`main := h@line (!h line)*  line := /[^\n]*\n/`,
		`main := (new@/[^\n]*\n/ !old [old <- new])*`,
		`main := (~/text\nother/ | /./)*`,
		`import "std/csv2json" start: csv2json`,
	} {
		want, err := kleenex.Compile(src).Append(nil, input)
		require.NoError(t, err)
		var got yielding
		require.NoError(t, kleenex.Compile(src, kleenex.WithWorkers(3)).Transform(bytes.NewReader(input), &got))
		require.True(t, bytes.Equal(want, got.Bytes()), src)
	}
}

func onCores(src string, opts ...kleenex.Option) *kleenex.Program {
	return kleenex.Compile(src, append(opts, kleenex.WithWorkers(3), tuned(config.Tuning{PieceSize: 64}))...)
}

// lineSource gives lines without end.
type lineSource struct {
	read   atomic.Int64
	onRead func(total int64)
}

func (l *lineSource) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = "abc 123\n"[(l.read.Load()+int64(i))%8]
	}
	if total := l.read.Add(int64(len(p))); l.onRead != nil {
		l.onRead(total)
	}
	return len(p), nil
}

// The writer waits until pieces beyond its own have been read, so the test hangs unless they overlap.
func TestPiecesOverlapAndReadingAheadIsBounded(t *testing.T) {
	const slow = 1000
	for _, p := range []*kleenex.Program{
		onCores(hashDigits),
		onCores(`main := (#b(/b/) | /./)*`).WithMatches(func(kleenex.Match) {}),
		onCores(hashDigits, kleenex.WithLines(kleenex.FailLine)),
		onCores(`start: main >> b  b := /.*/ ` + hashDigits),
		onCores(`main := (~/\bxyzzy\d+/ "*" | /./)*`),
	} {
		var source lineSource
		written := int64(0)
		err := p.Transform(&source, writerFunc(func(out []byte) (int, error) {
			written += int64(len(out))
			if written < slow {
				return len(out), nil
			}
			for source.read.Load() < written+3*64 {
				runtime.Gosched()
			}
			for range 100 {
				runtime.Gosched()
			}
			assert.Less(t, source.read.Load(), written+8*65)
			return 0, io.EOF
		}))
		require.Equal(t, io.EOF, err, "a writer's error comes back unchanged")
	}
}

func TestNoWorkerOutlivesAFailure(t *testing.T) {
	failure := errors.New("failure")
	ctx, cancel := context.WithCancel(t.Context())
	source := &lineSource{onRead: func(total int64) {
		if total > 5000 {
			cancel()
		}
	}}
	p, text := onCores(hashDigits), strings.Repeat("abc 123\n", 500)
	require.ErrorIs(t, p.TransformContext(ctx, source, new(yielding)), context.Canceled)

	var out yielding
	require.Equal(t, failure, p.Transform(io.MultiReader(strings.NewReader(text+"4"), iotest.ErrReader(failure)), &out))
	assert.Equal(t, strings.Repeat("abc ###\n", 500)+"#", out.String())

	require.ErrorAs(t, p.Transform(io.MultiReader(strings.NewReader(text+"!"), new(lineSource)), new(yielding)), new(*kleenex.RejectError))

	source = &lineSource{onRead: func(total int64) {
		if total > 5000 {
			panic(failure)
		}
	}}
	assert.PanicsWithValue(t, failure, func() { _ = p.Transform(source, new(yielding)) })

	stacks := make([]byte, 1<<20)
	assert.NotContains(t, string(stacks[:runtime.Stack(stacks, true)]), "parallel.(*run).work(")
}

func TestSlowInputStreamsOnManyCores(t *testing.T) {
	for _, pipe := range []func() (io.ReadCloser, io.WriteCloser){
		func() (io.ReadCloser, io.WriteCloser) { return io.Pipe() },
		func() (io.ReadCloser, io.WriteCloser) {
			r, w, err := os.Pipe()
			require.NoError(t, err)
			return r, w
		},
	} {
		in, feed := pipe()
		answers, out := io.Pipe()
		done := make(chan error, 1)
		go func() { done <- kleenex.Compile(hashDigits, kleenex.WithWorkers(4)).Transform(in, out) }()
		burst := strings.Repeat("abc 123\n", 1<<16)
		for _, text := range []string{"1\n", "prompt 1", burst, burst + "1", burst + "!"} {
			go func() { _, _ = io.WriteString(feed, text) }()
			want := strings.NewReplacer("1", "#", "2", "#", "3", "#", "!", "").Replace(text)
			got := make([]byte, len(want))
			_, err := io.ReadFull(answers, got)
			require.NoError(t, err)
			require.True(t, want == string(got))
		}
		require.ErrorAs(t, <-done, new(*kleenex.RejectError), "the rejection does not wait for more input")
		feed.Close()
		in.Close()
	}
}

func TestAHostsFunctionSeesNoGuess(t *testing.T) {
	var seen, want []string
	var text strings.Builder
	for i := range 200 {
		want = append(want, fmt.Sprint(i))
		fmt.Fprintln(&text, i)
	}
	p := onCores(`main := ($note(/\d+/) /\n/)*`, kleenex.WithFunc("note", func(dst, src []byte) ([]byte, error) {
		seen = append(seen, string(src))
		return dst, nil
	}))
	require.Error(t, p.Transform(strings.NewReader(text.String()+"!\n"+text.String()), new(yielding)))
	assert.Equal(t, want, seen)
}
