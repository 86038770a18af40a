package runtime

import (
	goruntime "runtime"
	"sync"

	"github.com/kxrun/kx/amd64"
)

// buffer is text that can grow at both ends. Unless it has no memory, native code may read and write past its end.
type buffer struct {
	memory []byte
	head   int
}

// A buffer starts with memory from a pool, unless the program has very many.
const (
	pooledBuffer = 16 << 10
	leastBuffer  = 512
)

var pooledBuffers = sync.Pool{New: func() any { return new([pooledBuffer]byte) }}

func (b *buffer) text() []byte { return b.memory[b.head:] }

func (b *buffer) clear() { b.memory, b.head = b.memory[:0], 0 }

// trim gives up the memory of a large buffer that holds little.
func (b *buffer) trim(keep int) {
	if text := b.text(); cap(b.memory) > keep && len(text) < cap(b.memory)/4 {
		old := b.memory
		if *b = (buffer{}); len(text) > 0 {
			b.memory = append(make([]byte, 0, len(text)+amd64.Slack), text...)
		}
		if cap(old) == pooledBuffer {
			pooledBuffers.Put((*[pooledBuffer]byte)(old[:pooledBuffer]))
		}
	}
}

func (s *stage) needBuffers(n int) {
	for len(s.buffers) < n {
		s.buffers = append(s.buffers, buffer{})
	}
}

// reserve makes room before and after a buffer's text, unless that exceeds the stream's limit.
func (s *stage) reserve(b *buffer, before, after int) bool {
	if b.head >= before && cap(b.memory)-len(b.memory)-amd64.Slack >= after {
		return true
	}
	if before+after > 0 && !s.checkHeld(before+after) {
		return false
	}
	text := b.text()
	size := len(text) + before + after
	if size > blockSize {
		// Many large buffers that are used in turn must not add up.
		for i := range s.buffers {
			s.buffers[i].trim(blockSize)
		}
	}
	spare := max(min(size, s.config.Limits.Buffer-size), leastBuffer-size-amd64.Slack, 0)
	head := min(b.head, spare/2)
	if before > 0 {
		head = before + spare/2
	}
	var memory []byte
	if capacity := size + spare + amd64.Slack; capacity <= pooledBuffer && len(s.buffers) <= amd64.MaxBuffers {
		memory = pooledBuffers.Get().(*[pooledBuffer]byte)[:head+len(text)]
	} else {
		memory = make([]byte, head+len(text), capacity)
	}
	copyInSteps(memory[head:], text)
	*b = buffer{memory, head}
	return true
}

func (s *stage) appendTo(b *buffer, text []byte) bool {
	if !s.reserve(b, 0, len(text)) {
		return false
	}
	end := len(b.memory)
	b.memory = b.memory[:end+len(text)]
	copyInSteps(b.memory[end:], text)
	s.fuel -= len(text)
	return true
}

// join moves the text of from to the end of to. Copying the shorter keeps repeated prepending linear.
func (s *stage) join(to, from *buffer) bool {
	front, back := to.text(), from.text()
	if len(front) > 0 && len(back) <= max(len(front), leastBuffer) {
		from.clear()
		return s.appendTo(to, back)
	}
	if to.clear(); len(front) > 0 && !s.reserve(from, len(front), 0) {
		return false
	}
	from.head -= len(front)
	copyInSteps(from.text(), front)
	s.fuel -= len(front)
	*to, *from = *from, *to
	return true
}

// copyInSteps copies to the same or a lower address, or between different slices.
// One long copy could not be preempted, and would hold up the garbage collector.
func copyInSteps(to, from []byte) {
	const step = 256 << 10
	for len(from) > step {
		copy(to, from[:step])
		to, from = to[step:], from[step:]
		goruntime.Gosched()
	}
	copy(to, from)
}

// appendInSteps is append for texts of any length.
func appendInSteps(to, from []byte) []byte {
	if len(to)+len(from) <= blockSize {
		return append(to, from...)
	}
	if cap(to)-len(to) < len(from) {
		grown := make([]byte, len(to), len(to)+max(len(to), len(from)))
		copyInSteps(grown, to)
		to = grown
	}
	copyInSteps(to[len(to):len(to)+len(from)], from)
	return to[:len(to)+len(from)]
}
