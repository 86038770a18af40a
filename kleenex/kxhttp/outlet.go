package kxhttp

import (
	"fmt"
	"maps"
	"net/http"
	"strconv"
	"time"
)

const (
	// holdBack is how much output waits with the header, so that a short body that fails can still become an error
	// response. It is about what net/http buffers anyway.
	holdBack = 4 << 10
	// holdWhole bounds the memory for a response that cannot be broken off, and so waits until it is whole.
	holdWhole = 16 << 20
)

var errTooLongToHold = fmt.Errorf("kxhttp: the filtered body is over %d MiB, the limit for HTTP/1.0 and for servers "+
	"that cannot break off a response", holdWhole>>20)

func underNetHTTP(r *http.Request) bool { return r.Context().Value(http.ServerContextKey) != nil }

// canBreak reports whether the client can be shown that a response was cut short. In HTTP/1.0, a closed connection is
// the normal end of a body. Under FastCGI, a handler has no way to say so, and a panic would end the process.
func canBreak(w http.ResponseWriter, r *http.Request) bool {
	return r.ProtoAtLeast(1, 1) && (underNetHTTP(r) || hasDeadlines(w))
}

// hasDeadlines finds net/http's server where middleware has replaced the request's context.
func hasDeadlines(w http.ResponseWriter) bool {
	switch w := w.(type) {
	case interface{ SetWriteDeadline(time.Time) error }:
		return true
	case interface{ Unwrap() http.ResponseWriter }:
		return hasDeadlines(w.Unwrap())
	}
	return false
}

// outlet is the way to the client. It sends the header as late as it can.
type outlet struct {
	w      http.ResponseWriter
	whole  bool // nothing is sent before the end
	code   int
	header http.Header
	held   []byte
	sent   bool
}

func (o *outlet) Write(p []byte) (int, error) {
	size := len(o.held) + len(p)
	if o.whole && size > holdWhole {
		return 0, errTooLongToHold
	}
	if o.whole || !o.sent && size <= holdBack {
		o.held = append(o.held, p...)
		return len(p), nil
	}
	if err := o.send(); err != nil {
		return 0, err
	}
	return o.w.Write(p)
}

// stateLength gives a body that was held whole its length, so that the client notices if the connection is lost.
func (o *outlet) stateLength() {
	if o.whole && len(o.held) > 0 {
		o.header.Set("Content-Length", strconv.Itoa(len(o.held)))
	}
}

// send writes the header and what is held, unless that is done.
func (o *outlet) send() (err error) {
	if o.sent {
		return nil
	}
	o.sent = true
	o.setHeader(o.header)
	o.w.WriteHeader(o.code)
	if len(o.held) > 0 {
		_, err = o.w.Write(o.held)
	}
	o.held = nil
	return err
}

// inform sends a 1xx response, whose fields must not stay for an error response.
func (o *outlet) inform(code int, h http.Header) {
	before := o.w.Header().Clone()
	o.setHeader(h)
	drop(o.w.Header(), stale...)
	o.w.WriteHeader(code)
	o.setHeader(before)
}

func (o *outlet) setHeader(h http.Header) {
	clear(o.w.Header())
	maps.Copy(o.w.Header(), h)
}

// fail makes sure that the client does not take what it has for the whole response.
func (o *outlet) fail(r *http.Request) {
	if !o.sent {
		http.Error(o.w, http.StatusText(http.StatusInternalServerError), http.StatusInternalServerError)
		return
	}
	// net/http's server recovers from this panic in silence.
	if !o.sever(r) && underNetHTTP(r) {
		panic(http.ErrAbortHandler)
	}
}

// sever breaks the response, and reports whether it did so in a way that middleware further out cannot undo.
func (o *outlet) sever(r *http.Request) bool {
	control := http.NewResponseController(o.w)
	// A deadline in the past resets an HTTP/2 stream at once. In HTTP/1 it only fails writes until it is cleared.
	err := control.SetWriteDeadline(time.Unix(1, 0))
	if r.ProtoMajor > 1 {
		return err == nil
	}
	conn, _, err := control.Hijack()
	if err != nil {
		return false
	}
	_ = conn.Close()
	return true
}
