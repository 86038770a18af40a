package kxhttp_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex/kxhttp"
)

var modified = time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)

func taggedFile(name string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("ETag", `"Right"`)
		w.Header().Set("Repr-Digest", "sha-256=:AA==:")
		http.ServeContent(w, r, name, modified, strings.NewReader("a secret"))
	}
}

func TestHeadAnd304AgreeWithGet(t *testing.T) {
	everyWay(t, func(t *testing.T, w way) {
		s := w.serve(t, taggedFile("a.txt"), mask, kxhttp.WithContentTypes("text/*"))
		for _, c := range []struct {
			method string
			fields []string
			code   int
		}{
			{http.MethodHead, nil, 200},
			{http.MethodHead, []string{"Range", "bytes=2-"}, 200},
			{http.MethodGet, []string{"If-Modified-Since", modified.Format(http.TimeFormat)}, 304},
			{http.MethodGet, []string{"If-None-Match", "*"}, 304},
			{http.MethodGet, []string{"If-Unmodified-Since", modified.Add(-time.Hour).Format(http.TimeFormat)}, 412},
		} {
			resp, _ := do(t, s, c.method, "", c.fields...)
			require.Equal(t, c.code, resp.StatusCode, c)
			require.LessOrEqual(t, resp.ContentLength, int64(0), c)
			for _, name := range []string{"ETag", "Repr-Digest", "Accept-Ranges", "Content-Range"} {
				require.Empty(t, resp.Header.Get(name), "%s in %v", name, c)
			}
		}
		resp, _ := do(t, w.serve(t, reply(200, "a secret"), mask), http.MethodHead, "")
		require.Contains(t, []int64{-1, int64(len("a ***"))}, resp.ContentLength)
	})
}

func TestConditionsDoNotTellWhetherATagIsRight(t *testing.T) {
	everyWay(t, func(t *testing.T, w way) {
		s := w.serve(t, taggedFile("a.txt"), mask)
		for _, method := range []string{http.MethodGet, http.MethodHead, http.MethodPost, http.MethodPut} {
			for condition, want := range map[string]int{"If-None-Match": 200, "If-Match": 412} {
				for _, guess := range []string{`"Right"`, `"wrong"`, `W/"Right"`, `"wrong", "Right"`} {
					resp, _ := do(t, s, method, "", condition, guess, "If-Modified-Since", modified.Format(http.TimeFormat))
					require.Equal(t, want, resp.StatusCode, "%s with %s: %s", method, condition, guess)
					require.Empty(t, resp.Header.Get("ETag"))
				}
			}
		}
	})
}

func TestOtherTypesKeepTheirConditions(t *testing.T) {
	everyWay(t, func(t *testing.T, w way) {
		s := w.serve(t, taggedFile("a.png"), mask, kxhttp.WithContentTypes("text/*"))
		for _, c := range []struct {
			method, condition, tags string
			code                    int
			body                    string
		}{
			{http.MethodGet, "If-None-Match", `"old", W/"Right"`, 304, ""},
			{http.MethodGet, "If-None-Match", `"right"`, 200, "a secret"},
			{http.MethodGet, "If-Match", `"Right"`, 200, "a secret"},
			{http.MethodGet, "If-Match", `W/"Right"`, 412, ""},
			{http.MethodPut, "If-Match", `"Right"`, 200, "a secret"},
		} {
			resp, got := do(t, s, c.method, "", c.condition, c.tags)
			require.Equal(t, c.code, resp.StatusCode, c)
			require.Equal(t, c.body, got, c)
			require.Equal(t, `"Right"`, resp.Header.Get("ETag"), c)
		}
		resp, _ := do(t, s, http.MethodHead, "")
		require.EqualValues(t, len("a secret"), resp.ContentLength)
	})
}
