package kxhttp

import "net/http"

// Transport returns a RoundTripper that filters the responses of base, or of [http.DefaultTransport] if that is nil.
// It is the hook for [net/http/httputil.ReverseProxy], as its Transport, and serves an [http.Client] too.
//
// It asks for no range, and for no encoding but gzip. A response that cannot be filtered is an error of RoundTrip,
// which a ReverseProxy turns into status 502. A rejection is an error of the body's Read, on which it aborts the response.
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
	resp, err := t.base.RoundTrip(askingForFilterable(r))
	if err != nil {
		return nil, err
	}
	if resp.Body == nil {
		resp.Body = http.NoBody
	}
	how, err := t.policy.forResponse(r.Method, resp.StatusCode, resp.Header)
	if err != nil {
		_ = resp.Body.Close()
		t.policy.report(r, err)
		return nil, err
	}
	if how == leave || resp.Body == http.NoBody {
		return resp, nil
	}
	resp.Body = &body{source: resp.Body, how: how, policy: t.policy, request: r, trailer: &resp.Trailer}
	if how == filterGzip {
		resp.Body = newGzipReader(resp.Body)
	}
	resp.ContentLength = -1
	drop(resp.Header, stale...)
	drop(resp.Trailer, stale...)
	return resp, nil
}

// CloseIdleConnections is what http.Client looks for.
func (t *transport) CloseIdleConnections() {
	(&http.Client{Transport: t.base}).CloseIdleConnections()
}
