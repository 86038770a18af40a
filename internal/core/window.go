package core

import "sync"

const (
	// ReadSize is the most input that a round takes, and that a read asks for.
	ReadSize = 64 << 10
	// Slack is how far wide loads and stores may reach past the end of the input, of a buffer or of the output.
	Slack = 192
	// SmallWindow is what a stream keeps while little input comes.
	SmallWindow = 4 << 10
	// LargeWindow is what it has while input flows.
	LargeWindow = 2*ReadSize + Slack
)

// LargeWindows holds only zeros: a reader sees the memory that it is asked to fill.
var LargeWindows = sync.Pool{New: func() any { return new([LargeWindow]byte) }}

// Window holds the unread input of a stream, and the earlier input that is still needed.
type Window struct {
	In          []byte // ends in Slack bytes that are never input
	Cursor, End int    // the unread input lies between them
	Uncounted   bool   // lines are not counted, which can save a tenth of the time
	Wide        bool   // its user will Widen it, so that a large window is best kept

	dirty int // the bytes from here on have never held input
	small []byte

	base  int64 // the offset in the stream of In[Cursor], less Cursor
	count lineCount
}

// Held names the input before the cursor that is still needed. For `~/a+/ /b+/ "!" | /a+b+c/`, after aabb,
// the marks are 0 and 2, and both pieces are needed. Without the second alternative, only bb would be.
type Held struct {
	Marks  []int  // ascending indexes in the window, which it updates when it moves the input
	Needed []bool // for each mark, whether the input from there to the next mark, or to the cursor, must be kept
}

// Offset returns how much input has been read.
func (w *Window) Offset() int64 { return w.base + int64(w.Cursor) }

// kept returns the part of the input from a mark to the next that is needed: all or nothing.
func (w *Window) kept(held Held, mark int) []byte {
	switch {
	case !held.Needed[mark]:
		return nil
	case mark+1 < len(held.Marks):
		return w.In[held.Marks[mark]:held.Marks[mark+1]]
	}
	return w.In[held.Marks[mark]:w.Cursor]
}

// Retained returns how much of the input that has been read must be kept.
func (w *Window) Retained(held Held) (n int) {
	for mark := range held.Marks {
		n += len(w.kept(held, mark))
	}
	return n
}

// MakeSpace returns room for about as much input as is wanted. All input must have been read.
// It drops what is no longer needed, and grows in smaller steps near the limit.
func (w *Window) MakeSpace(held Held, want, limit int) []byte {
	want = min(max(want, 1), ReadSize)
	if w.End > 0 || len(w.In) != SmallWindow || want > SmallWindow-Slack {
		w.resize(held, want, limit, !w.Wide || len(w.In) < LargeWindow)
	}
	// A read of two rounds halves the system calls, which the fastest programs notice.
	const page = 4 << 10
	room := min(2*ReadSize, len(w.In)-Slack-w.End)
	if room > ReadSize {
		room &^= page - 1
	}
	end := w.End + room
	return w.In[w.End:end:end]
}

// Shrink moves to the smallest window that holds what is needed. All input must have been read.
func (w *Window) Shrink(held Held, limit int) { w.resize(held, 1, limit, true) }

// Extend says that the first n bytes of the room are input.
func (w *Window) Extend(n int) {
	w.End += n
	w.dirty = max(w.dirty, w.End)
}

func (w *Window) resize(held Held, want, limit int, preferSmall bool) {
	w.countBeforeDropping(held)
	kept := w.Retained(held)
	switch need := kept + want + Slack; {
	case need <= SmallWindow && preferSmall:
		if w.small == nil {
			w.small = make([]byte, SmallWindow)
		}
		w.moveTo(w.small, 0, held)
	case need <= LargeWindow && len(w.In) != LargeWindow:
		w.moveTo(LargeWindows.Get().(*[LargeWindow]byte)[:], 0, held)
	case need <= LargeWindow:
		w.moveTo(w.In, w.alignment(held, kept, LargeWindow-need), held)
	case need > len(w.In) || need+kept/4 > len(w.In) && w.End+need-kept > len(w.In) || need < len(w.In)/8:
		w.moveTo(make([]byte, need+max(min(kept, limit-kept), kept/4)), 0, held)
	case w.End+need-kept > len(w.In):
		w.moveTo(w.In, 0, held)
	}
}

// alignment returns where to put the kept input, if there is room, so that the next read lies in its cache lines
// as it does in a file. The system copies faster that way.
func (w *Window) alignment(held Held, kept, room int) int {
	const line = 64
	// The difference is negative in a stream that has resumed, at offset 0, with input that another has read.
	start := int((w.Offset() - int64(kept)) & (line - 1))
	if start > room || len(held.Marks) > 0 && start > held.Marks[0] {
		return 0
	}
	return start
}

// moveTo packs the input that must be kept, from the given index on.
func (w *Window) moveTo(to []byte, end int, held Held) {
	moved := len(w.In) == 0 || &to[0] != &w.In[0]
	for mark, from := range held.Marks {
		text := w.kept(held, mark)
		if moved || from != end {
			CopyInSteps(to[end:], text)
		}
		held.Marks[mark] = end
		end += len(text)
	}
	if moved {
		w.wipe()
		if len(w.In) == LargeWindow {
			LargeWindows.Put((*[LargeWindow]byte)(w.In))
		}
		w.In = to
	}
	w.base += int64(w.Cursor - end)
	w.Cursor, w.End, w.count.counted, w.dirty = end, end, end, max(w.dirty, end)
}

// Widen moves from the small window to a large one, and keeps every index.
func (w *Window) Widen() {
	large := LargeWindows.Get().(*[LargeWindow]byte)
	copy(large[:], w.In[:w.End])
	w.wipe()
	w.In, w.dirty = large[:], w.End
}

// wipe clears a window that will be used again.
func (w *Window) wipe() {
	if len(w.In) <= LargeWindow {
		clear(w.In[:w.dirty])
	}
	w.dirty = 0
}

// Rewind makes the window ready for a new stream.
func (w *Window) Rewind() {
	w.wipe()
	if len(w.In) > LargeWindow {
		w.In = nil
	}
	w.Cursor, w.End, w.base, w.count = 0, 0, 0, lineCount{}
}
