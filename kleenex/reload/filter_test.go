package reload_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/reload"
)

func TestRunningStreamsFinishOnTheOldProgram(t *testing.T) {
	f, err := reload.New("f", version(0))
	require.NoError(t, err)
	var out bytes.Buffer
	w, r := f.NewWriter(&out), f.NewReader(strings.NewReader("xx"))
	_, err = io.WriteString(w, "x")
	require.NoError(t, err)

	require.NoError(t, f.Update(version(1)))
	require.Equal(t, mark(1), run(t, f, "x"))
	require.Equal(t, fmt.Sprintf("%x", sha256.Sum256([]byte(version(1)))), f.Status().Version)

	_, err = io.WriteString(w, "x")
	require.NoError(t, err)
	require.NoError(t, w.Close())
	require.Equal(t, mark(0)+mark(0), out.String())
	read, err := io.ReadAll(r)
	require.NoError(t, err)
	require.Equal(t, mark(0)+mark(0), string(read))
	require.ErrorContains(t, f.Reload(), "no file")
}

func TestStreamsDoNotWaitForALoad(t *testing.T) {
	entered, leave, loaded := make(chan struct{}), make(chan struct{}), make(chan error)
	f, err := reload.New("f", version(0), reload.WithCompileOptions(kleenex.WithFunc("stall", func(dst, src []byte) ([]byte, error) {
		close(entered)
		<-leave
		return append(dst, src...), nil
	})))
	require.NoError(t, err)
	go func() { loaded <- f.Update("main := $stall(/.*/)\n// IN: a\n// OUT: a") }()
	<-entered
	require.Equal(t, mark(0), run(t, f, "x"))
	require.NoError(t, f.Status().Err)
	close(leave)
	require.NoError(t, <-loaded)
}

func TestExamplesRunWithTheOptionsButAreNotCounted(t *testing.T) {
	var stats kleenex.Stats
	f, err := reload.New("f", "main := /a\\n/\n// IN: a\n// IN: b\n// OUT: a",
		reload.WithCompileOptions(kleenex.WithLines(kleenex.SkipLine), kleenex.WithStats(&stats)))
	require.NoError(t, err)
	require.Zero(t, stats.RejectedLines.Load())
	require.Equal(t, "a\n", run(t, f, "b\na\n"))
	require.EqualValues(t, 1, stats.RejectedLines.Load())
}

// held is what the process holds. Descriptors and code are 0 without /proc.
type held struct{ goroutines, descriptors, codeBytes int }

func holding() held {
	runtime.GC()
	descriptors, _ := os.ReadDir("/proc/self/fd")
	h := held{goroutines: runtime.NumGoroutine(), descriptors: len(descriptors)}
	maps, _ := os.ReadFile("/proc/self/maps")
	for line := range strings.Lines(string(maps)) {
		if fields := strings.Fields(line); len(fields) == 5 && fields[1] == "r-xp" {
			var from, to uint64
			_, _ = fmt.Sscanf(fields[0], "%x-%x", &from, &to)
			h.codeBytes += int(to - from)
		}
	}
	return h
}

func TestThousandReloadsUnderLoad(t *testing.T) {
	before := holding()
	t.Run("load", func(t *testing.T) {
		// Streams that never pause would starve the reloads on a small machine.
		const marks, pause = 20, time.Millisecond
		input := strings.Repeat("x", marks)
		f, path := watchNew(t, version(0))
		ways := []func(*bytes.Buffer) error{
			func(out *bytes.Buffer) error { return f.Transform(strings.NewReader(input), out) },
			func(out *bytes.Buffer) error { return f.TransformContext(t.Context(), strings.NewReader(input), out) },
			func(out *bytes.Buffer) error {
				_, err := out.ReadFrom(f.NewReader(strings.NewReader(input)))
				return err
			},
			func(out *bytes.Buffer) error {
				w := f.NewWriter(out)
				_, _ = io.WriteString(w, input[:marks/2])
				time.Sleep(pause)
				_, _ = io.WriteString(w, input[marks/2:])
				return w.Close()
			},
		}
		var stop atomic.Bool
		var streams sync.WaitGroup
		defer streams.Wait()
		defer stop.Store(true)
		for i := range 32 {
			streams.Go(func() {
				for last := mark(0); !stop.Load(); time.Sleep(pause) {
					var out bytes.Buffer
					if !assert.NoError(t, ways[i%len(ways)](&out)) {
						return
					}
					first := out.String()[:len(last)]
					if !assert.Equal(t, strings.Repeat(first, marks), out.String()) || !assert.GreaterOrEqual(t, first, last) {
						return
					}
					last = first
				}
			})
		}
		for n := 1; n <= 1000; n++ {
			replace(t, path, version(n))
			require.NoError(t, f.Reload())
			require.Equal(t, mark(n), run(t, f, "x"))
		}
	})
	await(t, fmt.Sprintf("the process to hold no more than %+v", before), func() bool {
		now := holding()
		return now.goroutines <= before.goroutines && now.descriptors <= before.descriptors && now.codeBytes <= before.codeBytes
	})
}
