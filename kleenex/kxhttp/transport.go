package kxhttp

import (
	"bytes"
	"io"
	"net/http"
	"slices"
	"strconv"
)

// Transport returns a RoundTripper that filters the responses of base, or of [http.DefaultTransport] if that is nil.
// It is the hook for [net/http/httputil.ReverseProxy], as its Transport, and serves an [http.Client] too.
//
// It asks for no range, and for no encoding but gzip. A response that cannot be filtered is an error of RoundTrip,
// which a ReverseProxy turns into status 502. A rejection is an error of the body's Read, on which it aborts the response.
// A proxy cannot abort in HTTP/1.0, or under a server such as FastCGI's. There RoundTrip filters the whole body before
// it returns, and more than 16 MiB of output is an error.
func Transport(base http.RoundTripper, f Filter, opts ...Option) http.RoundTripper {
	if base == nil {
		base = http.DefaultTransport
	}
	return &transport{base, newPolicy(f, opts)}
}

type transport struct {
	base   http.RoundTripper
	policy *policy
}

func (t *transport) RoundTrip(r *http.Request) (*http.Response, error) {
	resp, err := t.fetch(t.policy.askingForFilterable(r))
	if err != nil {
		return nil, err
	}
	if resp.StatusCode == http.StatusSwitchingProtocols || isTunnel(r, resp) {
		return resp, nil
	}
	code, how, err := t.policy.forResponse(r, resp.StatusCode, resp.Header)
	if err != nil {
		_ = resp.Body.Close()
		t.policy.report(r, err)
		return nil, err
	}
	switch {
	case how == leave:
	case how == omit:
		_ = resp.Body.Close()
		resp.Body, resp.ContentLength, resp.TransferEncoding, resp.Trailer = http.NoBody, 0, nil, nil
		if code != resp.StatusCode {
			resp.StatusCode, resp.Status = code, strconv.Itoa(code)+" "+http.StatusText(code)
		}
	case r.Method == http.MethodHead:
		_ = resp.Body.Close()
		resp.Body, resp.ContentLength = http.NoBody, -1
	case resp.Body != http.NoBody:
		return t.filter(r, resp, how)
	}
	return resp, nil
}

// fetch sends r, which it may change. Where an http.Transport would ask for gzip and undo it, fetch does so in its
// place, since that Transport keeps the end of each gzip member until the next begins.
func (t *transport) fetch(r *http.Request) (*http.Response, error) {
	base, standard := t.base.(*http.Transport)
	undo := standard && !base.DisableCompression && r.Header != nil && len(tokens(r.Header, "Accept-Encoding")) == 0 &&
		r.Method != http.MethodHead
	if undo {
		r.Header.Set("Accept-Encoding", "gzip")
	}
	resp, err := t.base.RoundTrip(r)
	if err != nil {
		return nil, err
	}
	if resp.Body == nil {
		resp.Body = http.NoBody
	}
	if undo && resp.Body != http.NoBody && slices.Equal(tokens(resp.Header, "Content-Encoding"), []string{"gzip"}) {
		resp.Body = struct {
			io.Reader
			io.Closer
		}{newGunzipReader(resp.Body), resp.Body}
		resp.ContentLength, resp.Uncompressed = -1, true
		drop(resp.Header, "Content-Encoding", "Content-Length")
	}
	return resp, nil
}

// isTunnel tells a tunnel from a server that answers CONNECT as it would a GET. In HTTP/1, a tunnel's response has
// neither a length nor chunks. In HTTP/2 the two look the same, so both are filtered.
func isTunnel(r *http.Request, resp *http.Response) bool {
	return r.Method == http.MethodConnect && r.URL.Path == "" && resp.StatusCode/100 == 2 && resp.ProtoMajor == 1 &&
		resp.ContentLength < 0 && len(resp.TransferEncoding) == 0 && !resp.Uncompressed &&
		len(values(resp.Header, "Content-Type")) == 0
}

func (t *transport) filter(r *http.Request, resp *http.Response, how treatment) (*http.Response, error) {
	resp.Body = &body{source: resp.Body, how: how, policy: t.policy, request: r, trailer: &resp.Trailer}
	if how == filterGzip {
		resp.Body = newGzipReader(resp.Body)
	}
	resp.ContentLength = -1
	drop(resp.Trailer, stale...)
	// A proxy's request keeps the address, the protocol and the context of the one that it got.
	if r.RemoteAddr == "" || canBreak(nil, r) {
		return resp, nil
	}
	defer resp.Body.Close()
	whole, err := io.ReadAll(io.LimitReader(resp.Body, holdWhole+1))
	if err == nil && len(whole) > holdWhole {
		err = errTooLongToHold
		t.policy.report(r, err)
	}
	if err != nil {
		return nil, err
	}
	resp.Body, resp.ContentLength, resp.TransferEncoding = io.NopCloser(bytes.NewReader(whole)), int64(len(whole)), nil
	resp.Header.Set("Content-Length", strconv.Itoa(len(whole)))
	return resp, nil
}

// CloseIdleConnections is what http.Client looks for.
func (t *transport) CloseIdleConnections() {
	(&http.Client{Transport: t.base}).CloseIdleConnections()
}
