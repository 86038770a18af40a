package kxhttp_test

import (
	"bytes"
	"compress/gzip"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/kxhttp"
)

const patience = 30 * time.Second

// mask changes a body's length, holds back the start of a secret, and rejects "!".
var mask = kleenex.MustCompile(`main := (~/secret/ "***" | /[^!]/)*`)

var quiet = log.New(io.Discard, "", 0)

func serve(t *testing.T, h http.Handler, http2 bool) *httptest.Server {
	t.Helper()
	s := httptest.NewUnstartedServer(h)
	s.Config.ErrorLog = quiet
	s.EnableHTTP2 = http2
	if http2 {
		s.StartTLS()
	} else {
		s.Start()
	}
	t.Cleanup(s.Close)
	s.Client().Timeout = patience
	s.Client().Transport.(*http.Transport).DisableCompression = true
	return s
}

// way is one way to put a filter between a handler and a client.
type way struct {
	name         string
	proxy, http2 bool
}

var ways = []way{{"middleware", false, false}, {"middleware h2", false, true}, {"proxy", true, false}, {"proxy h2", true, true}}

func everyWay(t *testing.T, test func(*testing.T, way)) {
	t.Helper()
	for _, w := range ways {
		t.Run(w.name, func(t *testing.T) { test(t, w) })
	}
}

func (w way) serve(t *testing.T, h http.HandlerFunc, f kxhttp.Filter, opts ...kxhttp.Option) *httptest.Server {
	t.Helper()
	if !w.proxy {
		return serve(t, kxhttp.Responses(f, opts...)(h), w.http2)
	}
	origin := serve(t, h, w.http2)
	target, err := url.Parse(origin.URL)
	require.NoError(t, err)
	return serve(t, &httputil.ReverseProxy{
		Rewrite:   func(r *httputil.ProxyRequest) { r.SetURL(target) },
		Transport: kxhttp.Transport(origin.Client().Transport, f, opts...),
		ErrorLog:  quiet,
	}, w.http2)
}

func (w way) refusal() int {
	if w.proxy {
		return http.StatusBadGateway
	}
	return http.StatusInternalServerError
}

// reply answers with the body, and the header fields given as name and value.
func reply(code int, body string, fields ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		for i := 0; i < len(fields); i += 2 {
			w.Header()[fields[i]] = append(w.Header()[fields[i]], fields[i+1])
		}
		w.WriteHeader(code)
		_, _ = io.WriteString(w, body)
	}
}

func open(t *testing.T, s *httptest.Server, method string, body io.Reader, fields ...string) (*http.Response, error) {
	t.Helper()
	r, err := http.NewRequestWithContext(t.Context(), method, s.URL, body)
	require.NoError(t, err)
	for i := 0; i < len(fields); i += 2 {
		r.Header.Add(fields[i], fields[i+1])
	}
	resp, err := s.Client().Do(r)
	if err == nil {
		t.Cleanup(func() { _ = resp.Body.Close() })
	}
	return resp, err
}

func do(t *testing.T, s *httptest.Server, method, body string, fields ...string) (*http.Response, string) {
	t.Helper()
	resp, err := open(t, s, method, strings.NewReader(body), fields...)
	require.NoError(t, err)
	got, err := io.ReadAll(resp.Body)
	require.NoError(t, err)
	return resp, string(got)
}

func get(t *testing.T, s *httptest.Server, fields ...string) (*http.Response, string) {
	t.Helper()
	return do(t, s, http.MethodGet, "", fields...)
}

// requireFailure requires that a GET does not look like a success, and returns what came of its body.
func requireFailure(t *testing.T, s *httptest.Server) string {
	t.Helper()
	resp, err := open(t, s, http.MethodGet, nil)
	if err != nil {
		return ""
	}
	got, err := io.ReadAll(resp.Body)
	require.True(t, err != nil || resp.StatusCode >= 500, "status %d with a whole body", resp.StatusCode)
	return string(got)
}

func requireNext(t *testing.T, r io.Reader, want string) {
	t.Helper()
	got := make([]byte, len(want))
	_, err := io.ReadFull(r, got)
	require.NoError(t, err)
	require.Equal(t, want, string(got))
}

func collectErrors() (kxhttp.Option, <-chan error) {
	errs := make(chan error, 10)
	return kxhttp.WithErrorCallback(func(_ *http.Request, err error) { errs <- err }), errs
}

func await(t *testing.T, errs <-chan error) error {
	t.Helper()
	select {
	case err := <-errs:
		return err
	case <-time.After(patience):
		require.FailNow(t, "no error was reported")
		return nil
	}
}

func zipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return b.String()
}

func unzipped(t *testing.T, data string) string {
	t.Helper()
	r, err := gzip.NewReader(strings.NewReader(data))
	require.NoError(t, err)
	text, err := io.ReadAll(r)
	require.NoError(t, err)
	return string(text)
}
