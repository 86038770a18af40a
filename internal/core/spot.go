package core

import "bytes"

// Spot is a place in a stream. The offset counts from 0, and the line and the column from 1.
type Spot struct{ Offset, Line, Column int64 }

// lineCount is how far a window has counted lines. Counting is put off until input is dropped or a place is asked for,
// so that a single record never pays for it.
type lineCount struct {
	counted   int   // the index in the window that the next two fields describe
	lines     int64 // that end before it
	lineStart int64 // the offset at which its line starts

	// From this offset on, the window has dropped nothing, so the count can go back as far as here.
	floor, floorLineStart int64
}

// SpotAt returns the place of an index in the window. Its line and column are zero if lines are not counted.
// The index must be the cursor, or a mark from which all input has been kept.
func (w *Window) SpotAt(index int) Spot {
	offset := w.base + int64(index)
	if w.Uncounted {
		return Spot{Offset: offset}
	}
	w.countTo(index)
	return Spot{offset, w.count.lines + 1, offset - w.count.lineStart + 1}
}

func (w *Window) countTo(index int) {
	c := &w.count
	if index >= c.counted {
		read := w.In[c.counted:index]
		if n := bytes.Count(read, []byte{'\n'}); n > 0 {
			c.lines += int64(n)
			c.lineStart = w.base + int64(c.counted+lastNewline(read)+1)
		}
	} else if n := bytes.Count(w.In[index:c.counted], []byte{'\n'}); n > 0 {
		c.lines -= int64(n)
		c.lineStart = c.floorLineStart
		if i := lastNewline(w.In[c.floor-w.base : index]); i >= 0 {
			c.lineStart = c.floor + int64(i) + 1
		}
	}
	c.counted = index
}

// countBeforeDropping counts up to the cursor, and raises the floor to the start of the last stretch that is kept whole.
func (w *Window) countBeforeDropping(held Held) {
	if w.Uncounted {
		return
	}
	whole := w.Cursor
	for mark := len(held.Marks) - 1; mark >= 0 && held.Needed[mark]; mark-- {
		whole = held.Marks[mark]
	}
	if floor := w.base + int64(whole); floor > w.count.floor {
		w.countTo(whole)
		w.count.floor, w.count.floorLineStart = floor, w.count.lineStart
	}
	w.countTo(w.Cursor)
}

// lastNewline is bytes.LastIndexByte, which takes a byte at a time, made fast for long lines.
func lastNewline(text []byte) int {
	const step = 128
	for len(text) > step && bytes.IndexByte(text[len(text)-step:], '\n') < 0 {
		text = text[:len(text)-step]
	}
	return bytes.LastIndexByte(text, '\n')
}
