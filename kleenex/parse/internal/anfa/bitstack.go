package anfa

// pageWords bounds a page, so that a long log is never copied and its end can be freed.
const pageWords = 1 << 13

// bitStack is a packed sequence of bits that is pushed first, and then read and truncated.
type bitStack struct {
	pages [][]uint64
	len   int64
}

// push adds the first n bits of words, in which no later bit is set.
func (s *bitStack) push(words []uint64, n int) {
	for i, word := range words {
		s.pushWord(word, min(n-64*i, 64))
	}
}

func (s *bitStack) pushWord(word uint64, n int) {
	used := int(s.len % 64)
	s.len += int64(n)
	last := len(s.pages) - 1
	if used > 0 {
		page := s.pages[last]
		page[len(page)-1] |= word << used
		if used+n <= 64 {
			return
		}
		word >>= 64 - used
	}
	switch {
	case last < 0:
		s.pages = append(s.pages, []uint64{word})
	case len(s.pages[last]) == pageWords:
		s.pages = append(s.pages, append(make([]uint64, 0, pageWords), word))
	default:
		s.pages[last] = append(s.pages[last], word)
	}
}

func (s *bitStack) at(i int64) int {
	word := uint64(i) / 64
	return int(s.pages[word/pageWords][word%pageWords] >> (uint64(i) % 64) & 1)
}

func (s *bitStack) truncate(n int64) {
	s.len = n
	for last := len(s.pages) - 1; last >= 0 && int64(last)*pageWords*64 >= n; last-- {
		s.pages[last], s.pages = nil, s.pages[:last]
	}
}
