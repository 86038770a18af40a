package kleenex_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/pprof"
	"runtime/trace"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/bench/workload"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/testkit"
	"github.com/kxrun/kx/kleenex"
)

// atDepth calls f under so many large frames that the goroutine's stack has to grow and move.
func atDepth(depth int, f func()) byte {
	var frame [512]byte
	frame[depth%len(frame)] = 1
	if depth > 0 {
		return atDepth(depth-1, f) + frame[depth/2%len(frame)]
	}
	f()
	return 0
}

func TestStreamsRunUnderEverythingTheRuntimeDoes(t *testing.T) {
	if pprof.StartCPUProfile(io.Discard) == nil {
		defer pprof.StopCPUProfile()
	}
	if trace.Start(io.Discard) == nil {
		defer trace.Stop()
	}
	var background sync.WaitGroup
	defer background.Wait()
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	for _, disturb := range []func(){runtime.GC, func() { assert.NoError(t, kleenex.Compile(maskTokens).Err()) }} {
		background.Go(func() {
			for ctx.Err() == nil {
				disturb()
			}
		})
	}
	for _, c := range []struct {
		folder, name, input string
		cache               int
	}{
		{"programs", "irc", "irc", 0},
		{"programs", "thousands", "thousands", 0},
		{"stress", "secrets", "redact", 0},
		{"stress", "secrets", "redact", 300 << 10},
	} {
		src, input := testkit.Read(t, c.folder, c.name+".kex"), workload.Named(c.input).Input(checks(80)<<10)
		want, err := kleenex.Compile(src, kleenex.WithEngine(kleenex.EngineInterp)).Append(nil, input)
		require.NoError(t, err)
		p := kleenex.Compile(src, kleenex.WithLimits(kleenex.Limits{Cache: c.cache}), tuned(config.Tuning{CompileBudget: 120}))
		var streams sync.WaitGroup
		for i := range 64 {
			streams.Go(func() {
				var got []byte
				w := p.NewWriter(writerFunc(func(p []byte) (int, error) {
					atDepth(len(got)%97, func() { got = append(got, p...) })
					return len(p), nil
				}))
				_, err := io.Copy(w, &pieces{data: input, sizes: []int{100 + 500*i}})
				assert.NoError(t, err)
				assert.NoError(t, w.Close())
				assert.True(t, bytes.Equal(want, got), c.name)
				got = got[:0]
				for line := range bytes.Lines(input) {
					got, err = p.Append(got, line)
					assert.NoError(t, err)
				}
				assert.True(t, bytes.Equal(want, got), c.name)
			})
		}
		streams.Wait()
	}
}

// executableMemory returns the bytes of anonymous executable pages, and fails if any page is writable too.
func executableMemory(t *testing.T) (total int) {
	maps, err := os.ReadFile("/proc/self/maps")
	if err != nil {
		t.Skip("the system does not list mappings")
	}
	for line := range strings.Lines(string(maps)) {
		var from, to uint64
		var rights string
		_, err := fmt.Sscanf(line, "%x-%x %s", &from, &to, &rights)
		require.NoError(t, err)
		require.NotContains(t, rights, "wx")
		if rights[2] == 'x' && len(strings.Fields(line)) == 5 {
			total += int(to - from)
		}
	}
	return total
}

func liveHeap() int {
	var stats runtime.MemStats
	// Pools take two collections to empty.
	runtime.GC()
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

func TestDroppedProgramsGiveTheirPagesBack(t *testing.T) {
	needNative(t)
	survivor := kleenex.MustCompile(maskTokens).NewReader(strings.NewReader(strings.Repeat("tok_1 ", 100000)))
	_, err := io.CopyN(io.Discard, survivor, 8)
	require.NoError(t, err)

	heap, pages, most := liveHeap(), executableMemory(t), 0
	// Under this ballast the collector would hardly run by itself.
	ballast := make([]byte, 1<<30)
	for i := range checks(100_000) {
		require.NoError(t, kleenex.Compile(`main := /a*/`).Err())
		if i%2000 == 0 {
			most = max(most, executableMemory(t))
		}
	}
	runtime.KeepAlive(ballast)
	require.Less(t, most-pages, 96<<20, "all programs together take 400 MiB")
	require.Eventually(t, func() bool { return liveHeap() < heap+8<<20 && executableMemory(t) <= pages }, time.Minute, time.Millisecond)

	rest, err := io.ReadAll(survivor)
	require.NoError(t, err)
	require.True(t, strings.Repeat("<token> ", 99999) == string(rest))
}

func TestIdleStreamsAreSmall(t *testing.T) {
	streams := checks(10_000)
	p, input := kleenex.MustCompile(testkit.Read(t, "programs", "irc.kex")), workload.Named("irc").Input(20<<10)
	input = input[:len(input)-10]
	t.Run("writers", func(t *testing.T) {
		before, writers := liveHeap(), make([]*kleenex.Writer, streams)
		for i := range writers {
			writers[i] = p.NewWriter(io.Discard)
			_, err := writers[i].Write(input)
			require.NoError(t, err)
		}
		require.LessOrEqual(t, (liveHeap()-before)/streams, 16<<10)
		runtime.KeepAlive(writers)
	})
	t.Run("waiting for a read", func(t *testing.T) {
		var waiting, running sync.WaitGroup
		before, wake := liveHeap(), make(chan struct{})
		for range streams {
			waiting.Add(1)
			running.Go(func() {
				err := p.Transform(io.MultiReader(bytes.NewReader(input), readerFunc(func([]byte) (int, error) {
					waiting.Done()
					<-wake
					return 0, errBroken
				})), io.Discard)
				assert.Same(t, errBroken, err)
			})
		}
		waiting.Wait()
		assert.LessOrEqual(t, (liveHeap()-before)/streams, 16<<10)
		close(wake)
		running.Wait()
	})
}

func TestAHugeRecordIsNotKept(t *testing.T) {
	record := append(bytes.Repeat([]byte("abc"), 4<<20), '\n')
	for _, p := range []*kleenex.Program{
		kleenex.MustCompile(`main := r@/.*/ !r`),
		kleenex.MustCompile(`main := $upper(/.*/)`),
		kleenex.MustCompile(`main := /.*/`, kleenex.WithLines(kleenex.FailLine)),
	} {
		before := liveHeap()
		require.NoError(t, p.Transform(bytes.NewReader(record), io.Discard))
		// One collection leaves the pools full.
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		require.Less(t, int(stats.HeapAlloc)-before, 2<<20)
		runtime.KeepAlive(p)
	}
}

func TestNoStreamSeesTheBytesOfAnother(t *testing.T) {
	requireClean := func(b []byte) { require.NotContains(t, string(b[:cap(b)]), "SECRET") }
	spy := kleenex.WithFunc("spy", func(dst, src []byte) ([]byte, error) {
		if !bytes.Contains(src, []byte("SECRET")) {
			requireClean(dst)
			requireClean(src)
		}
		return append(dst, src...), nil
	})
	for _, lines := range []kleenex.Option{nil, kleenex.WithLines(kleenex.FailLine)} {
		p := kleenex.MustCompile(`main := $spy(/[^\n]*/) /.*/`, spy, lines)
		for _, size := range []int{10, 500, 30000} {
			secret := strings.NewReader(strings.Repeat("SECRET SECRET\n", size))
			require.NoError(t, p.Transform(readerFunc(func(p []byte) (int, error) {
				copy(p, strings.Repeat("SECRET", len(p)))
				return secret.Read(p)
			}), io.Discard))

			plain := strings.NewReader(strings.Repeat("plain\n", size))
			require.NoError(t, p.Transform(readerFunc(func(p []byte) (int, error) {
				requireClean(p)
				return plain.Read(p)
			}), writerFunc(func(p []byte) (int, error) {
				requireClean(p)
				return len(p), nil
			})))
			out, err := p.Append(make([]byte, 0, 1000), []byte("p\n"))
			require.NoError(t, err)
			requireClean(out)
		}
	}
}
