// Package parallel runs one stream on several cores, with the output and the errors of one.
//
// Note [Guesses]
//
// The input is cut into pieces at line ends. What a program does with a piece depends on the state in which the piece
// before it ends, but most programs are in the same state at every line end. So each worker starts its piece in the
// state that earlier pieces ended in, and keeps the output to itself. Pieces are then settled in order: if the one
// before did end in the guessed state the output is written, and otherwise the piece is run again.
//
// Take `(~/"[^"]*"/ "…" | /./)*`. Nearly all pieces start outside quotes, as guessed. Where a cut falls within a
// quoted text of several lines, the earlier piece ends with that text undecided, so the guess is dropped.
//
// A guess never reports an error. A piece that fails is run again too, from its true state and position, and so fails
// exactly as it would on one core. While pieces keep ending in different states, nothing is guessed.
package parallel

import (
	"context"
	"errors"
	"io"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/kxrun/kx/internal/core"
)

// DefaultPieceSize keeps a piece and its output in a core's own cache, and the locks rare.
const DefaultPieceSize = 128 << 10

const (
	// piecesPerWorker lets a worker go on while its last piece waits for an earlier one.
	piecesPerWorker = 2
	// usualGrowth is the room for output that a piece starts with, in sizes of a piece.
	usualGrowth = 5
	// mostGrowth bounds the output that a guess holds, in sizes of a piece. A piece with more is streamed in its turn.
	mostGrowth = 16
	// matchSize is the memory of a core.Match.
	matchSize = 56
	// mostSpins outlasts another worker's read of a file, which is over sooner than a sleeping thread wakes.
	mostSpins = 500
)

// Job is one input, and the means to run a program on it.
type Job struct {
	Workers   int
	PieceSize int
	Presets   map[string]string
	Acquire   func() *Stream
	Release   func(*Stream)
	Input     io.Reader
	Write     func(out []byte) error
	Listener  func(core.Match) // may be nil
}

// run is a job under way. Every worker does whatever is due: settle the first piece, or read and guess a new one.
type run struct {
	Job
	ctx     context.Context
	stopped atomic.Bool // err is set, so guesses are of no use
	workers sync.WaitGroup

	mutex      sync.Mutex
	changed    sync.Cond
	queue      []*piece // in the order of the input
	spare      []*piece
	started    int // workers
	isReading  bool
	isSettling bool
	isPaused   bool // nothing is read before the queue is empty
	maySpin    bool // not while the input is slow, as whatever writes it needs the core
	forecast   forecast
	err        error // errDone after success
	panicked   any   // of the host's reader or writer

	source source // belongs to the worker that is reading, or reading straight

	// These belong to the worker that is settling.
	settled end     // where the pieces so far have led
	holder  *Stream // the stream that is there, if that has no snapshot
}

var (
	errDone         = errors.New("the input has ended") // not io.EOF, which a writer might return as its failure
	errGivenUp      = errors.New("the guess is given up")
	errWorkerExited = errors.New("the reader or the writer ended its goroutine")
)

// Run returns when all its goroutines have ended. It calls the reader and the writer from any of them.
func (j Job) Run(ctx context.Context) error {
	r := &run{Job: j, ctx: ctx, started: 1, source: newSource(j.Input, j.PieceSize)}
	r.changed.L = &r.mutex
	func() {
		defer r.workers.Wait()
		r.work()
	}()
	if r.panicked != nil {
		panic(r.panicked) // in the caller's goroutine, where it would be on one core
	}
	if r.holder != nil {
		r.Release(r.holder)
	}
	if errors.Is(r.err, errDone) {
		return nil
	}
	return r.err
}

// worker keeps to one stream, whose memory then stays in its core's cache.
type worker struct {
	*run
	stream *Stream // may be nil
}

func (r *run) work() {
	w := worker{run: r}
	defer func() {
		panicked := recover()
		r.mutex.Lock()
		defer r.mutex.Unlock()
		if panicked != nil {
			r.panicked = panicked
		}
		r.fail(errWorkerExited)
	}()
	for task := w.next(); task != nil; task = w.next() {
		task()
	}
	if w.stream != nil {
		r.Release(w.stream)
	}
}

// fail ends the run, unless it has ended. The mutex is held.
func (r *run) fail(err error) {
	if r.err == nil {
		r.err = err
	}
	r.stopped.Store(true)
	r.changed.Broadcast()
}

// next waits for something to do. It returns nil when the run has ended.
func (w *worker) next() func() {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	for spins := 0; w.err == nil; spins++ {
		if err := w.ctx.Err(); err != nil {
			w.fail(err)
			break
		}
		isIdle := len(w.queue) == 0
		switch {
		case !isIdle && !w.isSettling && w.queue[0].isReady:
			w.isSettling = true
			first := w.queue[0]
			return func() { w.retire(first, w.settle(first)) }
		case !w.isReading && (isIdle || !w.isPaused && len(w.queue) < w.mostQueued()):
			w.isReading = true
			p := w.takeSpare()
			return func() { w.read(p, isIdle) }
		}
		if spins < mostSpins && w.maySpin {
			w.mutex.Unlock()
			runtime.Gosched()
			w.mutex.Lock()
		} else {
			w.changed.Wait()
		}
	}
	return nil
}

// mostQueued is one while nothing is guessed, and the other workers then sleep.
func (r *run) mostQueued() int {
	if r.forecast.trust == 0 {
		return 1
	}
	return piecesPerWorker * r.Workers
}

func (r *run) takeSpare() *piece {
	last := len(r.spare) - 1
	if last < 0 {
		return new(piece)
	}
	p := r.spare[last]
	r.spare = r.spare[:last]
	*p = piece{input: p.input[:0], output: p.output[:0], matches: p.matches[:0]}
	return p
}

// read adds a piece to the queue, and guesses at it unless it is the first there.
func (w *worker) read(p *piece, isIdle bool) {
	mustPause := w.source.fill(p, isIdle)
	guess := w.enqueue(p, mustPause)
	if guess == nil {
		return
	}
	w.try(p, guess)
	w.mutex.Lock()
	defer w.mutex.Unlock()
	p.isReady = true
}

func (w *worker) enqueue(p *piece, mustPause bool) (guess state) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.isReading, w.isPaused = false, mustPause
	w.maySpin = w.source.wasFull && w.forecast.trust > 0
	if len(p.input) == 0 && p.after == nil {
		w.spare = append(w.spare, p)
		return nil
	}
	if len(w.queue) > 0 && p.after == nil && w.forecast.trust > 0 {
		guess = w.forecast.state
	}
	if len(w.queue) == 0 {
		p.straightReads = w.forecast.straightReads()
	}
	p.isReady, w.queue = guess == nil, append(w.queue, p)
	if !mustPause && len(w.queue) < w.mostQueued() {
		w.callAnother()
	}
	return guess
}

// callAnother wakes a worker, and starts one as long as some are missing. A short input thus starts none.
func (r *run) callAnother() {
	if r.started < r.Workers && r.err == nil {
		r.started++
		r.workers.Go(r.work)
	}
	r.changed.Signal()
}

// retire takes the first piece from the queue, once it is settled.
func (w *worker) retire(p *piece, err error) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if err != nil {
		w.fail(err)
		return
	}
	w.forecast.learn(w.settled.state)
	w.queue, w.spare, w.isSettling = append(w.queue[:0], w.queue[1:]...), append(w.spare, p), false
	if len(w.queue) > 0 && !w.isPaused && w.forecast.trust > 0 {
		w.changed.Signal()
	}
}
