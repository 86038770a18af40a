package bench

import (
	"bytes"
	"fmt"
	"io"
	"runtime"
	"testing"
	"time"

	"github.com/kxrun/kx/bench/workload"
	"github.com/kxrun/kx/kleenex"
)

// timedReader adds up the time of its reads, which never overlap however many workers there are.
type timedReader struct {
	bytes.Reader
	spent time.Duration
}

func (r *timedReader) Read(p []byte) (int, error) {
	start := time.Now()
	n, err := r.Reader.Read(p)
	r.spent += time.Since(start)
	return n, err
}

// BenchmarkWorkers runs one stream on one core and on all. For one it also gives the share of the time spent reading.
func BenchmarkWorkers(b *testing.B) {
	const size = 64 << 20
	run := func(b *testing.B, input []byte, compile func(kleenex.Option) *kleenex.Program) {
		for _, workers := range []int{1, runtime.GOMAXPROCS(0)} {
			b.Run(fmt.Sprint(workers), func(b *testing.B) {
				p := compile(kleenex.WithWorkers(workers))
				b.SetBytes(int64(len(input)))
				var r timedReader
				for b.Loop() {
					r.Reset(input)
					if err := p.Transform(&r, io.Discard); err != nil {
						b.Fatal(err)
					}
				}
				if workers == 1 {
					b.ReportMetric(100*r.spent.Seconds()/b.Elapsed().Seconds(), "%serial")
				}
			})
		}
	}
	eachWorkload(b, func(b *testing.B, w workload.Workload) {
		run(b, w.Input(size), func(o kleenex.Option) *kleenex.Program { return compile(b, "programs", w.Name, o) })
	})
	b.Run("lasting_register", func(b *testing.B) {
		const previousLine = `main := (new@/[^\n]*\n/ !old [old <- new])*`
		run(b, workload.Named("clf2json").Input(size), func(o kleenex.Option) *kleenex.Program { return kleenex.MustCompile(previousLine, o) })
	})
}
