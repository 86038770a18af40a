package lines

import "github.com/kxrun/kx/internal/core"

// matchSize is the memory that a match takes while it waits for the end of its line.
const matchSize = 56

// KleenexListen is for core.Listen. Matches wait until their line has matched, as its output does.
func (l *lines) KleenexListen(f func(core.Match)) {
	l.listener = f
	if f == nil {
		core.Listen(l.record, nil)
		return
	}
	if l.collect == nil {
		l.collect = func(m core.Match) { l.matches = append(l.matches, m) }
	}
	core.Listen(l.record, l.collect)
}

// reportMatches gives the matches of the running line their places in the stream.
func (l *lines) reportMatches() {
	text := int64(len(l.line) - l.lineEnd())
	// The program saw "\n" after the text, whatever the line ends in.
	inStream := func(offset int64) int64 {
		if offset > text {
			offset = int64(len(l.line))
		}
		return l.offset + offset
	}
	for _, m := range l.matches {
		m.Line = l.done + 1
		if m.Stage <= 1 {
			m.Start, m.End = inStream(m.Start), inStream(m.End)
			m.Column = m.Start - l.offset + 1
		}
		l.listener(m)
	}
}
