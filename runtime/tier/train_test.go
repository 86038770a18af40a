//go:build linux && amd64

package tier

import (
	"bytes"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/internal/config"
)

// trainable returns an engine that has seen all but the last excerpt of its first sample.
func trainable(t *testing.T, input []byte) *Engine {
	e := firstEngine(t, `main := (/[a-z]*/ ~/ / "=" /[0-9]*\n/)*`, config.New[func(*config.Config)]())
	if !e.first.Trainable {
		t.Skip("this processor lacks AVX2, so no code is trained")
	}
	for len(e.trainer.next) < excerpts-1 {
		e.Observe(e.Graph.Begin.To, input)
	}
	require.False(t, e.compiling.Load())
	require.Same(t, e.first, e.Code())
	return e
}

func finishSample(t *testing.T, e *Engine, input []byte) {
	for e.trainer.next != nil {
		e.Observe(e.Graph.Begin.To, input)
	}
	require.Eventually(t, func() bool { return !e.compiling.Load() }, time.Minute, time.Millisecond)
}

func TestLongInputIsTrainedForOnceAndItsSampleDropped(t *testing.T) {
	input := bytes.Repeat([]byte("abc 12\n"), 10_000)
	e := trainable(t, input)
	finishSample(t, e, input)
	trained := e.Code()
	require.NotSame(t, e.first, trained)
	require.Nil(t, e.trainer.sample.Load())

	for range 1000 {
		e.Observe(e.Graph.Begin.To, input)
	}
	require.Same(t, trained, e.Code())
	require.Less(t, len(e.trainer.next), excerpts/4)
}

func TestInputWithoutLinesIsNotTrainedFor(t *testing.T) {
	input := bytes.Repeat([]byte("a"), 70_000)
	e := trainable(t, input)
	finishSample(t, e, input)
	require.Same(t, e.first, e.Code())
}

func TestTracesThatExceedTheLimitAreLeftOut(t *testing.T) {
	input := bytes.Repeat([]byte("ab 12345\nabcd 1\n"), 5000)
	e := trainable(t, input)
	finishSample(t, e, input)
	traced := e.Code().Size
	require.Greater(t, traced, e.first.Size)

	e = trainable(t, input)
	e.codeLimit = traced - 1
	finishSample(t, e, input)
	require.Equal(t, e.first.Size, e.Code().Size)
}
