package parallel

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"time"
)

// Note [Reading ahead]
//
// A call of Read cannot be interrupted. If it waited for input while an earlier piece was rejected, the error would be
// held up for as long, and so would the output for a prompt that ends no line. So a read that may wait is made only
// when all input so far is settled, as on one core. A file, a pipe or a socket is asked whether it has input. Any other
// reader is taken to have more if it has filled all the room that it was last given.

const (
	// patience is how long a pipe is watched before the worker looks whether the run has ended.
	patience = time.Millisecond
	// firstPiece is small, so that a short input takes little memory and a long one soon has a state to guess.
	firstPiece = 4 << 10
	// mostEmptyReads is as in package bufio.
	mostEmptyReads = 100
)

var errBadRead = errors.New("the reader returned an impossible count")

// source cuts the input into pieces.
type source struct {
	reader   io.Reader
	hasInput func(wait time.Duration) bool // nil if the reader cannot be asked
	flowing  bool                          // the last read filled its room
	wasFull  bool                          // the last piece did, so the input does not keep the workers waiting
	size     int                           // of the next piece
	fullSize int
	rest     []byte // what came after the last line end of the last piece
}

func newSource(r io.Reader, size int) source {
	return source{reader: r, hasInput: poller(r), size: min(firstPiece, size), fullSize: size}
}

// fill reads a piece, which may be empty unless all input so far is settled. It reports whether the next call
// must wait for that.
func (s *source) fill(p *piece, isIdle bool) (mustPause bool) {
	// The odd byte keeps a reader from running dry exactly at the end of the room, as it would after a round number.
	room := s.size + 1
	if cap(p.input) < len(s.rest)+room {
		p.input = make([]byte, 0, 2*room+len(s.rest))
	}
	p.input = append(p.input, s.rest...)
	start := len(p.input)
	s.rest = s.rest[:0]
	mayWait, wait := isIdle && start == 0, patience
	if isIdle {
		wait = 0
	}
	for len(p.input) < start+room && p.after == nil && (mayWait || s.isReady(wait)) {
		var n int
		n, p.after = s.read(p.input[len(p.input) : start+room])
		p.input = p.input[:len(p.input)+n]
		mayWait, wait = false, 0
	}
	if p.after != nil {
		return true
	}
	s.wasFull = len(p.input) == start+room
	if s.wasFull {
		s.size = min(4*s.size, s.fullSize)
	}
	cut := bytes.LastIndexByte(p.input, '\n') + 1
	if cut == 0 && (isIdle || len(p.input) >= room) {
		cut = len(p.input)
	}
	p.input, s.rest = p.input[:cut], append(s.rest, p.input[cut:]...)
	return s.hasInput == nil && !s.flowing
}

func (s *source) isReady(wait time.Duration) bool {
	if s.hasInput == nil {
		return s.flowing
	}
	return s.hasInput(wait)
}

func (s *source) takeRest() []byte {
	rest := s.rest
	s.rest = nil
	return rest
}

// read returns some input, or an error.
func (s *source) read(room []byte) (int, error) {
	for range mostEmptyReads {
		n, err := s.reader.Read(slices.Clip(room))
		if n < 0 || n > len(room) {
			return 0, errBadRead
		}
		if n > 0 || err != nil {
			s.flowing = n == len(room)
			return n, err
		}
	}
	return 0, io.ErrNoProgress
}
