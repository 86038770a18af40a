package bench

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"runtime"
	"runtime/metrics"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/bench/workload"
	"github.com/kxrun/kx/internal/testkit"
	"github.com/kxrun/kx/kleenex"
)

func dictionary(words int) string {
	random := rand.New(rand.NewPCG(1, 2))
	alternatives := make([]string, words)
	for i := range alternatives {
		word := make([]byte, 5+random.IntN(8))
		for j := range word {
			word[j] = byte('a' + random.IntN(26))
		}
		alternatives[i] = fmt.Sprintf("~/%s/ %q", word, bytes.ToUpper(word))
	}
	return "main := (" + strings.Join(alternatives, "\n| ") + " | /./)*"
}

func BenchmarkCompileDictionary(b *testing.B) {
	for _, words := range []int{2000, 20000} {
		b.Run(fmt.Sprint(words), func(b *testing.B) {
			src := dictionary(words)
			b.ReportAllocs()
			for b.Loop() {
				require.NoError(b, kleenex.Compile(src).Err())
			}
		})
	}
}

func BenchmarkAlternatives(b *testing.B) {
	for _, name := range []string{"rot13", "keywords"} {
		b.Run(name, func(b *testing.B) {
			stream(b, compile(b, "stress", name), workload.Named("strip_ansi").Input(inputSize))
		})
	}
}

func BenchmarkUnraced(b *testing.B) {
	for _, w := range workload.Unraced {
		b.Run(w.Name, func(b *testing.B) { stream(b, compile(b, "stress", w.Name), w.Input(inputSize)) })
	}
}

func TestUnracedWorkloadsAgreeWithTheInterpreter(t *testing.T) {
	for _, w := range workload.Unraced {
		input := w.Input(300 << 10)
		want, err := compile(t, "stress", w.Name, kleenex.WithEngine(kleenex.EngineInterp)).Append(nil, input)
		require.NoError(t, err)
		require.Contains(t, string(want), "[", w.Name)
		got, err := compile(t, "stress", w.Name).Append(nil, input)
		require.NoError(t, err)
		require.True(t, bytes.Equal(want, got), w.Name)
	}
}

// BenchmarkLinear runs the programs that tempt an engine to quadratic time, on n and 10n bytes.
func BenchmarkLinear(b *testing.B) {
	for _, size := range []int{1 << 20, 10 << 20} {
		b.Run(fmt.Sprint("reverse/", size), func(b *testing.B) {
			stream(b, compile(b, "stress", "reverse"), workload.Named("redact").Input(size))
		})
		b.Run(fmt.Sprint("window/", size), func(b *testing.B) { stream(b, compile(b, "stress", "window"), randomAB(size)) })
	}
}

func BenchmarkWordBoundaries(b *testing.B) {
	input, plain := workload.Named("redact").Input(inputSize), testkit.Read(b, "programs", "redact.kex")
	bounded := strings.NewReplacer(`~email`, `/\b/ ~email /\b/`, `~ipv4`, `/\b/ ~ipv4 /\b/`, `/Bearer`, `/\bBearer`, `]+/ "<token>"`, `]+\b/ "<token>"`)
	b.Run("without", func(b *testing.B) { stream(b, kleenex.MustCompile(plain), input) })
	b.Run("with", func(b *testing.B) { stream(b, kleenex.MustCompile(bounded.Replace(plain)), input) })
}

// talkative writes 4 KiB for each byte that it reads.
var talkative = `main := (~/./ "` + strings.Repeat("x", 512) + `"{8})*`

// stoppingTimes returns the histogram of how long the collector has waited for goroutines to stop.
func stoppingTimes() *metrics.Float64Histogram {
	sample := []metrics.Sample{{Name: "/sched/pauses/stopping/gc:seconds"}}
	metrics.Read(sample)
	return sample[0].Value.Float64Histogram()
}

// BenchmarkCollectorDelay reports how long the garbage collector waits for a stream to stop.
func BenchmarkCollectorDelay(b *testing.B) {
	during := func(b *testing.B, work func() error) {
		ctx, stop := context.WithCancel(b.Context())
		defer stop()
		go func() {
			for ctx.Err() == nil {
				runtime.GC()
			}
		}()
		before := stoppingTimes()
		for b.Loop() {
			require.NoError(b, work())
		}
		var waits []float64
		after := stoppingTimes()
		for i, count := range after.Counts {
			waits = append(waits, slices.Repeat(after.Buckets[i+1:i+2], int(count-before.Counts[i]))...)
		}
		b.ReportMetric(1e3*waits[len(waits)*99/100], "p99-ms")
		b.ReportMetric(1e3*waits[len(waits)-1], "worst-ms")
	}
	b.Run("append 1 GiB", func(b *testing.B) {
		p, input := compile(b, "programs", "strip_ansi"), workload.Named("strip_ansi").Input(1<<30)
		during(b, func() error {
			_, err := p.Append(nil, input)
			return err
		})
	})
	b.Run("talkative", func(b *testing.B) {
		p, input := kleenex.MustCompile(talkative), make([]byte, 1<<20)
		during(b, func() error { return p.Transform(bytes.NewReader(input), io.Discard) })
	})
}

type zeros struct{}

func (zeros) Read(p []byte) (int, error) { return len(p), nil }

// BenchmarkCancellation reports how long a stream goes on after its context is cancelled.
func BenchmarkCancellation(b *testing.B) {
	for name, src := range map[string]string{"copying": `main := /.*/`, "talkative": talkative} {
		b.Run(name, func(b *testing.B) {
			p := kleenex.MustCompile(src)
			var delays []time.Duration
			for b.Loop() {
				ctx, cancel := context.WithCancel(b.Context())
				cancelled := make(chan time.Time, 1)
				time.AfterFunc(2*time.Millisecond, func() {
					cancelled <- time.Now()
					cancel()
				})
				err := p.TransformContext(ctx, zeros{}, io.Discard)
				delays = append(delays, time.Since(<-cancelled))
				require.ErrorIs(b, err, context.Canceled)
			}
			slices.Sort(delays)
			b.ReportMetric(delays[len(delays)*99/100].Seconds()*1e3, "p99-ms")
			b.ReportMetric(delays[len(delays)-1].Seconds()*1e3, "worst-ms")
		})
	}
}
