package lines

import (
	"bytes"

	"github.com/kxrun/kx/runtime/shortcut"
)

const (
	// batchSize leaves room in a round's output for lines that grow severalfold.
	batchSize = 8 << 10
	// longestPause bounds how long lines are run one by one after the last one that needed it.
	longestPause = 1 << 20
)

// runBatch does many lines from the start of rest in one call, and returns their length, or 0.
// See Note [Many lines at once] in package shortcut. Each failure in a row doubles the pause before the next try.
func (l *lines) runBatch(c *shortcut.Trial, out, rest []byte) (_ []byte, length int) {
	text := wholeLines(rest)
	if len(text) == 0 {
		return out, 0
	}
	out, ok := c.AppendLines(out, text)
	if !ok {
		l.nextBatch, l.pause = l.offset+int64(len(text))+l.pause, min(2*l.pause+batchSize, longestPause)
		return out, 0
	}
	l.pause = 0
	l.done, l.offset = l.done+int64(bytes.Count(text, []byte{'\n'})), l.offset+int64(len(text))
	return out, len(text)
}

// wholeLines returns about batchSize bytes, or fewer if no line ends soon after them.
func wholeLines(text []byte) []byte {
	text = text[:min(len(text), 2*batchSize)]
	least := min(len(text), batchSize)
	if i := bytes.IndexByte(text[least:], '\n'); i >= 0 {
		return text[:least+i+1]
	}
	// Searching backwards is slow, so it is not tried on a long line.
	if bytes.IndexByte(text[:least], '\n') < 0 {
		return nil
	}
	return text[:bytes.LastIndexByte(text[:least], '\n')+1]
}
