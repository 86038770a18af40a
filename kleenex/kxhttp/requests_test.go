package kxhttp_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httputil"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/kxhttp"
)

var describe = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		w.WriteHeader(http.StatusUnprocessableEntity)
	}
	fmt.Fprintf(w, "%s|%d|%s%s", body, r.ContentLength, r.Header.Get("Content-Length"), r.Header.Get("Content-Encoding"))
})

func TestRequests(t *testing.T) {
	for name, c := range map[string]struct {
		body   string
		fields []string
		code   int
		want   string
	}{
		"plain":            {"a secret", []string{"Content-Type", "text/plain"}, 200, "a ***|-1|"},
		"no type":          {"a secret", nil, 200, "a ***|-1|"},
		"another type":     {"a secret", []string{"Content-Type", "image/png"}, 200, "a secret|8|8"},
		"gzip":             {zipped("a secret"), []string{"Content-Encoding", "gzip"}, 200, "a ***|-1|"},
		"broken gzip":      {"a secret, not gzip", []string{"Content-Encoding", "gzip"}, 422, "|-1|"},
		"rejected":         {"a ! secret", nil, 422, "a |-1|"},
		"another encoding": {"a secret", []string{"Content-Encoding", "br"}, 415, "Unsupported Media Type\n"},
		"a range":          {"ecret", []string{"Content-Range", "bytes 1-5/6"}, 400, "Bad Request\n"},
	} {
		for _, http2 := range []bool{false, true} {
			t.Run(fmt.Sprintf("%s/http2=%t", name, http2), func(t *testing.T) {
				callback, errs := collectErrors()
				s := serve(t, kxhttp.Requests(mask, callback, kxhttp.WithContentTypes("text/*"))(describe), http2)
				resp, got := do(t, s, http.MethodPut, c.body, c.fields...)
				require.Equal(t, c.code, resp.StatusCode)
				require.Equal(t, c.want, got)
				require.Equal(t, c.code != 200, len(errs) == 1)
			})
		}
	}
}

func TestRequestWithoutABodyIsLeftAlone(t *testing.T) {
	for _, http2 := range []bool{false, true} {
		_, got := get(t, serve(t, kxhttp.Requests(kleenex.MustCompile(`main := /a/`))(describe), http2))
		require.Equal(t, "|0|", got)
	}
}

func TestRequestsBeforeAProxy(t *testing.T) {
	target, err := url.Parse(serve(t, describe, false).URL)
	require.NoError(t, err)
	proxy := httputil.NewSingleHostReverseProxy(target)
	proxy.ErrorLog = quiet
	s := serve(t, kxhttp.Requests(mask)(proxy), false)
	_, got := do(t, s, http.MethodPost, "a secret")
	require.Equal(t, "a ***|-1|", got)
	resp, got := do(t, s, http.MethodPost, "a ! secret")
	require.GreaterOrEqual(t, resp.StatusCode, 400)
	require.NotContains(t, got, "secret")
}

func TestOutputLimitBoundsAGzippedRequest(t *testing.T) {
	limited := kleenex.MustCompile(`main := /.*/`, kleenex.WithLimits(kleenex.Limits{Output: 4}))
	resp, got := do(t, serve(t, kxhttp.Requests(limited)(describe), false), http.MethodPost,
		zipped(strings.Repeat("a", 1<<20)), "Content-Encoding", "gzip")
	require.Equal(t, 422, resp.StatusCode)
	require.Equal(t, "aaaa|-1|", got)
}
