package kxhttp_test

import (
	"compress/gzip"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/kxhttp"
	"github.com/kxrun/kx/kleenex/reload"
)

func TestFiltersAndDropsStaleFields(t *testing.T) {
	everyWay(t, func(t *testing.T, w way) {
		for _, n := range []int{1, 100_000} {
			text := strings.Repeat("a secret ", n)
			resp, got := get(t, w.serve(t, reply(201, text, "Content-Length", strconv.Itoa(len(text)),
				"ETag", `"1"`, "Content-Digest", "sha-256=:AA==:", "Accept-Ranges", "bytes", "X-Kept", "yes"), mask))
			require.Equal(t, strings.Repeat("a *** ", n), got)
			require.Equal(t, 201, resp.StatusCode)
			require.Contains(t, []int64{-1, int64(len(got))}, resp.ContentLength)
			require.Equal(t, "yes", resp.Header.Get("X-Kept"))
			for _, name := range []string{"ETag", "Content-Digest", "Accept-Ranges"} {
				require.Empty(t, resp.Header.Get(name), name)
			}
		}
	})
}

func TestSelectsByContentType(t *testing.T) {
	everyWay(t, func(t *testing.T, w way) {
		s := w.serve(t, func(w http.ResponseWriter, r *http.Request) {
			w.Header()["Content-Type"] = r.Header["X-Type"]
			reply(200, "secret", "Etag", `"1"`)(w, r)
		}, mask, kxhttp.WithContentTypes("text/*", "Application/JSON; charset=utf-8", "application/*+json"))
		for _, selected := range [][]string{
			{"X-Type", "TEXT/html; charset=utf-8"}, {"X-Type", "application/json"}, {"X-Type", "application/problem+json"},
			nil, {"X-Type", "nonsense"}, {"X-Type", "image/png, text/html"}, {"X-Type", "image/png", "X-Type", "text/html"},
		} {
			_, got := get(t, s, selected...)
			require.Equal(t, "***", got, selected)
		}
		resp, got := get(t, s, "X-Type", "image/png")
		require.Equal(t, "secret", got)
		require.Equal(t, `"1"`, resp.Header.Get("ETag"))
	})
}

func TestSelectsByStatus(t *testing.T) {
	everyWay(t, func(t *testing.T, w way) {
		for code, want := range map[int]string{200: "secret", 500: "***"} {
			resp, got := get(t, w.serve(t, reply(code, "secret"), mask, kxhttp.WithStatus(func(code int) bool { return code >= 400 })))
			require.Equal(t, code, resp.StatusCode)
			require.Equal(t, want, got)
		}
	})
}

func TestGzipStaysGzip(t *testing.T) {
	everyWay(t, func(t *testing.T, w way) {
		for _, coding := range []string{"gzip", "X-GZIP", "identity, gzip"} {
			members := zipped(strings.Repeat("a secret ", 50_000)+"sec") + zipped("ret sec")
			resp, got := get(t, w.serve(t, reply(200, members, "content-encoding", coding), mask), "Accept-Encoding", "gzip")
			require.Equal(t, coding, resp.Header.Get("Content-Encoding"))
			require.Equal(t, strings.Repeat("a *** ", 50_000)+"*** sec", unzipped(t, got))
		}
	})
}

func TestBrokenGzipFails(t *testing.T) {
	whole := zipped("a secre")
	everyWay(t, func(t *testing.T, w way) {
		for _, data := range []string{"a secret, not gzip", whole[:5], whole[:len(whole)-3], whole + "a secret after it", zipped("a!")} {
			callback, errs := collectErrors()
			require.NotContains(t, requireFailure(t, w.serve(t, reply(200, data, "Content-Encoding", "gzip"), mask, callback)), "secre")
			require.Error(t, await(t, errs))
		}
	})
}

func TestAsksOnlyForGzip(t *testing.T) {
	everyWay(t, func(t *testing.T, w way) {
		s := w.serve(t, func(w http.ResponseWriter, r *http.Request) { fmt.Fprint(w, r.Header.Get("Accept-Encoding")) }, mask)
		for offer, want := range map[string]string{
			"br, GZIP;q=0.5, zstd": "gzip", "gzip": "gzip", "br": "identity", "gzip; q=0, br": "identity", "*": "identity", "": "",
		} {
			_, got := get(t, s, "Accept-Encoding", offer)
			require.Equal(t, want, got, offer)
		}
	})
}

func TestRefusesWhatItCannotRead(t *testing.T) {
	everyWay(t, func(t *testing.T, w way) {
		for want, h := range map[string]http.HandlerFunc{
			`Content-Encoding "br"`:         reply(200, "secret", "Content-Encoding", "br"),
			`Content-Encoding "gzip, gzip"`: reply(200, zipped(zipped("secret")), "Content-Encoding", "gzip", "Content-Encoding", "gzip"),
			`charset "utf-16le"`:            reply(200, "s\x00", "Content-Type", "text/plain; charset=UTF-16LE"),
			`charset "utf16"`:               reply(200, "secret", "Content-Type", "text/plain;;charset=utf16"),
			"a range":                       reply(206, "ecret", "Content-Type", "text/plain", "Content-Range", "bytes 1-5/6"),
			"a range of":                    reply(206, "ecret", "Content-Type", "multipart/byteranges; boundary=b"),
		} {
			callback, errs := collectErrors()
			only200 := kxhttp.WithStatus(func(code int) bool { return code == 200 })
			resp, got := get(t, w.serve(t, h, mask, callback, only200, kxhttp.WithContentTypes("text/*")))
			require.Equal(t, w.refusal(), resp.StatusCode, want)
			require.NotContains(t, got, "ecret")
			require.Empty(t, resp.Header.Get("Content-Encoding"))
			require.ErrorContains(t, await(t, errs), want)
		}
	})
}

func TestOtherTypesMayHaveAnyEncoding(t *testing.T) {
	everyWay(t, func(t *testing.T, w way) {
		h := reply(200, "secret!", "Content-Type", "font/woff2", "Content-Encoding", "br")
		resp, got := get(t, w.serve(t, h, mask, kxhttp.WithContentTypes("text/*")))
		require.Equal(t, "secret!", got)
		require.Equal(t, "br", resp.Header.Get("Content-Encoding"))
	})
}

func TestRangeRequestGetsTheWholeBody(t *testing.T) {
	everyWay(t, func(t *testing.T, w way) {
		resp, got := get(t, w.serve(t, func(w http.ResponseWriter, r *http.Request) {
			http.ServeContent(w, r, "a.txt", time.Time{}, strings.NewReader("a secret"))
		}, mask), "Range", "bytes=3-")
		require.Equal(t, 200, resp.StatusCode)
		require.Equal(t, "a ***", got)
	})
}

func TestProgramDoesNotRunWithoutABody(t *testing.T) {
	rejectsEmpty := kleenex.MustCompile(`main := /a/`)
	everyWay(t, func(t *testing.T, w way) {
		resp, _ := do(t, w.serve(t, reply(200, "", "Content-Length", "6"), rejectsEmpty), http.MethodHead, "")
		require.Equal(t, 200, resp.StatusCode)
		for _, code := range []int{204, 304} {
			resp, _ := get(t, w.serve(t, reply(code, "", "Etag", `"1"`, "Content-Encoding", "br"), rejectsEmpty))
			require.Equal(t, code, resp.StatusCode)
			require.Empty(t, resp.Header.Get("ETag"))
		}
		for _, h := range []http.HandlerFunc{
			func(http.ResponseWriter, *http.Request) {},
			func(w http.ResponseWriter, _ *http.Request) { w.(http.Flusher).Flush() },
		} {
			resp, got := get(t, w.serve(t, h, rejectsEmpty))
			require.Equal(t, 200, resp.StatusCode)
			require.Empty(t, got)
		}
	})
}

func TestLeavesUpgradesAlone(t *testing.T) {
	for _, w := range []way{{name: "middleware"}, {name: "proxy", proxy: true}} {
		t.Run(w.name, func(t *testing.T) {
			s := w.serve(t, func(w http.ResponseWriter, r *http.Request) {
				reply(101, "", "Connection", "Upgrade", "Upgrade", "echo")(w, r)
				conn, rw, err := http.NewResponseController(w).Hijack()
				if assert.NoError(t, err) {
					defer conn.Close()
					_, _ = io.CopyN(conn, rw, 7)
				}
			}, mask)
			s.Client().Timeout = 0 // which would hide the body's Write
			resp, err := open(t, s, http.MethodGet, nil, "Connection", "Upgrade", "Upgrade", "echo")
			require.NoError(t, err)
			require.Equal(t, 101, resp.StatusCode)
			_, err = io.WriteString(resp.Body.(io.Writer), "secret!")
			require.NoError(t, err)
			requireNext(t, resp.Body, "secret!")

			_, got := get(t, w.serve(t, reply(200, "secret"), mask), "Connection", "Upgrade", "Upgrade", "echo")
			require.Equal(t, "***", got, "asking for an upgrade is not enough")
		})
	}
}

// events flushes its header, and then each text that it is given.
func events(texts <-chan string, compress bool) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "text/event-stream")
		out, flush := io.Writer(w), func() error { return nil }
		if compress {
			w.Header().Set("Content-Encoding", "gzip")
			zip := gzip.NewWriter(w)
			defer zip.Close()
			out, flush = zip, zip.Flush
		}
		for http.NewResponseController(w).Flush() == nil {
			select {
			case text, more := <-texts:
				if !more {
					return
				}
				_, _ = io.WriteString(out, text)
				_ = flush()
			case <-r.Context().Done():
				return
			}
		}
	}
}

func TestEventsFlow(t *testing.T) {
	everyWay(t, func(t *testing.T, w way) {
		for _, compress := range []bool{false, true} {
			texts := make(chan string, 1)
			resp, err := open(t, w.serve(t, events(texts, compress), mask), http.MethodGet, nil)
			require.NoError(t, err)
			texts <- "data: a secret\n\ndata: sec"
			body := io.Reader(resp.Body)
			if compress {
				body, err = gzip.NewReader(body)
				require.NoError(t, err)
			}
			requireNext(t, body, "data: a ***\n\ndata: ")
			texts <- "ret\n\n"
			requireNext(t, body, "***\n\n")
			close(texts)
			rest, err := io.ReadAll(body)
			require.NoError(t, err)
			require.Empty(t, rest)
		}
	})
}

func TestRejectionBreaksAResponseThatHasBegun(t *testing.T) {
	everyWay(t, func(t *testing.T, w way) {
		texts := make(chan string, 1)
		callback, errs := collectErrors()
		resp, err := open(t, w.serve(t, events(texts, false), mask, callback), http.MethodGet, nil)
		require.NoError(t, err)
		texts <- "fine "
		requireNext(t, resp.Body, "fine ")
		texts <- "! a secret"
		rest, err := io.ReadAll(resp.Body)
		require.Error(t, err)
		require.Empty(t, rest)
		var rejection *kleenex.RejectError
		require.ErrorAs(t, await(t, errs), &rejection)
		require.EqualValues(t, 5, rejection.Offset)
		require.Empty(t, errs)
	})
}

func TestFailsClosed(t *testing.T) {
	everyWay(t, func(t *testing.T, w way) {
		for name, c := range map[string]struct {
			h http.HandlerFunc
			f kxhttp.Filter
		}{
			"a rejection":        {reply(200, "a ! secret"), mask},
			"a late rejection":   {reply(200, long+"! secret"), mask},
			"an end too soon":    {reply(200, long), kleenex.MustCompile(`main := /a*b/`)},
			"a bad program":      {reply(200, "a secret"), kleenex.Compile("oops")},
			"less than promised": {reply(200, long+"secre", "Content-Length", "999999"), mask},
			"a panic": {func(w http.ResponseWriter, _ *http.Request) {
				fmt.Fprint(w, "a secre")
				w.(http.Flusher).Flush()
				panic(http.ErrAbortHandler)
			}, mask},
		} {
			t.Run(name, func(t *testing.T) { require.NotContains(t, requireFailure(t, w.serve(t, c.h, c.f)), "secre") })
		}
	})
}

func TestEachBodyRunsOnOneVersion(t *testing.T) {
	everyWay(t, func(t *testing.T, w way) {
		f, err := reload.New("f", `main := (~/x/ "1")*`)
		require.NoError(t, err)
		texts := make(chan string, 1)
		s := w.serve(t, events(texts, false), f)
		resp, err := open(t, s, http.MethodGet, nil)
		require.NoError(t, err)
		texts <- "x"
		requireNext(t, resp.Body, "1")
		require.NoError(t, f.Update(`main := (~/x/ "2")*`))
		texts <- "x"
		requireNext(t, resp.Body, "1")
		_, got := get(t, w.serve(t, reply(200, "x"), f))
		require.Equal(t, "2", got)
		close(texts)
	})
}

func TestEarlyHintsAndTrailersPass(t *testing.T) {
	everyWay(t, func(t *testing.T, w way) {
		resp, got := get(t, w.serve(t, func(w http.ResponseWriter, r *http.Request) {
			w.WriteHeader(http.StatusEarlyHints)
			reply(202, "secret", "Trailer", "X-Count, Content-Digest")(w, r)
			w.Header().Set("X-Count", "1")
			w.Header().Set("Content-Digest", "sha-256=:AA==:")
			w.Header().Set(http.TrailerPrefix+"X-Late", "2")
		}, mask))
		require.Equal(t, 202, resp.StatusCode)
		require.Equal(t, "***", got)
		require.Empty(t, resp.Header.Get("X-Count"))
		require.Equal(t, "1", resp.Trailer.Get("X-Count"))
		require.Equal(t, "2", resp.Trailer.Get("X-Late"))
		require.Empty(t, resp.Trailer.Get("Content-Digest"))
	})
}

func TestTransportServesAClient(t *testing.T) {
	s := serve(t, reply(200, zipped("a secret"), "Content-Encoding", "gzip"), false)
	client := http.Client{Transport: kxhttp.Transport(nil, mask)}
	defer client.CloseIdleConnections()
	r, err := http.NewRequest(http.MethodGet, s.URL, nil)
	require.NoError(t, err)
	r.Header.Set("Range", "bytes=3-")
	resp, err := client.Do(r)
	require.NoError(t, err)
	defer resp.Body.Close()
	got, err := io.ReadAll(resp.Body)
	require.NoError(t, err)
	require.Equal(t, "a ***", string(got))
	require.Equal(t, "bytes=3-", r.Header.Get("Range"), "a RoundTripper must not change the request")
}
