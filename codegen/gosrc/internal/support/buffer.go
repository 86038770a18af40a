package support

// Buffer is text that can grow at both ends: Memory[Head:End].
type Buffer struct {
	Memory    []byte
	Head, End int
}

// leastBuffer is the first size of a buffer.
const leastBuffer = 512

func (b *Buffer) text() []byte { return b.Memory[b.Head:b.End] }

func (b *Buffer) empty() { b.Head, b.End = 0, 0 }

// trim gives up the memory of a large buffer that holds little.
func (b *Buffer) trim(keep int) {
	if text := b.text(); len(b.Memory) > keep && len(text) < len(b.Memory)/8 {
		*b = Buffer{append([]byte(nil), text...), 0, len(text)}
	}
}

// reserve makes room before and after a buffer's text, unless that exceeds the stream's limit.
func (s *Stage) reserve(b *Buffer, before, after int) bool {
	if b.Head >= before && len(b.Memory)-b.End >= after {
		return true
	}
	if !s.checkHeld(before + after) {
		return false
	}
	text := b.text()
	size := len(text) + before + after
	if size > readSize {
		// Many large buffers that are used in turn must not add up.
		for i := range s.Buffers {
			s.Buffers[i].trim(readSize)
		}
	}
	spare := max(min(size, s.budget.limit-size), max(leastBuffer-size, 0))
	head := min(b.Head, spare/2)
	if before > 0 {
		head = before + spare/2
	}
	memory := make([]byte, size+spare)
	*b = Buffer{memory, head, head + copy(memory[head:], text)}
	return true
}

func (s *Stage) appendTo(b *Buffer, text []byte) bool {
	if !s.reserve(b, 0, len(text)) {
		return false
	}
	b.End += copy(b.Memory[b.End:], text)
	s.fuel -= min(len(text), fuelPerRound)
	return true
}

// join moves the text of from to the end of to. Copying the shorter keeps repeated prepending linear.
func (s *Stage) join(to, from *Buffer) bool {
	front, back := to.text(), from.text()
	if len(front) > 0 && len(back) <= max(len(front), leastBuffer) {
		from.empty()
		return s.appendTo(to, back)
	}
	if to.empty(); !s.reserve(from, len(front), 0) {
		return false
	}
	from.Head -= len(front)
	s.fuel -= min(copy(from.text(), front), fuelPerRound)
	*to, *from = *from, *to
	return true
}
