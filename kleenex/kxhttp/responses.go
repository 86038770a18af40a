package kxhttp

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/kxrun/kx/kleenex"
)

// Responses returns middleware that filters response bodies. The handler is asked for no range, and for no encoding
// but gzip. A Flush sends all the output that is decided, and [http.ResponseController] works.
//
// If a body is rejected or cannot be filtered, the handler's writes fail. The client gets status 500 if nothing has
// been flushed and the output is within 4 KiB, and otherwise a broken response, never one that looks whole. Behind a
// ResponseWriter that cannot set a deadline, breaking it takes [http.ErrAbortHandler], as in a ReverseProxy.
func Responses(f Filter, opts ...Option) func(http.Handler) http.Handler {
	p := newPolicy(f, opts)
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			resp := &response{policy: p, request: r, out: outlet{w: w}, header: w.Header().Clone()}
			defer resp.release()
			next.ServeHTTP(resp, askingForFilterable(r))
			// This is not deferred: after a panic, ending the input would let out half a secret.
			resp.finish()
		})
	}
}

var errHijack = errors.New("kxhttp: cannot hijack a response that is being filtered")

// response is the handler's ResponseWriter.
type response struct {
	policy  *policy
	request *http.Request
	header  http.Header // the handler's own, so that none of it is in an error response
	out     outlet

	begun, hijacked   bool
	how               treatment
	namesGzipItself   bool
	promised, written int64 // by the handler's Content-Length, or 0; and by its writes
	err               error

	// The body goes through these in order, from its first byte. The outer two are for gzip.
	unzip  *gunzipWriter
	filter *kleenex.Writer
	zip    *gzip.Writer
}

func (r *response) Header() http.Header { return r.header }

// Unwrap lets a ResponseController set deadlines.
func (r *response) Unwrap() http.ResponseWriter { return r.out.w }

func (r *response) WriteHeader(code int) {
	if r.begun {
		return
	}
	if code/100 == 1 && code != http.StatusSwitchingProtocols {
		r.out.inform(code, r.header)
		return
	}
	r.begun, r.out.code, r.out.header = true, code, r.header.Clone()
	if r.how, r.err = r.policy.forResponse(r.request.Method, code, r.header); r.err != nil {
		return
	}
	if r.how == leave {
		r.err = r.out.send()
		return
	}
	r.namesGzipItself = len(values(r.out.w.Header(), "Content-Encoding")) == 0
	r.promised, _ = strconv.ParseInt(r.header.Get("Content-Length"), 10, 64)
	drop(r.out.header, stale...)
}

func (r *response) Write(p []byte) (n int, _ error) {
	r.WriteHeader(http.StatusOK)
	switch {
	case r.err != nil:
	case r.how == leave:
		return r.out.w.Write(p)
	case len(p) > 0:
		n, r.err = r.inlet(p[0]).Write(p)
		r.written += int64(n)
	}
	return n, r.err
}

// inlet returns where the body goes, given its next byte.
func (r *response) inlet(next byte) io.Writer {
	// Middleware further out may have named gzip for a compressed file, or because it will compress the body itself.
	if r.filter == nil && next != gzipMagic && !r.namesGzipItself {
		r.how = filterPlain
	}
	if r.how == filterPlain {
		if r.filter == nil {
			r.filter = r.policy.filter.NewWriter(&r.out)
		}
		return r.filter
	}
	if r.unzip == nil {
		r.zip = gzip.NewWriter(&r.out)
		r.filter = r.policy.filter.NewWriter(r.zip)
		r.unzip = newGunzipWriter(r.filter)
	}
	return r.unzip
}

func (r *response) Flush() { _ = r.FlushError() }

func (r *response) FlushError() error {
	if r.WriteHeader(http.StatusOK); r.err == nil && r.zip != nil {
		r.err = r.zip.Flush()
	}
	if r.err == nil {
		r.err = r.out.send()
	}
	if r.err != nil {
		return r.err
	}
	return http.NewResponseController(r.out.w).Flush()
}

func (r *response) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	if r.how != leave || r.err != nil {
		return nil, nil, errHijack
	}
	conn, rw, err := http.NewResponseController(r.out.w).Hijack()
	if err == nil {
		r.begun, r.hijacked = true, true
	}
	return conn, rw, err
}

func (r *response) finish() {
	if r.hijacked {
		return
	}
	if r.WriteHeader(http.StatusOK); r.err == nil {
		r.err = r.endBody()
	}
	if r.err != nil {
		r.policy.report(r.request, r.err)
		r.out.fail(r.request)
		return
	}
	r.copyTrailers()
}

func (r *response) endBody() (err error) {
	// With the length dropped, the client could not tell that the handler gave up.
	if r.promised > 0 && r.written != r.promised {
		return fmt.Errorf("kxhttp: the handler wrote %d bytes, but its Content-Length is %d", r.written, r.promised)
	}
	if r.unzip != nil {
		err = r.unzip.Close()
	}
	if r.filter != nil && err == nil {
		err = r.filter.Close()
	}
	if r.zip != nil && err == nil {
		err = r.zip.Close()
	}
	if err != nil {
		return err
	}
	return r.out.send()
}

func (r *response) copyTrailers() {
	if r.how != leave {
		drop(r.header, stale...)
	}
	declared := tokens(r.out.header, "Trailer")
	for key, list := range r.header {
		if strings.HasPrefix(key, http.TrailerPrefix) || slices.Contains(declared, strings.ToLower(key)) {
			r.out.w.Header()[key] = list
		}
	}
}

func (r *response) release() {
	if r.unzip != nil {
		r.unzip.stop()
	}
}
