package redact

import (
	"bytes"
	"encoding/json"
	"math/bits"
	"strings"
)

// lexer follows the quotes of the current line, so that a mask can keep JSON valid. As JSON may follow any prefix
// in a log, and its strings never span lines, each line starts afresh. Only lines that need it are read.
type lexer struct {
	pos int64
	jsonLine

	maskedKeys int
	keysFrom   int64 // the start of the line where that count began
}

type jsonLine struct {
	length      int
	depth       int  // 0 outside strings, 1 in a string, 2 in a string of the JSON in that string, and so on
	members     uint // a bit for each depth, set once a key and its colon have stood there
	backslashes int  // just before pos
	afterString bool // a string has ended, and at most spaces have followed
	prose       bool // outside strings there is what JSON does not hold
	indented    bool // the line starts with a space or a bracket
	continues   bool // the line before it has left an array or a member open
}

// deepestString bounds the backslashes before a quote that is written.
const deepestString = 4

// advance reads on to an offset.
func (l *lexer) advance(in *window, to int64) {
	if to <= l.pos {
		return
	}
	text := in.slice(l.pos, to)
	if i := bytes.LastIndexByte(text, '\n'); i >= 0 {
		before := in.slice(max(l.pos+int64(i-len(`":\r`)), in.base), l.pos+int64(i))
		l.jsonLine, text = jsonLine{continues: leavesOpen(before)}, text[i+1:]
	}
	for _, b := range text {
		l.step(b)
	}
	l.pos = to
}

func leavesOpen(lineEnd []byte) bool {
	lineEnd = bytes.TrimSuffix(lineEnd, []byte("\r"))
	return bytes.HasSuffix(lineEnd, []byte(`":`)) || len(lineEnd) > 0 && strings.IndexByte("[{,", lineEnd[len(lineEnd)-1]) >= 0
}

func (l *jsonLine) step(b byte) {
	l.length++
	if l.length == 1 {
		l.indented = isBlank(b) || b == '['
	}
	switch {
	case b == '\\':
		l.backslashes++
		return
	case b == '"':
		// A quote within n strings has 2ⁿ-1 backslashes before it, after any that stand for backslashes.
		level := min(bits.TrailingZeros(^uint(l.backslashes)), deepestString)
		l.afterString = level < l.depth
		if l.afterString {
			l.depth = level
		} else {
			l.depth = level + 1
		}
		l.members &= 2<<level - 1
	case b == ':' && l.afterString:
		l.members |= 1 << l.depth
	case !isBlank(b):
		l.afterString = false
		l.prose = l.prose || l.depth == 0 && !inNumber(b) && strings.IndexByte("[]{},nulltruefalse", b) < 0
	}
	l.backslashes = 0
}

// inJSON reports whether the line so far looks like JSON, at the given depth of strings.
func (l *jsonLine) inJSON(depth int) bool {
	return l.members&(1<<depth) != 0 || depth == 0 && (l.indented || l.continues) && !l.prose
}

// quote returns a quote for the current depth.
func (l *jsonLine) quote() string {
	const deepestQuote = `\\\\\\\\\\\\\\\\\\\\\\\\\\\\\\\"`
	return deepestQuote[len(deepestQuote)-1<<l.depth:]
}

func isBlank(b byte) bool { return b == ' ' || b == '\t' }

func inNumber(b byte) bool { return isDigit(b) || b == '.' || b == '-' || b == '+' || b|0x20 == 'e' }

// longestNumber bounds how far from a find the ends of a JSON number are looked for.
const longestNumber = 64

// numberStart goes back from an offset to where a JSON number could start: after a colon, a comma or a bracket.
func numberStart(in *window, offset int64) (int64, bool) {
	start, least := offset, max(offset-longestNumber, in.base)
	for start > least && inNumber(in.at(start-1)) {
		start--
	}
	before := bytes.TrimRight(in.slice(max(start-lookBack/2, in.base), start), " \t\r\n")
	if len(before) == 0 || strings.IndexByte(":,[", before[len(before)-1]) < 0 {
		return 0, false
	}
	return start, start < in.end() && (isDigit(in.at(start)) || in.at(start) == '-')
}

// numberEnd returns the offset after the bytes that could go on a number.
func numberEnd(in *window, offset int64) int64 {
	for most := min(offset+longestNumber, in.end()); offset < most && inNumber(in.at(offset)); {
		offset++
	}
	return offset
}

// numberAround widens a find to the JSON number that it is a part of, if there is one.
func numberAround(in *window, find span) (span, bool) {
	if find.rule.kind == "ip" || find.end-find.start > longestNumber || numberEnd(in, find.start) < find.end {
		return find, false
	}
	start, ok := numberStart(in, find.start)
	end := numberEnd(in, find.end)
	if !ok || end < in.end() && strings.IndexByte(",]} \t\r\n\\\x1b", in.at(end)) < 0 {
		return find, false
	}
	number := in.slice(start, end)
	return span{start, end, find.rule}, bytes.Count(number, []byte(".")) < 2 && json.Valid(number)
}
