package kxhttp_test

import (
	"compress/gzip"
	"io"
	"net/http"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/kxhttp"
)

func TestShortRejectedBodyBecomesAnError(t *testing.T) {
	written := make(chan error, 1)
	h := kxhttp.Responses(mask)(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Cache-Control", "max-age=600")
		w.WriteHeader(http.StatusEarlyHints)
		_, err := io.WriteString(w, "fine, then !")
		written <- err
	}))
	resp, got := get(t, serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Outer", "yes")
		h.ServeHTTP(w, r)
	}), false))
	require.Equal(t, 500, resp.StatusCode)
	require.Equal(t, "Internal Server Error\n", got)
	require.Empty(t, resp.Header.Get("Cache-Control"))
	require.Equal(t, "yes", resp.Header.Get("X-Outer"))
	var rejection *kleenex.RejectError
	require.ErrorAs(t, <-written, &rejection)
}

func TestFailsClosedBehindAWriterWithoutDeadlines(t *testing.T) {
	h := kxhttp.Responses(mask)(reply(200, strings.Repeat("a", 5000)+"! secret"))
	require.NotContains(t, requireFailure(t, serve(t, http.TimeoutHandler(h, patience, ""), false)), "secret")
}

func TestResponseController(t *testing.T) {
	_, got := get(t, serve(t, kxhttp.Responses(mask)(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		c := http.NewResponseController(w)
		assert.NoError(t, c.SetReadDeadline(time.Now().Add(patience)))
		assert.NoError(t, c.SetWriteDeadline(time.Now().Add(patience)))
		assert.NoError(t, c.EnableFullDuplex())
		_, _ = io.WriteString(w, "sec")
		assert.NoError(t, c.Flush())
		_, _, err := c.Hijack()
		assert.ErrorContains(t, err, "being filtered")
		// io.Copy must find no way round the filter.
		_, _ = io.Copy(w, io.LimitReader(strings.NewReader("ret"), 3))
	})), false))
	require.Equal(t, "***", got)
}

type compressor struct {
	http.ResponseWriter
	zip *gzip.Writer
}

func (c compressor) Write(p []byte) (int, error) { return c.zip.Write(p) }

func TestInsideACompressor(t *testing.T) {
	resp, got := get(t, serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Encoding", "gzip")
		zip := gzip.NewWriter(w)
		defer zip.Close()
		kxhttp.Responses(mask)(reply(200, "a secret")).ServeHTTP(compressor{w, zip}, r)
	}), false))
	require.Equal(t, "gzip", resp.Header.Get("Content-Encoding"))
	require.Equal(t, "a ***", unzipped(t, got))
}

func TestGzipThatWasNamedFurtherOut(t *testing.T) {
	h := kxhttp.Responses(mask)(reply(200, zipped("a secret")))
	_, got := get(t, serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Encoding", "gzip")
		h.ServeHTTP(w, r)
	}), false))
	require.Equal(t, "a ***", unzipped(t, got))
}

func TestGzipLeavesNoGoroutine(t *testing.T) {
	for _, data := range []string{zipped("a secret")[:15], zipped("!" + strings.Repeat("a", 200_000)), "not gzip at all"} {
		requireFailure(t, serve(t, kxhttp.Responses(mask)(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			reply(200, data, "Content-Encoding", "gzip")(w, r)
			panic(http.ErrAbortHandler)
		})), false))
	}
	require.Eventually(t, func() bool {
		stacks := make([]byte, 1<<20)
		return !strings.Contains(string(stacks[:runtime.Stack(stacks, true)]), "newGunzipWriter")
	}, patience, time.Millisecond)
}
