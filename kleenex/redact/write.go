package redact

import (
	"bytes"
	"strconv"
	"strings"
)

// writeLines masks each line of a find by itself, so that line ends and indentation stay.
func (s *stream) writeLines(find span) {
	for s.written < find.end {
		line := span{s.written, find.end, find.rule}
		text := s.in.slice(line.start, line.end)
		if i := indexLineEnd(text); i >= 0 {
			line.end, text = line.start+int64(i), text[:i]
		}
		if len(text) > 0 {
			s.writeLine(line, text)
		}
		rest := bytes.TrimLeft(s.in.slice(line.end, find.end), "\r\n \t")
		s.copyUpTo(find.end - int64(len(rest)))
	}
}

func indexLineEnd(text []byte) int {
	for i, b := range text {
		if b == '\n' || b == '\r' {
			return i
		}
	}
	return -1
}

// writeLine masks a find within one line. Only one that touches a quote or a backslash can break JSON.
// After a quote, only a secret can: an address or a token never holds just punctuation.
func (s *stream) writeLine(find span, text []byte) {
	near := s.in.slice(max(find.start-1, s.in.base), find.end)
	if bytes.IndexByte(text, '"') >= 0 || bytes.IndexByte(near, '\\') >= 0 || near[0] == '"' && find.rule.kind == "secret" {
		s.lexer.advance(&s.in, find.start)
		startsAsKey := s.lexer.length <= len(`{"`) && bytes.Contains(text, []byte(`":`))
		if s.lexer.inJSON(0) || startsAsKey || s.inFirstKey() {
			s.writeJSON(find)
			return
		}
	}
	s.writeMask(find)
}

// inFirstKey reports whether the line so far is a brace and the start of a string.
func (s *stream) inFirstKey() bool {
	start := s.lexer.pos - int64(s.lexer.length)
	return s.lexer.depth > 0 && s.lexer.length < lookBack && bytes.HasPrefix(s.in.from(start), []byte(`{"`))
}

// writeJSON masks the strings and numbers in a find one by one, and leaves the punctuation between them.
// It starts and ends no mask within an escape.
func (s *stream) writeJSON(find span) {
	l := &s.lexer
	if l.depth > 0 && l.backslashes%2 == 1 {
		_, length := decodeBackslash(s.in.slice(find.start-1, find.end))
		s.copyUpTo(find.start + int64(max(length-1, 0)))
	}
	for s.written < find.end {
		l.advance(&s.in, s.written)
		text := s.in.slice(s.written, find.end)
		part := span{s.written, s.written + int64(valueLength(text, l.depth > 0)), find.rule}
		switch value := string(text[:part.end-part.start]); {
		case value == "":
			s.copyUpTo(s.written + 1)
		case l.depth > 0:
			s.writeMask(part)
		case value == "null" || value == "true" || value == "false":
			s.copyUpTo(part.end)
		case inNumber(value[0]):
			s.writeQuoted(part)
		default:
			s.writeMask(part)
		}
	}
}

// valueLength returns how much of text is the rest of a string, in whole escapes, or else a bare value.
func valueLength(text []byte, inString bool) int {
	for i := 0; i < len(text); i++ {
		switch b := text[i]; {
		case b == '"' || !inString && strings.IndexByte("{}[],: \t", b) >= 0:
			return i
		case b == '\\' && inString && i+1 == len(text):
			return i
		case b == '\\' && inString:
			i++
		}
	}
	return len(text)
}

func (s *stream) writeQuoted(number span) {
	quote := s.lexer.quote()
	s.out = append(s.out, quote...)
	s.writeMask(number)
	s.out = append(s.out, quote...)
}

// writeMask writes the mask for a find, and then any terminal codes that were in it.
func (s *stream) writeMask(find span) {
	value := s.in.slice(find.start, find.end)
	s.out = s.masker.append(s.out, value, find.rule)
	s.written = find.end
	if bytes.HasPrefix(s.in.from(find.end), []byte(`":`)) {
		s.numberKey(find)
	}
	for {
		i := bytes.IndexByte(value, esc)
		if i < 0 {
			return
		}
		_, length := decodeTerminalCode(value[i:])
		s.out = append(s.out, value[i:i+max(length, 0)]...)
		value = value[i+max(length, 1):]
	}
}

// numberKey keeps masked keys apart, as in {"[email]":1,"[email]#2":2}: a reader of JSON would drop one of two.
func (s *stream) numberKey(find span) {
	l := &s.lexer
	l.advance(&s.in, find.start)
	if l.depth != 1 || s.masker.mask == MaskHMAC {
		return
	}
	// The count runs on over the indented lines of one document.
	if line := l.pos - int64(l.length); !l.indented && line != l.keysFrom {
		l.maskedKeys, l.keysFrom = 0, line
	}
	l.maskedKeys++
	if l.maskedKeys > 1 {
		s.out = strconv.AppendInt(append(s.out, '#'), int64(l.maskedKeys), 10)
	}
}
