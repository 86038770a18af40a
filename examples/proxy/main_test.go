package main

import (
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex/reload"
)

func TestRedactsAndReloads(t *testing.T) {
	src, err := os.ReadFile("../redact.kex")
	require.NoError(t, err)
	path := filepath.Join(t.TempDir(), "redact.kex")
	require.NoError(t, os.WriteFile(path, src, 0o644))
	filter, err := reload.Watch(path)
	require.NoError(t, err)
	defer filter.Close()

	upstream := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_, _ = io.WriteString(w, `{"to":"user@example.com"}`)
	}))
	defer upstream.Close()
	target, err := url.Parse(upstream.URL)
	require.NoError(t, err)
	proxy := httptest.NewServer(newProxy(target, filter))
	defer proxy.Close()

	expect := func(t require.TestingT, want string) {
		resp, err := proxy.Client().Get(proxy.URL)
		require.NoError(t, err)
		defer resp.Body.Close()
		got, err := io.ReadAll(resp.Body)
		require.NoError(t, err)
		require.JSONEq(t, want, string(got))
	}
	expect(t, `{"to":"[email]"}`)
	require.NoError(t, os.WriteFile(path, []byte(`main := (~/user@example\.com/ "[address]" | /./)*`), 0o644))
	require.EventuallyWithT(t, func(t *assert.CollectT) { expect(t, `{"to":"[address]"}`) }, 30*time.Second, 10*time.Millisecond)
}

func TestNeedsAnUpstream(t *testing.T) {
	require.ErrorContains(t, run("127.0.0.1:0", "", "../redact.kex"), "-upstream")
}
