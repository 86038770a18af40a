package kxhttp

import (
	"errors"
	"io"
	"net/http"
)

// Requests returns middleware that filters request bodies. The handler gets a body of unknown length, with any
// gzip undone. If the program rejects it, Read returns that error in place of io.EOF, so a handler should read to
// the end before it acts. A body that cannot be filtered never reaches the handler: it gets status 415, or 400 if it
// is a range, or 500 if middleware further out has already parsed it as a form.
func Requests(f Filter, opts ...Option) func(http.Handler) http.Handler {
	p := newPolicy(f, opts)
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			how, err := p.forRequest(r)
			switch {
			case err != nil && (errors.Is(err, errParsed) || !provesEmpty(r)):
				p.report(r, err)
				refuseRequest(w, err)
			case how == leave:
				next.ServeHTTP(w, r)
			default:
				own := p.filtered(r, how)
				defer removeUploads(own, r)
				next.ServeHTTP(w, own)
			}
		})
	}
}

// provesEmpty reports whether r has no body after all, which only HTTP/1 marks with http.NoBody. It may use up a byte.
func provesEmpty(r *http.Request) bool {
	if r.ContentLength > 0 {
		return false
	}
	_, err := io.ReadFull(r.Body, make([]byte, 1))
	return err == io.EOF
}

// filtered returns a copy of r with a filtered body.
func (p *policy) filtered(r *http.Request, how treatment) *http.Request {
	source := r.Body
	if !underNetHTTP(r) {
		source = &promisedBody{source, r.ContentLength}
	}
	own := withOwnHeader(r)
	own.Body, own.GetBody = &body{source: source, how: how, policy: p, request: r, trailer: &r.Trailer}, nil
	if own.ContentLength > 0 {
		own.ContentLength = -1
	}
	drop(own.Header, stale...)
	drop(own.Header, "Content-Encoding")
	return own
}

// promisedBody fails if it ends before its stated length. CGI and FastCGI leave that check to the handler,
// which no longer knows the length.
type promisedBody struct {
	io.ReadCloser
	missing int64
}

func (b *promisedBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p)
	b.missing -= int64(n)
	if err == io.EOF && b.missing > 0 {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

func refuseRequest(w http.ResponseWriter, err error) {
	code := http.StatusUnsupportedMediaType
	switch {
	case errors.Is(err, errPartial):
		code = http.StatusBadRequest
	case errors.Is(err, errParsed):
		code = http.StatusInternalServerError
	default:
		w.Header().Set("Accept-Encoding", "gzip")
	}
	http.Error(w, http.StatusText(code), code)
}
