package runtime

import (
	"bytes"
	"sync"

	"github.com/kxrun/kx/amd64"
	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/sst"
)

const (
	// blockSize is the most input that is read at once, and that native code takes before it returns to Go.
	blockSize = 64 << 10
	// smallWindow is what a stream keeps while little input comes.
	smallWindow = 4 << 10
	largeWindow = 2 * blockSize
)

// largeWindows holds only zeros: a reader sees the memory that it is asked to fill.
var largeWindows = sync.Pool{New: func() any { return new([largeWindow]byte) }}

// window holds the unread input of a stream, and the earlier input that its spans point to.
type window struct {
	in          []byte // ends in amd64.Slack bytes that are never input
	cursor, end int
	marks       []int
	dirty       int // the bytes from here on have never held input
	small       []byte
	reach       []sst.Pos

	base      int64 // the offset in the stream of in[cursor], less cursor
	uncounted bool  // see config.Config.UncountedLines
	counted   int   // lines are counted up to here
	lines     int64
	lineStart int64
}

func (w *window) offset() int64 { return w.base + int64(w.cursor) }

// countLines is put off until the input is dropped, so that a single record never pays for it.
func (w *window) countLines() {
	if w.uncounted {
		return
	}
	read := w.in[w.counted:w.cursor]
	if n := bytes.Count(read, []byte{'\n'}); n > 0 {
		w.lines += int64(n)
		w.lineStart = w.base + int64(w.counted+lastNewline(read)+1)
	}
	w.counted = w.cursor
}

// lastNewline is bytes.LastIndexByte, which takes a byte at a time, made fast for long lines.
func lastNewline(text []byte) int {
	const step = 128
	for len(text) > step && bytes.IndexByte(text[len(text)-step:], '\n') < 0 {
		text = text[:len(text)-step]
	}
	return bytes.LastIndexByte(text, '\n')
}

// gaps yields the input from each mark to the next, with whether it must be kept: either a span covers it, or it is
// so recent that native code may count on its length.
func (w *window) gaps(tree *sst.Tree, yield func(mark, from, to int, keep bool)) {
	if len(w.marks) == 0 {
		return
	}
	w.reach = tree.Reach(w.reach)
	var reach sst.Pos
	for i, from := range w.marks {
		to := w.cursor
		if i+1 < len(w.marks) {
			to = w.marks[i+1]
		}
		reach = max(reach, w.reach[i])
		yield(i, from, to, int(reach) > i || w.cursor-from <= codegen.Lookbehind)
	}
}

// retained returns how much of the input that has been read must be kept.
func (w *window) retained(tree *sst.Tree) (n int) {
	w.gaps(tree, func(_, from, to int, keep bool) {
		if keep {
			n += to - from
		}
	})
	return n
}

// makeSpace drops the input that is no longer needed, and moves to a window of the right size.
func (w *window) makeSpace(tree *sst.Tree, want, limit int) []byte {
	want = min(want, blockSize)
	if w.end == 0 && len(w.in) == smallWindow && want <= smallWindow-amd64.Slack {
		return w.in[: smallWindow-amd64.Slack : smallWindow-amd64.Slack]
	}
	w.countLines()
	kept := w.retained(tree)
	switch need := kept + want + amd64.Slack; {
	case need <= smallWindow:
		if w.small == nil {
			w.small = make([]byte, smallWindow)
		}
		w.moveTo(w.small, 0, tree)
	case need <= largeWindow && len(w.in) != largeWindow:
		w.moveTo(largeWindows.Get().(*[largeWindow]byte)[:], 0, tree)
	case need <= largeWindow:
		w.moveTo(w.in, w.alignment(kept, largeWindow-need), tree)
	case need > len(w.in) || need+kept/4 > len(w.in) && w.end+need-kept > len(w.in) || need < len(w.in)/8:
		w.moveTo(make([]byte, need+max(min(kept, limit-kept), kept/4)), 0, tree)
	case w.end+need-kept > len(w.in):
		w.moveTo(w.in, 0, tree)
	}
	end := min(w.end+blockSize, len(w.in)-amd64.Slack)
	return w.in[w.end:end:end]
}

// alignment returns where to put the kept input, if there is room, so that the next read lies in its cache lines
// as it does in a file. The system copies faster that way.
func (w *window) alignment(kept, room int) int {
	const line = 64
	start := int((w.offset() - int64(kept)) % line)
	if start > room || len(w.marks) > 0 && start > w.marks[0] {
		return 0
	}
	return start
}

// moveTo puts the input that must be kept at the given offset.
func (w *window) moveTo(to []byte, end int, tree *sst.Tree) {
	moved := len(w.in) == 0 || &to[0] != &w.in[0]
	w.gaps(tree, func(mark, from, until int, keep bool) {
		if w.marks[mark] = end; keep {
			if moved || from != end {
				copyInSteps(to[end:], w.in[from:until])
			}
			end += until - from
		}
	})
	if moved {
		w.giveUp()
		w.in = to
	}
	w.base += int64(w.cursor - end)
	w.cursor, w.end, w.counted, w.dirty = end, end, end, max(w.dirty, end)
}

func (w *window) giveUp() {
	if w.wipe(); len(w.in) == largeWindow {
		largeWindows.Put((*[largeWindow]byte)(w.in))
	}
	w.in = nil
}

// wipe clears a window that will be used again.
func (w *window) wipe() {
	if len(w.in) <= largeWindow {
		clear(w.in[:w.dirty])
	}
	w.dirty = 0
}

func (w *window) reset() {
	if w.wipe(); len(w.in) > largeWindow {
		w.in = nil
	}
	w.cursor, w.end, w.counted, w.marks = 0, 0, 0, w.marks[:0]
	w.base, w.lines, w.lineStart = 0, 0, 0
}
