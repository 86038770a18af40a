package kleenex_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os/exec"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/bench/workload"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/testkit"
	"github.com/kxrun/kx/kleenex"
)

const maskTokens = `main := (~/tok_[0-9]+/ "<token>" | /./)*`

var errBroken = errors.New("broken")

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

func TestDecidedOutputIsWrittenBeforeEachRead(t *testing.T) {
	for name, src := range map[string]string{
		"one stage": `main := ">" (~/tok_[0-9]+;/ "<token>" | /./)*`,
		"pipeline":  `start: mask >> copy  mask := ">" (~/tok_[0-9]+;/ "<token>" | /./)*  copy := /.*/`,
	} {
		t.Run(name, func(t *testing.T) {
			onEveryEngine(t, func(t *testing.T, s setup) {
				var out strings.Builder
				var seen []string
				reads := []string{"a to", "k_12", "; t", "ea"}
				require.NoError(t, s.compile(src).Transform(readerFunc(func(p []byte) (int, error) {
					seen = append(seen, out.String())
					if len(seen) > len(reads) {
						return 0, io.EOF
					}
					return copy(p, reads[len(seen)-1]), nil
				}), &out))
				require.Equal(t, []string{">", ">a ", ">a ", ">a <token> ", ">a <token> tea"}, seen)
			})
		})
	}
}

func TestUndecidedOutputIsNotWrittenOnFailure(t *testing.T) {
	onEveryEngine(t, func(t *testing.T, s setup) {
		var out strings.Builder
		p := s.compile(`main := (~/tok_[0-9]+;/ "<token>" | /./)*`)
		err := p.Transform(io.MultiReader(strings.NewReader("key tok_123"), iotest.ErrReader(errBroken)), &out)
		require.Same(t, errBroken, err)
		require.Equal(t, "key ", out.String())
	})
}

func TestAwkwardReaders(t *testing.T) {
	p := kleenex.MustCompile(maskTokens)
	stuttering := func(r io.Reader) io.Reader {
		calls := 0
		return readerFunc(func(p []byte) (int, error) {
			calls++
			if calls%50 != 0 {
				return 0, nil
			}
			return r.Read(p[:1])
		})
	}
	for name, wrap := range map[string]func(io.Reader) io.Reader{
		"one byte": iotest.OneByteReader, "half": iotest.HalfReader, "data with EOF": iotest.DataErrReader, "empty reads": stuttering,
	} {
		t.Run(name, func(t *testing.T) {
			var out strings.Builder
			require.NoError(t, p.Transform(wrap(strings.NewReader("a tok_1 b tok_22")), &out))
			require.Equal(t, "a <token> b <token>", out.String())
		})
	}
	t.Run("data with an error", func(t *testing.T) {
		var out strings.Builder
		require.Same(t, errBroken, p.Transform(readerFunc(func(p []byte) (int, error) { return copy(p, "abc"), errBroken }), &out))
		require.Equal(t, "abc", out.String())
	})
	t.Run("no progress", func(t *testing.T) {
		require.ErrorIs(t, p.Transform(readerFunc(func([]byte) (int, error) { return 0, nil }), io.Discard), io.ErrNoProgress)
	})
	t.Run("impossible count", func(t *testing.T) {
		err := p.Transform(readerFunc(func(p []byte) (int, error) { return len(p) + 1, nil }), io.Discard)
		require.ErrorContains(t, err, "impossible count")
	})
}

func TestAwkwardWriters(t *testing.T) {
	p := kleenex.MustCompile(maskTokens)
	for want, w := range map[error]writerFunc{
		errBroken:        func([]byte) (int, error) { return 0, errBroken },
		io.EOF:           func([]byte) (int, error) { return 0, io.EOF },
		io.ErrShortWrite: func(p []byte) (int, error) { return len(p) - 1, nil },
	} {
		require.Same(t, want, p.Transform(strings.NewReader("abc"), w))
		writer := p.NewWriter(w)
		_, err := writer.Write([]byte("abc"))
		require.Same(t, want, err)
		require.Same(t, want, writer.Close())
	}
}

func TestReader(t *testing.T) {
	p := kleenex.MustCompile(maskTokens)
	input, want := strings.Repeat("a tok_1 ", 2000), strings.Repeat("a <token> ", 2000)
	require.NoError(t, iotest.TestReader(p.NewReader(strings.NewReader(input)), []byte(want)))

	r := p.NewReader(strings.NewReader(input))
	var out bytes.Buffer
	_, err := io.CopyN(&out, r, 5)
	require.NoError(t, err)
	n, err := io.Copy(&out, r)
	require.NoError(t, err)
	require.EqualValues(t, len(want)-5, n)
	require.Equal(t, want, out.String())
}

func TestReaderHandsOverOutputBeforeAStickyError(t *testing.T) {
	r := kleenex.MustCompile(`main := /a*/`).NewReader(strings.NewReader("aaab"))
	out, err := io.ReadAll(iotest.OneByteReader(r))
	require.Equal(t, "aaa", string(out))
	require.ErrorAs(t, err, new(*kleenex.RejectError))
	_, again := r.Read(make([]byte, 1))
	require.Same(t, err, again)
}

func TestWriter(t *testing.T) {
	var first, second strings.Builder
	w := kleenex.MustCompile(`main := "[" (~/ab/ "X" | /[ab]/)* "]"`).NewWriter(&first)
	n, err := io.WriteString(w, "aba")
	require.NoError(t, err)
	require.Equal(t, 3, n)
	require.Equal(t, "[X", first.String())
	require.NoError(t, w.Close())
	require.NoError(t, w.Close())
	require.Equal(t, "[Xa]", first.String())
	_, err = io.WriteString(w, "a")
	require.ErrorContains(t, err, "closed")

	w.Reset(io.Discard)
	_, err = io.WriteString(w, "ac")
	require.ErrorAs(t, err, new(*kleenex.RejectError))
	require.Same(t, err, w.Close())

	w.Reset(&second)
	require.NoError(t, w.Close())
	require.Equal(t, "[]", second.String())
}

func TestABadProgramReturnsItsErrorEverywhere(t *testing.T) {
	p := kleenex.Compile(`main := nothing`, kleenex.WithName("bad.kex"))
	require.ErrorContains(t, p.Err(), "bad.kex:1:9: ")
	_, appended := p.Append(nil, nil)
	_, read := p.NewReader(nil).Read(make([]byte, 1))
	_, written := p.NewWriter(nil).Write([]byte("a"))
	for _, err := range []error{p.Transform(nil, nil), appended, read, written, p.NewWriter(nil).Close(), p.WithRegisters(nil).Err()} {
		require.Same(t, p.Err(), err)
	}
	require.Equal(t, kleenex.Info{Reason: p.Err().Error()}, p.Info())
	require.Panics(t, func() { kleenex.MustCompile(`main :=`) })
}

func TestRejectionNamesThePlace(t *testing.T) {
	input := []byte(strings.Repeat("12,345\n", 30000) + "6,7x")
	onEveryEngine(t, func(t *testing.T, s setup) {
		p := s.compile(`main := (/[0-9]+/ (/,[0-9]+/)* /\n/)*`)
		_, err := transformInPieces(p, input, 3, 70000, 100)
		require.EqualError(t, err, `30001:4: input rejected at byte 210003: found "x", expected a digit, "\n" or ","`)
		_, err = p.Append(nil, []byte("1,"))
		require.EqualError(t, err, `1:3: input rejected at byte 2: found the end of the input, expected a digit`)
		_, err = s.compile(`start: a >> b  a := (~/x/ "yy")*  b := /yyy/`).Append(nil, []byte("xx"))
		require.EqualError(t, err, `1:4: input rejected by stage 2 (b) at byte 3: found "y", expected the end of the input`)
	})
}

func TestLongHeldText(t *testing.T) {
	long := strings.Repeat("0123456789", 40000)
	lines := strings.Repeat("one\ntwo three\n", 20000)
	for name, c := range map[string]struct{ src, input, want string }{
		"undecided span":   {`main := /[0-9]*/ ~/a/ | ~/[0-9]*b/`, long + "a", long},
		"undecided buffer": {`main := (~/0/ "zero" | /[1-9]/)* ~/a/ | ~/[0-9]*b/`, long + "a", strings.ReplaceAll(long, "0", "zero")},
		"register":         {`main := r@/[0-9]*/ ~/,/ (~/x/ !r)*`, long + ",xx", long + long},
		"early register":   {`main := r@/[a-z]+/ ~/[0-9]*/ s@/[a-z]+/ ~/[0-9]*/ !s !r`, "ab" + long + "cd" + long, "cdab"},
		"prepending":       {testkit.Read(t, "stress", "reverse.kex"), lines, strings.Repeat("two three\none\n", 20000)},
		"tape":             {`main := (r@/[0-9]/ $upper("x" !r))* ~/a/ | ~/[0-9]*b/`, long[:30000] + "a", strings.Repeat("X0X1X2X3X4X5X6X7X8X9", 3000)},
		"long constant":    {`main := (~/x/ "` + long + `")*`, "xx", long + long},
	} {
		t.Run(name, func(t *testing.T) {
			onEveryEngine(t, func(t *testing.T, s setup) {
				if s.tuning.Eager {
					t.Skip("short bursts take too long on this much input")
				}
				p := s.compile(c.src)
				for _, sizes := range [][]int{{1 << 20}, {1000, 70000, 1, 5000}} {
					out, err := transformInPieces(p, []byte(c.input), sizes...)
					require.NoError(t, err)
					require.True(t, c.want == string(out))
				}
			})
		})
	}
}

func TestCancellation(t *testing.T) {
	onEveryEngine(t, func(t *testing.T, s setup) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		writes := 0
		p := s.compile(`main := (~/./ "` + strings.Repeat("x", 1000) + `")*`)
		err := p.TransformContext(ctx, endless("a"), writerFunc(func(p []byte) (int, error) {
			cancel()
			writes++
			return len(p), nil
		}))
		require.ErrorIs(t, err, context.Canceled)
		require.Equal(t, 1, writes)
	})
}

func endless(text string) io.Reader {
	return readerFunc(func(p []byte) (int, error) {
		return copy(p, strings.Repeat(text, max(1, len(p)/len(text)))), nil
	})
}

func TestSteadyRunsAllocateNothing(t *testing.T) {
	if raceDetector {
		t.Skip("pools drop items under the race detector")
	}
	// A search builds states when it first tries its other tier, at a time that no test can know.
	for _, tuning := range []config.Tuning{{Off: config.Search}, {AlwaysSearch: true}} {
		for _, w := range workload.All {
			p := kleenex.MustCompile(testkit.Read(t, "programs", w.Name+".kex"), tuned(tuning))
			record, stream, out := w.Input(200), w.Input(300<<10), make([]byte, 0, 16<<10)
			var r bytes.Reader
			require.Zero(t, testing.AllocsPerRun(20, func() { _, _ = p.Append(out, record) }), w.Name)
			transform := func() {
				r.Reset(stream)
				_ = p.Transform(&r, io.Discard)
			}
			// Runs are steady once the program has been compiled again for its first megabytes of input.
			require.Eventually(t, func() bool { return testing.AllocsPerRun(20, transform) == 0 }, 10*time.Second, time.Millisecond, w.Name)
		}
	}
}

func TestImportsStayLight(t *testing.T) {
	listed, err := exec.Command("go", "list", "-deps", ".").Output()
	require.NoError(t, err)
	for _, heavy := range []string{"net/http", "fsnotify", "cobra", "jennifer", "x/text", "testify"} {
		require.NotContains(t, string(listed), heavy)
	}
}
