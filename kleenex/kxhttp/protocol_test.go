package kxhttp_test

import (
	"bufio"
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"mime/multipart"
	"net"
	"net/http"
	"net/http/cgi"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex/kxhttp"
)

// raw sends a request as it is written, and returns the response and the connection behind it.
func raw(t *testing.T, s *httptest.Server, request string) (*http.Response, *bufio.Reader, net.Conn) {
	t.Helper()
	conn, err := net.Dial("tcp", s.Listener.Addr().String())
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	require.NoError(t, conn.SetDeadline(time.Now().Add(patience)))
	_, err = io.WriteString(conn, request)
	require.NoError(t, err)
	rest := bufio.NewReader(conn)
	resp, err := http.ReadResponse(rest, nil)
	require.NoError(t, err)
	return resp, rest, conn
}

func text(t *testing.T, resp *http.Response) string {
	t.Helper()
	body, err := io.ReadAll(resp.Body)
	require.NoError(t, err)
	return string(body)
}

// proxyTo leaves the path as it is, even if it is empty.
func proxyTo(t *testing.T, h http.Handler, transport http.RoundTripper) *httputil.ReverseProxy {
	host := serve(t, h, false).Listener.Addr().String()
	return &httputil.ReverseProxy{
		Rewrite:   func(r *httputil.ProxyRequest) { r.Out.URL.Scheme, r.Out.URL.Host = "http", host },
		Transport: transport,
		ErrorLog:  quiet,
	}
}

// bothFilters returns h behind Responses, and behind a proxy with Transport, by the status with which each refuses.
func bothFilters(t *testing.T, h http.Handler, opts ...kxhttp.Option) map[int]http.Handler {
	return map[int]http.Handler{500: kxhttp.Responses(mask, opts...)(h), 502: proxyTo(t, h, kxhttp.Transport(nil, mask, opts...))}
}

func TestConnectAloneIsNoTunnel(t *testing.T) {
	flushing := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.(http.Flusher).Flush()
		fmt.Fprint(w, "a secret")
	})
	for _, h := range []http.HandlerFunc{taggedFile("f.txt"), flushing} {
		for _, filtered := range bothFilters(t, h) {
			s := serve(t, filtered, false)
			for _, target := range []string{"/f.txt", s.Listener.Addr().String()} {
				resp, _, _ := raw(t, s, "CONNECT "+target+" HTTP/1.1\r\nHost: a\r\n\r\n")
				require.Equal(t, "a ***", text(t, resp), target)
			}
		}
		everyWay(t, func(t *testing.T, w way) {
			_, got := do(t, w.serve(t, h, mask), http.MethodConnect, "")
			require.Equal(t, "a ***", got)
		})
	}
	for _, http2 := range []bool{false, true} {
		_, got := do(t, serve(t, kxhttp.Requests(mask)(describe), http2), http.MethodConnect, "a secret")
		require.Equal(t, "a ***|-1|", got)
	}
}

// tunnel echoes seven bytes. It sends its status through net/http, or writes it on the connection.
func tunnel(t *testing.T, byHand bool) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		if !byHand {
			w.WriteHeader(http.StatusOK)
		}
		conn, rw, err := http.NewResponseController(w).Hijack()
		if !assert.NoError(t, err) {
			return
		}
		defer conn.Close()
		if byHand {
			fmt.Fprint(conn, "HTTP/1.1 200 OK\r\n\r\n")
		}
		_, _ = io.CopyN(conn, rw, 7)
	}
}

func TestRealTunnelPasses(t *testing.T) {
	for _, byHand := range []bool{false, true} {
		for _, proto := range []string{"HTTP/1.1", "HTTP/1.0"} {
			s := serve(t, kxhttp.Requests(mask)(kxhttp.Responses(mask)(tunnel(t, byHand))), false)
			resp, rest, conn := raw(t, s, "CONNECT "+s.Listener.Addr().String()+" "+proto+"\r\nHost: a\r\n\r\n")
			require.Equal(t, 200, resp.StatusCode)
			fmt.Fprint(conn, "secret!")
			requireNext(t, rest, "secret!")
		}
	}
	r, err := http.NewRequest(http.MethodConnect, serve(t, tunnel(t, true), false).URL, io.MultiReader(strings.NewReader("secret!")))
	require.NoError(t, err)
	resp, err := kxhttp.Transport(nil, mask).RoundTrip(r)
	require.NoError(t, err)
	defer resp.Body.Close()
	require.Equal(t, "secret!", text(t, resp))
}

func TestTransferEncoding(t *testing.T) {
	everyWay(t, func(t *testing.T, w way) {
		if w.proxy && w.http2 {
			t.Skip("HTTP/2 has no such field, so the proxy gets an ordinary compressed file")
		}
		resp, _ := get(t, w.serve(t, reply(200, zipped("a secret"), "Transfer-Encoding", "gzip"), mask))
		require.Equal(t, w.refusal(), resp.StatusCode)
	})
	// With "identity", net/http would end the body by closing the connection.
	requireFailure(t, serve(t, kxhttp.Responses(mask)(reply(200, long+"!", "Transfer-Encoding", "identity")), false))
}

func TestStatusWithoutABodyLetsNonePass(t *testing.T) {
	for _, code := range []int{101, 204, 304} {
		w := httptest.NewRecorder()
		kxhttp.Responses(mask)(reply(code, "secret")).ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/", nil))
		require.Empty(t, w.Body.String())
	}
}

// long is more than waits with the header.
var long = strings.Repeat("a", 100_000)

func inTwoParts(first, second string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, first)
		w.(http.Flusher).Flush()
		fmt.Fprint(w, second)
	}
}

func TestResponseThatCannotBeBrokenIsHeld(t *testing.T) {
	for name, fetch := range map[string]func(*testing.T, http.Handler) *http.Response{
		"HTTP/1.0": func(t *testing.T, h http.Handler) *http.Response {
			resp, _, _ := raw(t, serve(t, h, false), "GET / HTTP/1.0\r\n\r\n")
			return resp
		},
		// Package fcgi makes its requests in this way, and its writer too has only Flush.
		"FastCGI": func(t *testing.T, h http.Handler) *http.Response {
			r, err := cgi.RequestFromMap(map[string]string{"REQUEST_METHOD": "GET", "SERVER_PROTOCOL": "HTTP/1.1", "REQUEST_URI": "/"})
			require.NoError(t, err)
			w := httptest.NewRecorder()
			h.ServeHTTP(w, r)
			return w.Result()
		},
	} {
		t.Run(name, func(t *testing.T) {
			for _, h := range bothFilters(t, inTwoParts(long, "secret")) {
				resp := fetch(t, h)
				require.EqualValues(t, len(long)+3, resp.ContentLength)
				require.Equal(t, long+"***", text(t, resp))
			}
			for want, rest := range map[string]string{"100000": "!", "over 16 MiB": strings.Repeat("a", 16<<20)} {
				callback, errs := collectErrors()
				for refusal, h := range bothFilters(t, inTwoParts(long, rest), callback) {
					require.Equal(t, refusal, fetch(t, h).StatusCode)
					require.ErrorContains(t, await(t, errs), want)
					require.Empty(t, errs)
				}
			}
		})
	}
}

func TestOuterMiddlewareCannotMendABrokenResponse(t *testing.T) {
	panics := func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, long)
		panic("a bug")
	}
	for _, http2 := range []bool{false, true} {
		for _, h := range []http.HandlerFunc{inTwoParts(long, "!"), panics} {
			callback, errs := collectErrors()
			requireFailure(t, serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				defer func() {
					_ = recover()
					_ = http.NewResponseController(w).SetWriteDeadline(time.Time{})
				}()
				kxhttp.Responses(mask, callback)(h).ServeHTTP(w, r.WithContext(context.Background()))
			}), http2))
			require.Error(t, await(t, errs))
		}
	}
}

func TestResponsesAroundAReverseProxy(t *testing.T) {
	for _, h := range []http.HandlerFunc{reply(200, "a ! secret"), reply(200, "secret", "Content-Encoding", "br")} {
		callback, errs := collectErrors()
		resp, _ := get(t, serve(t, kxhttp.Responses(mask, callback)(proxyTo(t, h, nil)), false))
		require.Equal(t, 500, resp.StatusCode)
		require.Error(t, await(t, errs))
		require.Empty(t, errs)
	}
	callback, errs := collectErrors()
	requireFailure(t, serve(t, kxhttp.Responses(mask, callback)(proxyTo(t, inTwoParts(long, "!"), nil)), false))
	require.ErrorContains(t, await(t, errs), "100000")
}

func TestWholeGzipMemberFlows(t *testing.T) {
	member := func(w http.ResponseWriter, r *http.Request) {
		reply(200, zipped("a secret\n"), "Content-Encoding", "gzip")(w, r)
		w.(http.Flusher).Flush()
		<-r.Context().Done()
	}
	everyWay(t, func(t *testing.T, w way) {
		resp, err := open(t, w.serve(t, member, mask), http.MethodGet, nil)
		require.NoError(t, err)
		plain, err := gzip.NewReader(resp.Body)
		require.NoError(t, err)
		requireNext(t, plain, "a ***\n")
	})
	t.Run("client", func(t *testing.T) {
		client := http.Client{Transport: kxhttp.Transport(nil, mask), Timeout: patience}
		resp, err := client.Get(serve(t, http.HandlerFunc(member), false).URL)
		require.NoError(t, err)
		defer resp.Body.Close()
		requireNext(t, resp.Body, "a ***\n")
	})
	t.Run("request", func(t *testing.T) {
		s := serve(t, kxhttp.Requests(mask)(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Connection", "close")
			_, _ = io.CopyN(w, r.Body, 6)
		})), false)
		resp, _, _ := raw(t, s, "PUT / HTTP/1.1\r\nHost: a\r\nContent-Encoding: gzip\r\nContent-Length: 999999\r\n\r\n"+zipped("a secret\n"))
		require.Equal(t, "a ***\n", text(t, resp))
	})
}

func TestNoTransformIsFilteredAllTheSame(t *testing.T) {
	everyWay(t, func(t *testing.T, w way) {
		_, got := get(t, w.serve(t, reply(200, "secret", "Cache-Control", "no-transform"), mask), "Cache-Control", "no-transform")
		require.Equal(t, "***", got)
	})
}

func upload(t *testing.T) (body, contentType string) {
	var b strings.Builder
	form := multipart.NewWriter(&b)
	file, err := form.CreateFormFile("file", "a.txt")
	require.NoError(t, err)
	fmt.Fprint(file, "a secret")
	require.NoError(t, form.Close())
	return b.String(), form.FormDataContentType()
}

func TestUploadsAreRemoved(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	t.Setenv("TMP", dir)
	files := func() int {
		entries, _ := os.ReadDir(dir)
		return len(entries)
	}
	parse := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		assert.NoError(t, r.ParseMultipartForm(1))
		fmt.Fprint(w, files())
	})
	body, contentType := upload(t)
	requests, responses := kxhttp.Requests(mask), kxhttp.Responses(mask)
	for _, h := range []http.Handler{requests(parse), responses(parse), requests(responses(parse))} {
		_, got := do(t, serve(t, h, false), http.MethodPost, body, "Content-Type", contentType)
		require.Equal(t, "1", got)
		require.Zero(t, files())
	}
}

func TestFormThatWasParsedFurtherOutIsRefused(t *testing.T) {
	callback, errs := collectErrors()
	s := serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		r.FormValue("token")
		kxhttp.Requests(mask, callback)(describe).ServeHTTP(w, r)
	}), false)
	multipartBody, multipartType := upload(t)
	for contentType, body := range map[string]string{
		"application/x-www-form-urlencoded": url.Values{"a": {"secret"}}.Encode(), multipartType: multipartBody,
	} {
		resp, _ := do(t, s, http.MethodPost, body, "Content-Type", contentType)
		require.Equal(t, 500, resp.StatusCode)
		require.ErrorContains(t, await(t, errs), "parsed before")
	}
	_, got := do(t, s, http.MethodPost, "a secret", "Content-Type", "text/plain")
	require.Equal(t, "a ***|-1|", got, "a body that is no form is still unread")
}

func TestRequestWithoutABodyIsNeverRefused(t *testing.T) {
	for _, http2 := range []bool{false, true} {
		s := serve(t, kxhttp.Requests(mask)(describe), http2)
		for _, fields := range [][]string{{"Content-Range", "bytes */1000"}, {"Content-Encoding", "br"}} {
			resp, _ := do(t, s, http.MethodPut, "", fields...)
			require.Equal(t, 200, resp.StatusCode)
			resp, err := open(t, s, http.MethodPut, io.MultiReader(strings.NewReader("of unknown length")), fields...)
			require.NoError(t, err)
			require.GreaterOrEqual(t, resp.StatusCode, 400)
		}
	}
}

func TestShortRequestBodyFailsUnderAnotherServer(t *testing.T) {
	r, w := httptest.NewRequest(http.MethodPut, "/", strings.NewReader("a secre")), httptest.NewRecorder()
	r.ContentLength = 8
	kxhttp.Requests(mask)(describe).ServeHTTP(w, r)
	require.Equal(t, 422, w.Code)
	require.Equal(t, "a |-1|", w.Body.String())
}
