package tabular

import "bytes"

// window is the input from the expansion's position on. Offsets count from the start of the stream.
type window struct {
	data  []byte
	base  int64 // the offset of data[0]
	pos   int64 // where the expansion stands
	seen  int64 // the columns revealed so far; the end of the input is one too
	ended bool

	lines     int64 // line ends before base
	lineStart int64 // where the line that holds base starts
}

func (w *window) end() int64 { return w.base + int64(len(w.data)) }

// canReveal reports whether another column has arrived.
func (w *window) canReveal() bool { return w.seen < w.end() || w.ended && w.seen == w.end() }

// add appends input. It drops what lies behind only when that is most of the window, so that copying stays linear.
func (w *window) add(p []byte) {
	if behind := int(w.pos - w.base); behind >= len(w.data)/2 {
		w.lines, w.lineStart = w.lineAt(w.pos)
		w.data, w.base = w.data[:copy(w.data, w.data[behind:])], w.pos
	}
	w.data = append(w.data, p...)
}

// lineAt returns the number of line ends before an offset, and where its line starts.
func (w *window) lineAt(offset int64) (lines, start int64) {
	before := w.data[:offset-w.base]
	if n := bytes.Count(before, []byte{'\n'}); n > 0 {
		return w.lines + int64(n), w.base + int64(bytes.LastIndexByte(before, '\n')) + 1
	}
	return w.lines, w.lineStart
}
