package support

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"sync"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/internal/core"
)

// lines returns main := /[a-z]*\n/*, with the output of a line held until its end. The batch in package gosrc
// tests what machines do; these tests are about readers and writers.
func lines() *Program {
	classes := make([]byte, 256)
	for b := 'a'; b <= 'z'; b++ {
		classes[b] = 1
	}
	classes['\n'] = 2
	return NewProgram("", 1<<20, nil, &Tables{
		Rule: "main", Classes: string(classes), Slots: 3,
		Actions: []string{"0 0", "0 0", "1 1 2 -200", "0 0 1 0 -1 -200 -199", "1 0", "0 0 1 0 -1 2 -199"},
		States:  []string{"0 0 0 1 0 2 3", "0 0 0 0 0 4 5 1"},
	})
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

func TestDecidedOutputIsWrittenBeforeEachRead(t *testing.T) {
	var out bytes.Buffer
	var seen []string
	reads := []string{"ab", "c\nde", "\n"}
	require.NoError(t, lines().Transform(readerFunc(func(p []byte) (int, error) {
		seen = append(seen, out.String())
		if len(seen) > len(reads) {
			return 0, io.EOF
		}
		return copy(p, reads[len(seen)-1]), nil
	}), &out))
	require.Equal(t, []string{"", "", "abc\n", "abc\nde\n"}, seen)
}

func TestReadersAndWritersThatFail(t *testing.T) {
	broken, p := errors.New("broken"), lines()
	var out bytes.Buffer
	err := p.Transform(iotest.DataErrReader(io.MultiReader(strings.NewReader("a\nsecret"), iotest.ErrReader(broken))), &out)
	require.Same(t, broken, err)
	require.Equal(t, "a\n", out.String())

	require.NoError(t, p.Transform(iotest.DataErrReader(strings.NewReader("b\n")), &out))
	require.Equal(t, "a\nb\n", out.String())

	require.ErrorIs(t, p.Transform(readerFunc(func([]byte) (int, error) { return 0, nil }), &out), io.ErrNoProgress)
	require.ErrorContains(t, p.Transform(readerFunc(func(p []byte) (int, error) { return len(p) + 1, nil }), &out), "impossible count")
	for want, w := range map[error]writerFunc{
		broken:           func([]byte) (int, error) { return 0, broken },
		io.EOF:           func([]byte) (int, error) { return 0, io.EOF },
		io.ErrShortWrite: func([]byte) (int, error) { return 1, nil },
	} {
		require.Same(t, want, p.Transform(strings.NewReader("a\n"), w))
	}
}

func TestAReaderNeverSeesEarlierInput(t *testing.T) {
	p := lines()
	for _, size := range []int{10, 3000, 100_000} {
		require.NoError(t, p.Transform(strings.NewReader(strings.Repeat("secret\n", size)), io.Discard))
		left := size
		require.NoError(t, p.Transform(readerFunc(func(space []byte) (int, error) {
			require.NotContains(t, string(space), "secret")
			if left <= 0 {
				return 0, io.EOF
			}
			left -= len(space)
			return copy(space, bytes.Repeat([]byte{'\n'}, len(space))), nil
		}), io.Discard))
	}
}

func TestErrors(t *testing.T) {
	out, err := lines().Append([]byte(">"), []byte("a\nbc?"))
	require.Equal(t, ">a\n", string(out))
	require.EqualError(t, err, `2:3: input rejected at byte 4: found "?"`)

	_, err = lines().WithBufferLimit(100).Append(nil, bytes.Repeat([]byte{'a'}, 1000))
	require.Equal(t, &core.LimitError{Max: 100, Offset: 104}, err)

	_, err = lines().WithRegisters(map[string]string{"r": ""}).Append(nil, nil)
	require.EqualError(t, err, `the program has no register "r"`)

	_, err = lines().find("f", nil)(nil, nil)
	require.ErrorContains(t, err, "WithFunc")
}

func TestConcurrentUse(t *testing.T) {
	p := lines()
	var all sync.WaitGroup
	for i := range 8 {
		all.Go(func() {
			input := bytes.Repeat([]byte{byte('a' + i), '\n'}, 1<<(2*i))
			for range 20 {
				var out bytes.Buffer
				assert.NoError(t, p.Transform(iotest.HalfReader(bytes.NewReader(input)), &out))
				assert.Equal(t, input, out.Bytes())
			}
		})
	}
	all.Wait()
}
