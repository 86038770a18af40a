package kxhttp

import (
	"bufio"
	"io"
	"net/http"
)

// body is the filtered text of a body that is read. It opens at the first Read, so that no header waits for it.
type body struct {
	source  io.ReadCloser
	how     treatment
	policy  *policy
	request *http.Request
	trailer *http.Header // which net/http fills in at the end of source

	text io.Reader
	err  error
}

func (b *body) Read(p []byte) (n int, _ error) {
	if b.err != nil {
		return 0, b.err
	}
	if b.text == nil {
		b.text, b.err = b.open()
	}
	if b.err == nil {
		n, b.err = b.text.Read(p)
	}
	if b.err == io.EOF { //nolint:errorlint // an error that wraps io.EOF is not a clean end
		drop(*b.trailer, stale...)
	} else if b.err != nil {
		b.policy.report(b.request, b.err)
	}
	return n, b.err
}

// open returns io.EOF for an empty body.
func (b *body) open() (io.Reader, error) {
	source := bufio.NewReader(b.source)
	if _, err := source.Peek(1); err != nil {
		return nil, err
	}
	text := io.Reader(source)
	if b.how == filterGzip {
		text = newGunzipReader(source)
	}
	return b.policy.filter.NewReader(&narrowReader{r: text}), nil
}

func (b *body) Close() error { return b.source.Close() }
