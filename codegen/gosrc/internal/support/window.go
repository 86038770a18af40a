package support

import (
	"bytes"
	"sync"
)

const (
	// readSize is the most input that is read at once, and that a round takes.
	readSize = 64 << 10
	// smallWindow is what a stream keeps while it waits for little input.
	smallWindow = 4 << 10
)

// blocks holds only zeros: a reader sees the memory that it is asked to fill.
var blocks = sync.Pool{New: func() any { return new(Block) }}

func (s *Stage) offset() int64 { return s.base + int64(s.cursor) }

// countLines is put off until the input is dropped, so that a single record never pays for it.
func (s *Stage) countLines() {
	read := s.in[s.counted:s.cursor]
	if n := bytes.Count(read, []byte{'\n'}); n > 0 {
		s.lines += int64(n)
		s.lineStart = s.base + int64(s.counted+bytes.LastIndexByte(read, '\n')+1)
	}
	s.counted = s.cursor
}

// gap returns the part of the input from a mark to the next that is needed: all or nothing.
func (s *Stage) gap(now *state, mark int) []byte {
	if now.needed[mark] == 0 {
		return nil
	}
	if mark+1 < len(now.needed) {
		return s.in[s.Slots[EchoSlot+1+mark]:s.Slots[EchoSlot+2+mark]]
	}
	return s.in[s.Slots[EchoSlot+1+mark] : s.cursor-now.behind]
}

// retained returns how much of the input that has been read must be kept.
func (s *Stage) retained() int {
	now := &s.machine.states[s.state]
	n := now.behind
	for mark := range now.needed {
		n += len(s.gap(now, mark))
	}
	return n
}

func (s *Stage) Space(want int) []byte {
	s.makeSpace(min(max(want, 1), readSize), len(s.in) < len(Block{}))
	end := len(s.in)
	if end > smallWindow {
		end = min(s.end+readSize, end-Slack-1)
	}
	return s.in[s.end:end:end]
}

// makeSpace drops the input that is no longer needed, and moves to a window of the right size.
func (s *Stage) makeSpace(want int, preferSmall bool) {
	s.countLines()
	kept := s.retained()
	switch need := kept + want + Slack + 1; {
	case kept+want <= smallWindow && preferSmall:
		if s.small == nil {
			s.small = make([]byte, smallWindow)
		}
		s.moveTo(s.small)
	case need <= len(Block{}) && len(s.in) != len(Block{}):
		s.moveTo(blocks.Get().(*Block)[:])
	case need <= len(Block{}):
		s.moveTo(s.in)
	case need > len(s.in) || need+kept/4 > len(s.in) && s.end+need-kept > len(s.in) || need < len(s.in)/8:
		s.moveTo(make([]byte, need+max(min(kept, s.budget.limit-kept), kept/4)))
	case s.end+need-kept > len(s.in):
		s.moveTo(s.in)
	}
}

// moveTo packs the input that a hungry stream needs at the start of a window.
func (s *Stage) moveTo(to []byte) {
	now, end := &s.machine.states[s.state], 0
	for mark := range now.needed {
		gap := s.gap(now, mark)
		s.Slots[EchoSlot+1+mark] = uint(end)
		end += copy(to[end:], gap)
	}
	end += copy(to[end:], s.in[s.cursor-now.behind:s.cursor])
	if len(s.in) == 0 || &to[0] != &s.in[0] {
		if s.wipe(); len(s.in) == len(Block{}) {
			blocks.Put((*Block)(s.in))
		}
		s.in = to
	}
	s.base += int64(s.cursor - end)
	s.cursor, s.end, s.counted, s.dirty = end, end, end, max(s.dirty, end)
	s.Slots[EchoSlot] = uint(s.front())
}

// widen moves from the small window to a block, which the printed code needs.
func (s *Stage) widen() {
	block := blocks.Get().(*Block)
	copy(block[:], s.in[:s.end])
	s.wipe()
	s.in, s.dirty = block[:], s.end
}

// wipe clears a window that will be used again.
func (s *Stage) wipe() {
	if len(s.in) <= len(Block{}) {
		clear(s.in[:s.dirty])
	}
	s.dirty = 0
}

func (s *Stage) resetWindow() {
	if s.wipe(); len(s.in) > len(Block{}) {
		s.in = nil
	}
	s.cursor, s.end, s.counted, s.Slots[EchoSlot] = 0, 0, 0, 0
	s.base, s.lines, s.lineStart = 0, 0, 0
}
