package kleenex_test

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex"
)

func TestAFunctionSeesEachDecidedMatchOnceInOrder(t *testing.T) {
	onEveryEngine(t, func(t *testing.T, s setup) {
		var calls []string
		p := s.compile(`main := ($count(/[a-z]+/) ~/;/ | /./)*`, kleenex.WithFunc("count", func(dst, src []byte) ([]byte, error) {
			calls = append(calls, string(src))
			return fmt.Append(dst, len(calls)), nil
		}))
		out, err := transformInPieces(p, []byte("ab; lost, cd;ef"), 1)
		require.NoError(t, err)
		require.Equal(t, "1 lost, 2ef", string(out))
		require.Equal(t, []string{"ab", "cd"}, calls)
	})
}

func TestAFunctionsErrorEndsTheStream(t *testing.T) {
	onEveryEngine(t, func(t *testing.T, s setup) {
		for _, failure := range []error{errBroken, io.EOF} {
			p := s.compile(`main := /a*/ $f(/b/) /a*/`, kleenex.WithFunc("f", func(_, _ []byte) ([]byte, error) { return nil, failure }))
			out, err := io.ReadAll(p.NewReader(strings.NewReader("aabaa")))
			require.ErrorIs(t, err, failure)
			require.Equal(t, "aa", string(out))
		}
	})
}

func TestAFunctionMayReturnItsOwnMemory(t *testing.T) {
	own := []byte("mine")
	p := kleenex.MustCompile(`main := ($own(/a/) | $same(/b+/))*`,
		kleenex.WithFunc("own", func(_, _ []byte) ([]byte, error) { return own, nil }),
		kleenex.WithFunc("same", func(_, src []byte) ([]byte, error) { return src, nil }))
	out, err := p.Append(nil, []byte("abba"))
	require.NoError(t, err)
	require.Equal(t, "minebbmine", string(out))
	require.Equal(t, "mine", string(own))
}

func TestConcurrentRunsKeepTheirOwnRegisters(t *testing.T) {
	onEveryEngine(t, func(t *testing.T, s setup) {
		p := s.compile(`main := (~/N/ !nonce [nonce += "+"] | /./)*`)
		var group sync.WaitGroup
		for i := range 16 {
			group.Go(func() {
				for range 20 {
					out, err := p.WithRegisters(map[string]string{"nonce": fmt.Sprint(i)}).Append(nil, []byte("N N"))
					assert.NoError(t, err)
					assert.Equal(t, fmt.Sprintf("%d %[1]d+", i), string(out))
					out, _ = p.Append(nil, []byte("N N"))
					assert.Equal(t, " +", string(out))
				}
			})
		}
		group.Wait()
		require.EqualError(t, p.WithRegisters(map[string]string{"nonse": ""}).Err(), `the program has no register "nonse"`)
	})
}
