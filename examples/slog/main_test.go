package main

import (
	"bytes"
	"encoding/json"
	"log/slog"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex/reload"
)

func TestRecordsAreRedactedAndStayJSON(t *testing.T) {
	filter, err := reload.Watch("../redact.kex")
	require.NoError(t, err)
	defer filter.Close()
	var out bytes.Buffer
	logger := slog.New(slog.NewJSONHandler(redactor{filter, &out}, nil))
	logger.Info("to\nuser@example.com\t192.0.2.1 secret=\"a b\"", "password", `a "b" \`)

	var record struct{ Msg, Password string }
	require.NoError(t, json.Unmarshal(out.Bytes(), &record))
	require.Equal(t, "to\n[email]\t[ip] secret=\"[secret]\"", record.Msg)
	require.Equal(t, "[secret]", record.Password)
}

func TestRejectedRecordIsDroppedAlone(t *testing.T) {
	filter, err := reload.New("f", `main := /[^!]*/`)
	require.NoError(t, err)
	var out bytes.Buffer
	logger := slog.New(slog.NewJSONHandler(redactor{filter, &out}, nil))
	logger.Info("first!")
	require.Empty(t, out.String())
	logger.Info("second")
	require.Contains(t, out.String(), "second")
}
