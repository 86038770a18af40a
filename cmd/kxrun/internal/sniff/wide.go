package sniff

import "bytes"

// longRun is how many characters of wide text in a row are taken to be no accident.
const longRun = 8

// WideText finds UTF-16 and UTF-32 where the first bytes do not show it: in a log to which PowerShell has appended,
// or in text without a mark that starts with a character outside Latin-1.
type WideText struct {
	run   int // characters in a row, each followed by one zero or three
	zeros int // after the last of them
}

// Find takes the next piece of the input. It returns -1, or the index in p from which the text is wide.
func (w *WideText) Find(p []byte) int {
	start := 0
	for i := 0; i < len(p); i++ {
		if w.run == 0 {
			zero := bytes.IndexByte(p[i:], 0)
			if zero < 0 {
				zero = len(p) - i
			}
			i += max(zero-1, 0)
			start = i
		}
		switch b := p[i]; {
		case b == 0:
			w.zeros++
		case !isText(b) || b > '~':
			w.run, w.zeros = 0, 0
		case w.run > 0 && (w.zeros == 1 || w.zeros == 3):
			w.run, w.zeros = w.run+1, 0
		case i+1 < len(p) && p[i+1] != 0:
			w.run, w.zeros = 0, 0
		default:
			w.run, w.zeros, start = 1, 0, i
		}
		if w.run == longRun {
			return start
		}
	}
	return -1
}
