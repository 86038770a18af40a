package kxhttp

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strconv"
	"strings"
)

// Responses returns middleware that filters response bodies. The handler is asked for no range, and for no encoding
// but gzip. A Flush sends all the output that is decided, and [http.ResponseController] works.
//
// If a body is rejected or cannot be filtered, the handler's writes fail. The client gets status 500 if nothing has
// been flushed and the output is within 4 KiB, and otherwise a broken response, never one that looks whole. Behind a
// ResponseWriter that hides the connection, breaking it takes [http.ErrAbortHandler], as in a ReverseProxy.
//
// A response cannot be broken in HTTP/1.0, or under a server such as FastCGI's. There Flush does nothing: the output
// is held until it is whole and sent with its length, and more than 16 MiB is an error.
func Responses(f Filter, opts ...Option) func(http.Handler) http.Handler {
	p := newPolicy(f, opts)
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			resp := &response{policy: p, request: r, out: outlet{w: w}, header: w.Header().Clone()}
			defer resp.release()
			own := p.askingForFilterable(r)
			defer removeUploads(own, r)
			resp.serve(next, own)
			// This is not deferred: after a panic, ending the input would let out half a secret.
			resp.finish()
		})
	}
}

var (
	errHijack   = errors.New("kxhttp: cannot hijack a response that is being filtered")
	errPanicked = errors.New("kxhttp: the handler panicked or aborted before the end of the body")
)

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
	filter *narrowWriter
	zip    *gzip.Writer
}

// serve runs the handler. A ReverseProxy answers a failed write with http.ErrAbortHandler, which serve stops if the
// failure was ours, so that finish can deal with it. Any other panic goes on.
func (r *response) serve(handler http.Handler, request *http.Request) {
	defer func() {
		cause := recover()
		if err, _ := cause.(error); cause == nil || r.err != nil && errors.Is(err, http.ErrAbortHandler) {
			return
		}
		if r.how.filters() || r.err != nil {
			r.policy.report(r.request, cmp.Or(r.err, errPanicked))
		}
		if r.how.filters() && r.out.sent {
			r.out.sever(r.request) // or middleware that recovers would end the body cleanly
		}
		panic(cause)
	}()
	handler.ServeHTTP(r, request)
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
	r.begun, r.out.header = true, r.header.Clone()
	r.out.code, r.how, r.err = r.policy.forResponse(r.request, code, r.out.header)
	if r.err != nil {
		return
	}
	if !r.how.filters() {
		r.err = r.out.send()
		return
	}
	r.out.whole = !canBreak(r.out.w, r.request)
	r.namesGzipItself = len(values(r.out.w.Header(), "Content-Encoding")) == 0
	r.promised, _ = strconv.ParseInt(r.header.Get("Content-Length"), 10, 64)
}

func (r *response) Write(p []byte) (n int, _ error) {
	r.WriteHeader(http.StatusOK)
	switch {
	case r.hijacked:
		return 0, http.ErrHijacked
	case r.err != nil:
	case r.how == leave:
		return r.out.w.Write(p)
	case r.how == omit:
		return len(p), nil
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
			r.filter = &narrowWriter{w: r.policy.filter.NewWriter(&r.out)}
		}
		return r.filter
	}
	if r.unzip == nil {
		r.zip = gzip.NewWriter(&r.out)
		r.filter = &narrowWriter{w: r.policy.filter.NewWriter(r.zip)}
		r.unzip = newGunzipWriter(r.filter)
	}
	return r.unzip
}

func (r *response) Flush() { _ = r.FlushError() }

func (r *response) FlushError() error {
	r.WriteHeader(http.StatusOK)
	if r.out.whole {
		return r.err
	}
	if r.err == nil && r.zip != nil {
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

// Hijack is the only way for a tunnel to pass. The method CONNECT is not enough, as the client chooses it and most
// handlers answer it as they would a GET.
func (r *response) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	opensTunnel := r.request.Method == http.MethodConnect && r.out.code/100 == 2 && r.written == 0
	if r.err != nil || r.how.filters() && !opensTunnel {
		return nil, nil, errHijack
	}
	if opensTunnel {
		_ = r.out.send() // it has no body to write
	}
	conn, rw, err := http.NewResponseController(r.out.w).Hijack()
	if err != nil && opensTunnel && r.out.whole {
		r.err = err // the header is gone, so a body could no longer be sent safely
	}
	if err == nil {
		r.begun, r.hijacked = true, true
	}
	return conn, rw, err
}

func (r *response) finish() {
	if r.hijacked {
		return
	}
	r.WriteHeader(http.StatusOK)
	if r.err == nil {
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
	headOnly := r.request.Method == http.MethodHead && r.written == 0
	if r.promised > 0 && r.written != r.promised && !headOnly {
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
	// A compressor further out changes the length again.
	if r.namesGzipItself || r.zip != nil {
		r.out.stateLength()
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
