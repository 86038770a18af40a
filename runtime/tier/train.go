package tier

import (
	"sync"
	"sync/atomic"

	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/sst"
)

const (
	excerpts        = 32 // in a sample
	longestExcerpt  = 4 << 10
	shortestExcerpt = 1 << 10

	// The first sample is spread over as much input as native code reads in the time that it takes to compile:
	// a fixed part, and more for each byte of code. So a short input never pays much for training.
	firstSample     = 2 << 20
	samplePerByte   = 200
	sampleGrowth    = 256     // the next sample is spread over so many times as much
	longestInterval = 4 << 30 // from then on, which lets a service follow input that changes
)

// trainer samples the input of all streams, so that the code can be compiled for it; see Note [Traces] in codegen.
type trainer struct {
	wait   atomic.Int64 // bytes of input until the next excerpt
	sample atomic.Pointer[codegen.Sample]

	mutex  sync.Mutex
	next   codegen.Sample
	taken  int   // excerpts, in all samples
	spread int64 // the bytes of input that the next sample is taken from
}

// Observe shows the engine some input that native code is about to read in a state.
func (e *Engine) Observe(from *sst.State, input []byte) {
	t, eager := &e.trainer, e.config.Tuning.Eager
	if e.Kind != config.Native || !e.first.Trainable || from == nil {
		return
	}
	isDue := eager || len(input) >= shortestExcerpt && t.wait.Add(-int64(len(input))) <= 0
	if !isDue || e.compiling.Load() || !t.mutex.TryLock() {
		return
	}
	defer t.mutex.Unlock()
	t.next = append(t.next, codegen.NewExcerpt(e.Graph, from, input[:min(len(input), longestExcerpt)]))
	t.taken++
	isFull, isPowerOfTwo := len(t.next) == excerpts, t.taken&(t.taken-1) == 0
	if (isFull && !eager || isPowerOfTwo && eager) && t.next.HasLines() {
		t.sample.Store(new(t.next))
		e.startCompiling()
	}
	if isFull {
		t.next, t.spread = nil, min(t.spread*sampleGrowth, longestInterval)
	}
	t.wait.Store(t.spread / excerpts)
}

// takeSample returns the latest sample, or nil. It is kept only if new states may yet need another compilation.
func (e *Engine) takeSample() codegen.Sample {
	latest := e.trainer.sample.Load()
	if latest == nil {
		return nil
	}
	if e.Complete {
		e.trainer.sample.CompareAndSwap(latest, nil)
	}
	return *latest
}
