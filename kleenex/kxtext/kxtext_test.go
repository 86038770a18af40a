package kxtext_test

import (
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/transform"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/kxtext"
	"github.com/kxrun/kx/kleenex/reload"
)

var (
	// commas holds input back, writes more than it reads, writes at the end, and rejects "!".
	commas   = kleenex.MustCompile(`main := (/\d{1,3}/ ("," /\d{3}/)* /\b/ | /[^!]/)* "."`)
	identity = kleenex.MustCompile(`main := /.*/`)
)

func TestShortDstAndShortSrc(t *testing.T) {
	const input, want = "a 1234567 b 1000", "a 1,234,567 b 1,000."
	for dstSize := 1; dstSize <= len(want); dstSize++ {
		for srcSize := 1; srcSize <= len(input); srcSize++ {
			tr, dst, rest, got := kxtext.NewTransformer(commas), make([]byte, dstSize), input, ""
			for done := false; !done; {
				src := rest[:min(srcSize, len(rest))]
				atEOF := src == rest
				nDst, nSrc, err := tr.Transform(dst, []byte(src), atEOF)
				if err == nil {
					require.Len(t, src, nSrc)
				} else {
					require.ErrorIs(t, err, transform.ErrShortDst)
					require.Equal(t, dstSize, nDst)
				}
				got, rest, done = got+string(dst[:nDst]), rest[nSrc:], err == nil && atEOF
			}
			require.Equal(t, want, got, "dst of %d, src of %d", dstSize, srcSize)
		}
	}
}

func TestWithTheDriversOfPackageTransform(t *testing.T) {
	drivers := map[string]func(transform.Transformer, string) (string, error){
		"String": func(tr transform.Transformer, in string) (string, error) {
			out, _, err := transform.String(tr, in)
			return out, err
		},
		"Bytes": func(tr transform.Transformer, in string) (string, error) {
			out, _, err := transform.Bytes(tr, []byte(in))
			return string(out), err
		},
		"Reader": func(tr transform.Transformer, in string) (string, error) {
			out, err := io.ReadAll(transform.NewReader(iotest.HalfReader(strings.NewReader(in)), tr))
			return string(out), err
		},
		"Writer": func(tr transform.Transformer, in string) (string, error) {
			var out strings.Builder
			w := transform.NewWriter(&out, tr)
			_, err := io.WriteString(w, in)
			err = errors.Join(err, w.Close())
			return out.String(), err
		},
		"Chain": func(tr transform.Transformer, in string) (string, error) {
			out, _, err := transform.String(transform.Chain(kxtext.NewTransformer(identity), tr, transform.Nop), in)
			return out, err
		},
	}
	inputs := []string{"", "a", "1234", strings.Repeat("a", 128), strings.Repeat("1", 20_000), strings.Repeat("12345 ", 5000), "1234 !"}
	for name, drive := range drivers {
		t.Run(name, func(t *testing.T) {
			for _, p := range []*kleenex.Program{commas, identity, kleenex.MustCompile(`main := ~/.*/`)} {
				tr := kxtext.NewTransformer(p)
				for _, input := range inputs {
					want, wantErr := p.Append(nil, []byte(input))
					got, err := drive(tr, input)
					require.Equal(t, string(want), got)
					require.Equal(t, wantErr == nil, err == nil, err)
				}
			}
		})
	}
}

func TestErrorFollowsTheOutputAndStaysUntilReset(t *testing.T) {
	tr, dst := kxtext.NewTransformer(commas), make([]byte, 2)
	_, nSrc, err := tr.Transform(dst, []byte("abc!"), false)
	require.ErrorIs(t, err, transform.ErrShortDst)
	var rejection *kleenex.RejectError
	for _, want := range []string{"c", ""} {
		nDst, _, err := tr.Transform(dst, []byte("abc!")[nSrc:], false)
		require.Equal(t, want, string(dst[:nDst]))
		require.ErrorAs(t, err, &rejection)
		require.EqualValues(t, 3, rejection.Offset)
	}
	tr.Reset()
	nDst, _, err := tr.Transform(dst, []byte("a"), true)
	require.NoError(t, err)
	require.Equal(t, "a.", string(dst[:nDst]))
}

func TestResetDropsWhatIsHeldAndTakesTheLiveVersion(t *testing.T) {
	f, err := reload.New("f", `main := (~/xx/ "one" | /./)*`)
	require.NoError(t, err)
	tr := kxtext.NewTransformer(f)
	_, _, err = tr.Transform(nil, []byte("xxx"), false)
	require.ErrorIs(t, err, transform.ErrShortDst)
	require.NoError(t, f.Update(`main := (~/xx/ "two" | /./)*`))
	got, _, err := transform.String(tr, "xx")
	require.NoError(t, err)
	require.Equal(t, "two", got)
}

func TestReaderGetsAllDecidedOutputBeforeItReadsOn(t *testing.T) {
	long := strings.Repeat("y", 10_000)
	tr := kxtext.NewTransformer(kleenex.MustCompile(`main := (~/x/ "` + long + `")*`))
	source := iotest.TimeoutReader(strings.NewReader("x"))
	_, err := io.ReadFull(transform.NewReader(source, tr), make([]byte, len(long)))
	require.NoError(t, err)
	_, err = source.Read(nil)
	require.ErrorIs(t, err, iotest.ErrTimeout, "which only the second read gets")
}

// The docs offer these two in place of a transform.Reader of a Chain, which would deliver 4,096 bytes and then wait.
func TestLiveStreamBehindADecoder(t *testing.T) {
	input, want := strings.Repeat("x", 1000), strings.Repeat("seventeen letters", 1000)
	grow := kleenex.MustCompile(`main := (~/x/ "seventeen letters")*`)

	source := iotest.TimeoutReader(strings.NewReader(input))
	got := make([]byte, len(want))
	_, err := io.ReadFull(grow.NewReader(transform.NewReader(source, charmap.Windows1252.NewDecoder())), got)
	require.NoError(t, err)
	require.Equal(t, want, string(got))
	_, err = source.Read(nil)
	require.ErrorIs(t, err, iotest.ErrTimeout, "which only the second read gets")

	var out strings.Builder
	chain := transform.Chain(charmap.Windows1252.NewDecoder(), kxtext.NewTransformer(grow))
	_, err = io.WriteString(transform.NewWriter(&out, chain), input)
	require.NoError(t, err)
	require.Equal(t, want, out.String())
}

func TestBadProgram(t *testing.T) {
	_, _, err := transform.String(kxtext.NewTransformer(kleenex.Compile("oops")), "a")
	var bad *kleenex.CompileError
	require.ErrorAs(t, err, &bad)
}
