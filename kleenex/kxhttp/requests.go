package kxhttp

import (
	"errors"
	"net/http"
)

// Requests returns middleware that filters request bodies. The handler gets a body of unknown length, with any
// gzip undone. If the program rejects it, Read returns that error in place of io.EOF, so a handler should read to
// the end before it acts. A body that cannot be filtered gets status 415, or 400 if it is a range, and never
// reaches the handler.
func Requests(f Filter, opts ...Option) func(http.Handler) http.Handler {
	p := newPolicy(f, opts)
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			how, err := p.forRequest(r)
			if err != nil {
				p.report(r, err)
				refuseRequest(w, err)
				return
			}
			if how != leave {
				filtered := &body{source: r.Body, how: how, policy: p, request: r, trailer: &r.Trailer}
				r = withOwnHeader(r)
				r.Body, r.GetBody = filtered, nil
				if r.ContentLength > 0 {
					r.ContentLength = -1
				}
				drop(r.Header, stale...)
				drop(r.Header, "Content-Encoding")
			}
			next.ServeHTTP(w, r)
		})
	}
}

func refuseRequest(w http.ResponseWriter, err error) {
	code := http.StatusBadRequest
	if !errors.Is(err, errPartial) {
		code = http.StatusUnsupportedMediaType
		w.Header().Set("Accept-Encoding", "gzip")
	}
	http.Error(w, http.StatusText(code), code)
}
