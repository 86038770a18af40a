package gorun

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"testing"

	"github.com/stretchr/testify/require"
)

func reading(text []byte) *bufio.Reader { return bufio.NewReader(bytes.NewReader(text)) }

func TestRequestsArriveWholeOrNotAtAll(t *testing.T) {
	sent := request{Reset: true, Presets: map[string]string{"a": "\x00\xff", "b": ""}, Input: []byte("input"), End: true}
	var wire bytes.Buffer
	require.NoError(t, sent.send(bufio.NewWriter(&wire)))
	got := request{Presets: map[string]string{"old": ""}, Input: []byte("older input")}
	require.NoError(t, got.receive(reading(wire.Bytes())))
	require.Equal(t, sent, got)
	for n := range wire.Len() {
		require.Error(t, got.receive(reading(wire.Bytes()[:n])))
	}
}

func TestRepliesArriveWholeOrNotAtAll(t *testing.T) {
	sent := reply{
		Output: []byte("output"), Hungry: true, Read: 1, Overfull: true, Offset: 1 << 40, Op: "write", Errno: 2, Message: "message",
		Rejection: &rejection{Line: 3, Column: 4, Found: -1, Stage: 5, Expected: []byte("ab"), CanEnd: true, Rule: "rule"},
	}
	var wire bytes.Buffer
	require.NoError(t, sent.send(bufio.NewWriter(&wire)))
	got := reply{Done: true}
	require.NoError(t, got.receive(reading(wire.Bytes())))
	require.Equal(t, sent, got)
	for n := range wire.Len() {
		require.Error(t, got.receive(reading(wire.Bytes()[:n])))
	}
	for _, length := range []int64{-1, 1 << 60} {
		require.ErrorContains(t, got.receive(reading(binary.AppendVarint(nil, length))), "damaged")
	}
}
