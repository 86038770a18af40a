// Package lines runs a program once for each line of the input.
package lines

import (
	"bytes"
	"errors"
	"io"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/runtime/shortcut"
)

// New returns a stream that runs record on each line. A line's output is held until the line has matched.
// The path may be nil.
func New(record core.Stream, path *shortcut.Path, c *config.Config) core.Stream {
	return &lines{record: record, shortcut: path, config: c}
}

type lines struct {
	record   core.Stream
	shortcut *shortcut.Path
	config   *config.Config
	presets  map[string]string

	in       []byte
	start    int // of the first line that is not done
	searched int // there is no newline from start to here
	dirty    int // the bytes of in from here on have never held input
	ending   bool
	offset   int64 // in the stream, of start
	done     int64 // lines

	line    []byte // the one that is running, with its line end, or nil
	unfed   []byte // of its text
	out     []byte
	decided int // the rest of out is the running line's
	given   int // of out, by the last call of Next

	nextBatch int64 // the offset up to which lines are run one by one
	pause     int64 // what the next failure of a batch adds to that

	listener, collect func(core.Match)
	matches           []core.Match // of the running line
}

func (l *lines) Next() (out []byte, hungry bool, err error) {
	l.dropGiven()
	for work := 0; work < core.ReadSize && err == nil; {
		if l.line == nil && l.shortcut != nil && l.presets == nil {
			done, failed := l.runShortLines()
			work += done
			if failed != nil {
				l.beginLine()
				err = l.endLine(failed)
				continue
			}
		}
		if l.line == nil && !l.beginLine() {
			hungry = !l.ending
			if l.ending {
				err = io.EOF
			}
			break
		}
		var starved bool
		out, starved, err = l.record.Next()
		l.out = core.AppendInSteps(l.out, out)
		work += len(out)
		if err != nil {
			work += len(l.line)
			err = l.endLine(err)
			continue
		}
		work += core.ReadSize / 16
		if starved {
			l.feed()
		}
		err = l.checkHeld(len(l.line) + len(l.out) - l.decided + matchSize*len(l.matches))
	}
	if hungry {
		err = l.checkHeld(len(l.in) - l.start)
	}
	l.given = l.decided
	return l.out[:l.given:l.given], hungry && err == nil, err
}

func (l *lines) dropGiven() {
	if l.given > 0 {
		l.out = l.out[:copy(l.out, l.out[l.given:])]
		l.decided, l.given = 0, 0
	}
}

func (l *lines) checkHeld(n int) error {
	if limit := l.config.Limits.Buffer; n > limit {
		return &fault.LimitError{Limit: fault.MaxBuffer, Max: int64(limit), Offset: l.offset}
	}
	return nil
}

// runShortLines does whole lines until one needs a stream, or there is a round's worth of output. It returns the work done,
// and the error of a function that has failed on the next line.
func (l *lines) runShortLines() (work int, failed error) {
	var collect func(core.Match)
	if l.listener != nil {
		collect = l.collect
	}
	c := l.shortcut.Take(collect)
	rest, out, searched := l.in[l.start:], l.out, l.searched-l.start
	takesLines, done := c.TakesLines(), l.done
	for ok := true; ok && len(out)-len(l.out) < core.ReadSize; {
		if takesLines && searched == 0 && l.offset >= l.nextBatch {
			var length int
			out, length = l.runBatch(c, out, rest)
			rest = rest[length:]
			if length > 0 {
				continue
			}
		}
		end := bytes.IndexByte(rest[searched:], '\n')
		if end < 0 {
			break
		}
		end += searched
		start := len(out)
		if end > 0 && rest[end-1] == '\r' {
			// For the while, the carriage return is the newline.
			rest[end-1] = '\n'
			out, ok = c.AppendInPlace(out, rest[:end])
			out, rest[end-1] = withCarriageReturns(out, start), '\r'
		} else {
			out, ok = c.AppendInPlace(out, rest[:end+1])
		}
		if c.Failed() {
			out, ok = out[:start], false
		}
		if ok && len(l.matches) > 0 {
			l.line = rest[:end+1]
			l.reportMatches()
			l.line, l.matches = nil, l.matches[:0]
		}
		if ok {
			rest, searched, l.done, l.offset = rest[end+1:], 0, l.done+1, l.offset+int64(end+1)
		}
	}
	start, work := len(l.in)-len(rest), len(out)-len(l.out)
	l.start, l.searched, l.out, l.decided = start, start+searched, out, len(out)
	l.shortcut.CountLines(l.done - done)
	return work, c.Release()
}

func (l *lines) beginLine() bool {
	if i := bytes.IndexByte(l.in[l.searched:], '\n'); i >= 0 {
		l.searched += i + 1
	} else {
		l.searched = len(l.in)
		if !l.ending || l.start == len(l.in) {
			return false
		}
	}
	l.line = l.in[l.start:l.searched]
	l.unfed = l.line[:len(l.line)-l.lineEnd()]
	l.record.Reset(l.presets)
	l.feed()
	return true
}

// lineEnd returns the length of the running line's end: 2 for CRLF, and 0 if it is missing.
func (l *lines) lineEnd() int {
	switch n := len(l.line); {
	case l.line[n-1] != '\n':
		return 0
	case n > 1 && l.line[n-2] == '\r':
		return 2
	}
	return 1
}

// feed gives the record more of the line's text, and after that a plain newline.
func (l *lines) feed() {
	space := l.record.Space(len(l.unfed) + 1)
	n := copy(space, l.unfed)
	l.unfed = l.unfed[n:]
	if n == len(space) {
		l.record.Fill(n, false)
		return
	}
	space[n] = '\n'
	l.record.Fill(n+1, true)
}

// endLine settles the output of a line whose record ended with err, and returns the error that ends the stream, if any.
func (l *lines) endLine(err error) error {
	if core.Ended(err) {
		l.restoreLineEnd()
		l.reportMatches()
	} else if err := l.fail(err); err != nil {
		return err
	}
	l.start, l.offset, l.done = l.searched, l.offset+int64(len(l.line)), l.done+1
	l.line, l.decided, l.matches = nil, len(l.out), l.matches[:0]
	return nil
}

func (l *lines) restoreLineEnd() {
	switch l.lineEnd() {
	case 0:
		l.out = l.out[:l.decided+len(bytes.TrimSuffix(l.out[l.decided:], []byte{'\n'}))]
	case 2:
		l.out = withCarriageReturns(l.out, l.decided)
	}
}

// withCarriageReturns makes every line end from start on a CRLF.
// The converted text is built after the original, and then takes its place.
func withCarriageReturns(out []byte, start int) []byte {
	end := len(out)
	for part := range bytes.Lines(out[start:]) {
		text, isLine := bytes.CutSuffix(part, []byte{'\n'})
		out = core.AppendInSteps(out, text)
		if isLine && !bytes.HasSuffix(text, []byte{'\r'}) {
			out = append(out, '\r')
		}
		out = append(out, part[len(text):]...)
	}
	core.CopyInSteps(out[start:], out[end:])
	return out[:len(out)-(end-start)]
}

func (l *lines) fail(err error) error {
	l.out = l.out[:l.decided]
	rejection, rejected := errors.AsType[*fault.RejectError](err)
	if limit, ok := errors.AsType[*fault.LimitError](err); ok {
		limit.Offset += l.offset
	}
	switch {
	case !rejected:
		return err
	case l.config.Lines == config.FailLine:
		rejection.Line = l.done + 1
		if rejection.Stage <= 1 {
			rejection.Column = rejection.Offset + 1
			rejection.Offset += l.offset
		}
		return err
	case l.config.Lines == config.PassLine:
		l.out = core.AppendInSteps(l.out, l.line)
	}
	if stats := l.config.Stats; stats != nil {
		stats.RejectedLines.Add(1)
	}
	return nil
}

func (l *lines) dropDone() {
	if l.start > 0 {
		l.in = l.in[:copy(l.in, l.in[l.start:])]
		l.start, l.searched = 0, l.searched-l.start
	}
}

func (l *lines) Space(want int) []byte {
	l.dropDone()
	want = min(max(want, core.SmallWindow/2), core.ReadSize)
	if cap(l.in)-len(l.in) < want {
		l.in = resized(l.in, 2*len(l.in)+want)
	}
	if want == core.ReadSize {
		want = max(want, min(2*want, cap(l.in)-len(l.in)-core.Slack)) // as a plain stream does, to halve the reads
	}
	if want > core.SmallWindow && cap(l.out) < core.LargeWindow {
		l.out = resized(l.out, core.LargeWindow)
	}
	return l.in[len(l.in) : len(l.in)+want : len(l.in)+want]
}

// resized moves text to memory of at least the given size. Large sizes come from the pool of windows, and go back there.
func resized(text []byte, size int) (moved []byte) {
	if size > core.SmallWindow && size <= core.LargeWindow {
		moved = core.LargeWindows.Get().(*[core.LargeWindow]byte)[:len(text)]
	} else {
		moved = make([]byte, len(text), size)
	}
	core.CopyInSteps(moved, text)
	if cap(text) == core.LargeWindow {
		clear(text[:core.LargeWindow])
		core.LargeWindows.Put((*[core.LargeWindow]byte)(text[:core.LargeWindow]))
	}
	return moved
}

func (l *lines) Fill(n int, end bool) {
	l.in, l.ending = l.in[:len(l.in)+n], end
	l.dirty = max(l.dirty, len(l.in))
}

func (l *lines) Reset(presets map[string]string) {
	if cap(l.in) > core.LargeWindow {
		l.in = nil
	}
	clear(l.in[:min(l.dirty, cap(l.in))])
	*l = lines{
		record: l.record, shortcut: l.shortcut, config: l.config, presets: presets, in: l.in[:0], out: l.out[:0],
		listener: l.listener, collect: l.collect, matches: l.matches[:0],
	}
}

func (l *lines) Park(idle bool) {
	l.record.Reset(nil)
	l.record.Park(idle)
	if cap(l.matches) > core.SmallWindow/matchSize {
		l.matches = nil
	}
	l.dropGiven()
	if cap(l.out) > core.SmallWindow {
		l.out = resized(l.out, 0)
	}
	l.dropDone()
	if cap(l.in) > core.SmallWindow && len(l.in) <= core.SmallWindow/2 {
		l.in = resized(l.in, core.SmallWindow)
	}
}
