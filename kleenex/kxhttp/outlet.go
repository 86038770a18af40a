package kxhttp

import (
	"errors"
	"maps"
	"net/http"
	"time"
)

// holdBack is how much output waits with the header, so that a short body that fails can still become an error
// response. It is about what net/http buffers anyway.
const holdBack = 4 << 10

// outlet is the way to the client. It sends the header as late as it can.
type outlet struct {
	w      http.ResponseWriter
	code   int
	header http.Header
	held   []byte
	sent   bool
}

func (o *outlet) Write(p []byte) (int, error) {
	if !o.sent && len(o.held)+len(p) <= holdBack {
		o.held = append(o.held, p...)
		return len(p), nil
	}
	if err := o.send(); err != nil {
		return 0, err
	}
	return o.w.Write(p)
}

// send writes the header and what is held, unless that is done.
func (o *outlet) send() (err error) {
	if o.sent {
		return nil
	}
	o.sent = true
	o.setHeader(o.header)
	if o.w.WriteHeader(o.code); len(o.held) > 0 {
		_, err = o.w.Write(o.held)
	}
	o.held = nil
	return err
}

// inform sends a 1xx response, whose fields must not stay for an error response.
func (o *outlet) inform(code int, h http.Header) {
	before := o.w.Header().Clone()
	o.setHeader(h)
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
	// A deadline in the past breaks an HTTP/1 connection and resets an HTTP/2 stream. If a wrapper hides
	// deadlines, net/http has just one other way, which its server recovers from in silence.
	err := http.NewResponseController(o.w).SetWriteDeadline(time.Unix(1, 0))
	if errors.Is(err, http.ErrNotSupported) && r.Context().Value(http.ServerContextKey) != nil {
		panic(http.ErrAbortHandler)
	}
}
