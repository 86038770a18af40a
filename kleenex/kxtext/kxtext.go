// Package kxtext makes a Kleenex program a [transform.Transformer], to chain with the decoders and normalisers
// of golang.org/x/text.
package kxtext

import (
	"bytes"
	"io"

	"golang.org/x/text/transform"

	"github.com/kxrun/kx/kleenex"
)

// Filter is a [*kleenex.Program], or a [*github.com/kxrun/kx/kleenex/reload.Filter].
type Filter interface {
	NewWriter(io.Writer) *kleenex.Writer
}

// NewTransformer returns a Transformer that runs f on one input, and on another after each Reset. Each input runs on
// the version of f that is live when it begins. The Transformer is not safe for concurrent use.
//
// It keeps undecided input itself, so it never returns [transform.ErrShortSrc], and a dst of one byte is enough.
// The program's error comes after all the output that was decided before it.
//
// A [transform.Reader] of a [transform.Chain] waits for more input once the first link has taken all there is, even
// if a later link has output left. For a live stream, use f's own NewReader around the reader of the other links.
func NewTransformer(f Filter) transform.Transformer { return &transformer{filter: f} }

// step is how much input is run at a time, which bounds the output that waits for room in dst.
const step = 4 << 10

type transformer struct {
	filter  Filter
	writer  *kleenex.Writer // into pending; nil until the input begins
	pending bytes.Buffer
	ahead   bool // the next byte of src has been run already
	ended   bool
	err     error
}

func (t *transformer) Reset() { *t = transformer{filter: t.filter} }

func (t *transformer) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	if t.writer == nil {
		t.writer = t.filter.NewWriter(&t.pending)
	}
	if t.ahead && len(src) > 0 {
		t.ahead, nSrc = false, 1
	}
	for {
		nDst += copy(dst[nDst:], t.pending.Next(len(dst)-nDst))
		switch {
		case t.pending.Len() > 0:
			// With all of src taken, a transform.Reader would wait for more input before it fetched the rest.
			if nSrc > 0 {
				t.ahead, nSrc = true, nSrc-1
			}
			return nDst, nSrc, transform.ErrShortDst
		case t.err != nil:
			return nDst, nSrc, t.err
		case nSrc < len(src):
			var n int
			n, t.err = t.writer.Write(src[nSrc:min(nSrc+step, len(src))])
			nSrc += n
		case atEOF && !t.ended:
			t.ended, t.err = true, t.writer.Close()
		default:
			return nDst, nSrc, nil
		}
	}
}
