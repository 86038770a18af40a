package core

import (
	goruntime "runtime"
	"sync"
)

// Buffer is text that can grow at both ends. Unless it has no memory, native code may read and write past its end.
type Buffer struct {
	Memory []byte // ends with the text
	Head   int    // where the text starts
}

// A buffer starts with memory from a pool, unless the program has very many.
const (
	pooledBuffer = 16 << 10
	leastBuffer  = 512
	mostPooled   = 24
)

var pooledBuffers = sync.Pool{New: func() any { return new([pooledBuffer]byte) }}

// Text returns what the buffer holds.
func (b *Buffer) Text() []byte { return b.Memory[b.Head:] }

// Empty keeps the memory.
func (b *Buffer) Empty() { b.Memory, b.Head = b.Memory[:0], 0 }

// take empties the buffer, and returns its text, which lasts until the buffer is written again.
func (b *Buffer) take() []byte {
	text := b.Text()
	b.Empty()
	return text
}

// trim gives up the memory of a large buffer that holds little.
func (b *Buffer) trim(keep int) {
	if text := b.Text(); cap(b.Memory) > keep && len(text) < cap(b.Memory)/4 {
		old := b.Memory
		*b = Buffer{}
		if len(text) > 0 {
			b.Memory = append(make([]byte, 0, len(text)+Slack), text...)
		}
		if cap(old) == pooledBuffer {
			pooledBuffers.Put((*[pooledBuffer]byte)(old[:pooledBuffer]))
		}
	}
}

// NeedBuffers makes sure that there are at least n buffers.
func (s *Stage) NeedBuffers(n int) {
	for len(s.Buffers) < n {
		s.Buffers = append(s.Buffers, Buffer{})
	}
}

// reserve makes room before and after a buffer's text, unless that exceeds the stream's limit.
func (s *Stage) reserve(b *Buffer, before, after int) bool {
	if b.Head >= before && cap(b.Memory)-len(b.Memory)-Slack >= after {
		return true
	}
	if before+after > 0 && !s.checkHeld(before+after) {
		return false
	}
	text := b.Text()
	size := len(text) + before + after
	if size > ReadSize {
		// Many large buffers that are used in turn must not add up.
		for i := range s.Buffers {
			s.Buffers[i].trim(ReadSize)
		}
	}
	spare := max(min(size, s.Budget.Limit-size), max(leastBuffer-size-Slack, 0))
	head := min(b.Head, spare/2)
	if before > 0 {
		head = before + spare/2
	}
	var memory []byte
	if capacity := size + spare + Slack; capacity <= pooledBuffer && len(s.Buffers) <= mostPooled {
		memory = pooledBuffers.Get().(*[pooledBuffer]byte)[:head+len(text)]
	} else {
		memory = make([]byte, head+len(text), capacity)
	}
	CopyInSteps(memory[head:], text)
	*b = Buffer{memory, head}
	return true
}

func (s *Stage) appendTo(b *Buffer, text []byte) bool {
	if !s.reserve(b, 0, len(text)) {
		return false
	}
	end := len(b.Memory)
	b.Memory = b.Memory[:end+len(text)]
	CopyInSteps(b.Memory[end:], text)
	s.Fuel -= len(text)
	return true
}

// join moves the text of from to the end of to. Copying the shorter keeps repeated prepending linear.
func (s *Stage) join(to, from *Buffer) bool {
	front, back := to.Text(), from.Text()
	if len(front) > 0 && len(back) <= max(len(front), leastBuffer) {
		from.Empty()
		return s.appendTo(to, back)
	}
	to.Empty()
	if len(front) > 0 && !s.reserve(from, len(front), 0) {
		return false
	}
	from.Head -= len(front)
	CopyInSteps(from.Text(), front)
	s.Fuel -= len(front)
	*to, *from = *from, *to
	return true
}

// CopyInSteps copies to the same or a lower address, or between different slices.
// One long copy could not be preempted, and would hold up the garbage collector.
func CopyInSteps(to, from []byte) {
	const step = 256 << 10
	for len(from) > step {
		copy(to, from[:step])
		to, from = to[step:], from[step:]
		goruntime.Gosched()
	}
	copy(to, from)
}

// AppendInSteps is append for texts of any length.
func AppendInSteps(to, from []byte) []byte {
	if len(to)+len(from) <= ReadSize {
		return append(to, from...)
	}
	if cap(to)-len(to) < len(from) {
		grown := make([]byte, len(to), len(to)+max(len(to), len(from)))
		CopyInSteps(grown, to)
		to = grown
	}
	CopyInSteps(to[len(to):len(to)+len(from)], from)
	return to[:len(to)+len(from)]
}
