package redact_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"testing/slogtest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/redact"
)

func TestHandlerFollowsSlogsRules(t *testing.T) {
	var out bytes.Buffer
	slogtest.Run(t, func(*testing.T) slog.Handler {
		out.Reset()
		return builtIn().NewHandler(slog.NewJSONHandler(&out, nil))
	}, func(t *testing.T) (record map[string]any) {
		require.NoError(t, json.Unmarshal(out.Bytes(), &record))
		return record
	})
}

type login struct {
	User     string
	Password string
}

type hidden struct{ token string }

type valuer struct{}

func (valuer) LogValue() slog.Value { return slog.GroupValue(slog.String("secret", "fakepw")) }

type panicky struct{}

func (panicky) MarshalJSON() ([]byte, error) { panic("fakepw") }

type panickyError struct{}

func (panickyError) Error() string { panic("fakepw") }

func TestHandlerMasks(t *testing.T) {
	log := func(h slog.Handler) {
		slog.New(builtIn().NewHandler(h)).With("apiKey", "fakepw").Info("from 192.0.2.1",
			"n", 7, "pin", 1234, "card", 4111111111111111, "has_password", true, "token", nil, "max_tokens", 100,
			"err", fmt.Errorf("dial: %w", errors.New("pg://u:fakepw@db")),
			"login", login{"bob", "fakepw"}, "hidden", hidden{"fakepw"}, "valuer", valuer{}, "bytes", []byte("pwd=fakepw"),
			"map", map[string][]string{"Authorization": {"fakepw"}}, "plain", []int{1}, "a", panicky{}, "b", panickyError{},
			slog.Group("credentials", "user", "fakepw"))
		slog.New(builtIn().NewHandler(h)).WithGroup("secrets").Info("m", "db", "fakepw")
	}
	var out bytes.Buffer
	log(slog.NewJSONHandler(&out, &slog.HandlerOptions{ReplaceAttr: func(_ []string, a slog.Attr) slog.Attr {
		if a.Key == slog.TimeKey || a.Key == slog.LevelKey {
			return slog.Attr{}
		}
		return a
	}}))
	first, second, _ := strings.Cut(out.String(), "\n")
	assert.JSONEq(t, `{"msg":"from [ip]","apiKey":"[secret]","n":7,"pin":"[secret]","card":"[card]","has_password":true,
		"token":null,"max_tokens":100,"err":"dial: pg://u:[secret]@db","login":{"User":"bob","Password":"[secret]"},
		"hidden":"{token:[secret]}","valuer":{"secret":"[secret]"},"bytes":"pwd=[secret]","map":{"Authorization":["[secret]"]},
		"plain":[1],"a":"[secret]","b":"[secret]","credentials":{"user":"[secret]"}}`, first)
	assert.JSONEq(t, `{"msg":"m","secrets":{"db":"[secret]"}}`, second)

	log(slog.NewTextHandler(&out, nil))
	assert.NotContains(t, out.String(), "fakepw")
}

func TestLoggingFailsClosed(t *testing.T) {
	r := must(redact.New(redact.Options{Only: []string{"ip"}}, redact.Secrets{}, kleenex.WithLimits(kleenex.Limits{Output: 20})))
	long := strings.Repeat("a long text ", 10)
	var out bytes.Buffer
	_, err := r.NewRecordWriter(&out).Write([]byte(long))
	require.Error(t, err)
	assert.Empty(t, out.String())

	slog.New(r.NewHandler(slog.NewTextHandler(&out, nil))).Info(long)
	assert.Contains(t, out.String(), "msg=[secret]\n")
}

func TestRecordWriterKeepsRecordsWhole(t *testing.T) {
	var out bytes.Buffer
	w := builtIn().NewRecordWriter(&out)
	var writers sync.WaitGroup
	for range 8 {
		writers.Go(func() { fmt.Fprint(w, "token=fakepw;") })
	}
	writers.Wait()
	assert.Equal(t, strings.Repeat("token=[secret];", 8), out.String())
}

func TestSecretKey(t *testing.T) {
	for _, key := range []string{"password", "db.password", "X-Api-Key", "http.request.header.authorization", "clientSecret", "pin"} {
		assert.True(t, builtIn().SecretKey(key), key)
	}
	for _, key := range []string{"", "user", "token_type", "password=x y", "spin"} {
		assert.False(t, builtIn().SecretKey(key), key)
	}
}
