package main

import (
	"errors"
	"io"

	"github.com/kxrun/kx/cmd/kxrun/internal/sniff"
)

// tap passes reads straight through, and notes what messages need to know about the bytes.
type tap struct {
	source io.Reader
	count  int64  // of the bytes that have been passed on
	head   []byte // the first bytes of the source; a peek puts it ahead of count
	ended  bool   // a peek has found the end, for which a terminal must not be asked again

	watchers []watcher
}

// watcher sees each piece before it is passed on, and may fail the read.
type watcher func(piece []byte, ended bool) error

func (t *tap) Read(p []byte) (int, error) {
	n, err := t.next(p)
	t.count += int64(n)
	for _, watch := range t.watchers {
		if err := watch(p[:n], errors.Is(err, io.EOF)); err != nil {
			return 0, err
		}
	}
	return n, err
}

func (t *tap) next(p []byte) (int, error) {
	if t.count < int64(len(t.head)) {
		return copy(p, t.head[t.count:]), nil
	}
	if t.ended {
		return 0, io.EOF
	}
	n, err := t.source.Read(p)
	if room := sniff.HeadSize - len(t.head); room > 0 {
		t.head = append(t.head, p[:min(n, room)]...)
	}
	return n, err
}

// peekWhile adds to the head for as long as it is too short to tell. It must come before the first Read.
func (t *tap) peekWhile(isTooShort func(head []byte) bool) error {
	for !t.ended && isTooShort(t.head) {
		more := make([]byte, 512)
		n, err := t.source.Read(more)
		t.head, t.ended = append(t.head, more[:n]...), errors.Is(err, io.EOF)
		if err != nil && !t.ended {
			return err
		}
	}
	return nil
}

// format waits for no byte that it can do without, so that a prompt is not held back.
func (t *tap) format() (sniff.Format, error) {
	err := t.peekWhile(func(head []byte) bool {
		_, sure := sniff.Of(head, false)
		return !sure
	})
	format, _ := sniff.Of(t.head, t.ended)
	return format, err
}
