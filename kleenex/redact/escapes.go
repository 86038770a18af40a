package redact

import (
	"bytes"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// Note [Escapes]
//
// The rules know plain text. To see through escapes, each stretch that holds one is decoded and scanned as an input
// of its own, and its finds are mapped back. A stretch ends where its encoding must end: a string at a bare quote,
// a part of a URL at a space or an ampersand. In
//
//	{"url":"/in?next=%2Fa%3Fpin%3D1234&page=2","n":1}
//
// the stretch is "/in?next=/a?pin=1234. So a find never takes half an escape, or the quote that ends its string.
//
// The plain searches read the same text too. They hold back what could still become a secret, such as "bob" before
// "\u0040example.com", so nothing has been written that the first escape of a stretch could turn into one.

// escaping is a way to write characters.
type escaping struct {
	lead byte
	ends string // the bytes that end a stretch
	// decode reads the escape that src starts with. Its length is 0 if there is none, and cutShort if more must come.
	decode func(src []byte) (char rune, length int)
}

const (
	cutShort = -1
	noChar   = -1
	// rawByte, added to a byte, stands for that byte itself rather than for a character.
	rawByte = 1 << 24
)

var (
	terminalCodes = &escaping{lead: esc, decode: decodeTerminalCode}

	escapings = []*escaping{
		{'\\', "\"\n", decodeBackslash},
		{'%', "\"\n\r\t &", decodePercent},
		{'&', "\"\n<>", decodeEntity},
		{'#', "\"\n", decodeSyslog},
	}
)

// decodeAll appends the meaning of src to dst. It reads all but an escape that is cut short, unless src is the end.
func (e *escaping) decodeAll(dst, src []byte, end bool, offsets *offsetMap) (_ []byte, read int) {
	for read < len(src) {
		plain := bytes.IndexByte(src[read:], e.lead)
		if plain < 0 {
			plain = len(src) - read
		}
		dst = append(dst, src[read:read+plain]...)
		offsets.copied(plain)
		read += plain
		if read == len(src) {
			break
		}
		char, length := e.decode(src[read:])
		if length == cutShort && !end {
			break
		}
		if length <= 0 {
			dst = append(dst, e.asText())
			offsets.copied(1)
			read++
			continue
		}
		old := len(dst)
		switch {
		case char >= rawByte:
			dst = append(dst, byte(char))
		case char != noChar:
			dst = utf8.AppendRune(dst, char)
		}
		offsets.replaced(length, len(dst)-old)
		read += length
	}
	return dst, read
}

// asText is what a lead stands for that starts no escape. No ESC may reach a search, where it would start a mark.
func (e *escaping) asText() byte {
	if e.lead == esc {
		return 0x1a
	}
	return e.lead
}

// longestTerminalCode is ample for a foreground and a background colour of 24 bits.
const longestTerminalCode = 64

// decodeTerminalCode drops a change of colour, which may stand within a word. Any other code parts words.
func decodeTerminalCode(src []byte) (rune, int) {
	if len(src) < 3 && (len(src) < 2 || src[1] == '[' || src[1] == '(') {
		return 0, cutShort
	}
	if src[1] == '(' && src[2] == 'B' { // part of what "tput sgr0" writes
		return noChar, 3
	}
	for i := 2; src[1] == '[' && i < longestTerminalCode; i++ {
		switch {
		case i == len(src):
			return 0, cutShort
		case src[i] == 'm' || src[i] == 'K':
			return noChar, i + 1
		case 'A' <= src[i] && src[i] <= 'Z' || 'a' <= src[i] && src[i] <= 'z':
			return ' ', i + 1
		case src[i] < '0' || src[i] > '?':
			return 0, 0
		}
	}
	return 0, 0
}

func decodePercent(src []byte) (rune, int) { return number(src, 1, 2, 16, rawByte) }

// decodeSyslog reads a control character as rsyslog writes it: #012 for a newline, #033 for ESC.
func decodeSyslog(src []byte) (rune, int) {
	if len(src) > 1 && src[1] != '0' || len(src) > 2 && src[2] > '3' {
		return 0, 0
	}
	return number(src, 1, 3, 8, rawByte)
}

func decodeBackslash(src []byte) (rune, int) {
	if len(src) < 2 {
		return 0, cutShort
	}
	if i := strings.IndexByte(`"'\/nrtbfe`, src[1]); i >= 0 {
		return rune("\"'\\/\n\r\t\b\f\x1b"[i]), 2
	}
	switch src[1] {
	case 'x':
		return number(src, 2, 2, 16, rawByte)
	case '0', '1', '2', '3':
		return number(src, 1, 3, 8, rawByte)
	case 'u':
		return decodeUTF16(src)
	}
	return 0, 0
}

func decodeUTF16(src []byte) (rune, int) {
	first, length := number(src, 2, 4, 16, 0)
	if length <= 0 || !utf16.IsSurrogate(first) {
		return first, length
	}
	if rest := src[length:]; strings.HasPrefix(`\u`, string(rest[:min(len(rest), 2)])) {
		second, n := number(rest, 2, 4, 16, 0)
		if n == cutShort {
			return 0, cutShort
		}
		if n > 0 {
			return utf16.DecodeRune(first, second), length + n
		}
	}
	return utf8.RuneError, length
}

// number reads an escape that has so many digits after its first bytes, and adds an offset to their value.
func number(src []byte, skip, digits int, base, offset rune) (rune, int) {
	var value rune
	for i := skip; i < skip+digits; i++ {
		if i >= len(src) {
			return 0, cutShort
		}
		digit := digitValue(src[i])
		if digit >= base {
			return 0, 0
		}
		value = value*base + digit
	}
	return value + offset, skip + digits
}

// digitValue counts on from 10 for the letters, and is 36 for any other byte.
func digitValue(b byte) rune {
	switch {
	case isDigit(b):
		return rune(b - '0')
	case 'a' <= b|0x20 && b|0x20 <= 'z':
		return rune(b|0x20-'a') + 10
	}
	return 36
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

const longestEntity = len("&#x10ffff;")

var entities = map[string]rune{"quot": '"', "apos": '\'', "amp": '&', "lt": '<', "gt": '>'}

func decodeEntity(src []byte) (rune, int) {
	i := 1
	for i < len(src) && i < longestEntity && (digitValue(src[i]) < 36 || src[i] == '#') {
		i++
	}
	if i == len(src) {
		return 0, cutShort
	}
	name := src[1:i]
	if src[i] != ';' || len(name) < 2 {
		return 0, 0
	}
	if char, ok := entities[string(name)]; ok {
		return char, i + 1
	}
	if name[0] != '#' {
		return 0, 0
	}
	digits, base := name[1:], 10
	if digits[0]|0x20 == 'x' {
		digits, base = digits[1:], 16
	}
	char, err := strconv.ParseUint(string(digits), base, 21)
	if err != nil {
		return 0, 0
	}
	return rune(char), i + 1
}

// decoder scans the stretches of a text that hold one kind of escape. See Note [Escapes].
type decoder struct {
	*escaping
	depth   int
	inner   *scanner // made for the first stretch
	offsets offsetMap
	decoded []byte

	pos          int64 // how much of the text has been dealt with
	within       bool
	start, first int64 // of the latest stretch, and of its first escape
	floor        int64 // the end of the stretch before it
}

func (d *decoder) reset() {
	if d.within {
		d.inner.reset()
	}
	d.pos, d.within, d.floor, d.decoded = 0, false, 0, emptied(d.decoded)
}

// advance scans the text that is new, and returns the offset before which it will add no find.
func (d *decoder) advance(s *scanner) (int64, error) {
	for d.within || d.enter(s) {
		src, end := s.text.from(d.pos), s.ended
		if n := d.stretchEnd(src); n >= 0 {
			src, end = src[:n], true
		}
		var n int
		d.decoded, n = d.decodeAll(d.decoded[:0], src, end, &d.offsets)
		d.pos += int64(n)
		decided, err := d.inner.write(d.decoded, end)
		if err != nil {
			return 0, err
		}
		for _, find := range d.inner.found {
			// What ends before the first escape is for the plain searches, which know more of what is around it.
			if to := d.start + d.offsets.end(find.end); to > d.first {
				s.add(d.start+d.offsets.start(find.start), to, find.rule)
			}
		}
		d.inner.found = d.inner.found[:0]
		if !end {
			upTo := d.start + d.offsets.start(decided)
			d.offsets.forget(decided)
			return upTo, nil
		}
		d.inner.reset()
		d.within, d.floor = false, d.pos
	}
	if d.pos < s.text.end() {
		// An escape is cut short. The plain searches have taken its lead for the end of a word, which it may not be.
		return d.stretchStart(s), nil
	}
	return d.pos, nil
}

// enter looks for the next escape, and goes back to the byte that starts its stretch.
func (d *decoder) enter(s *scanner) bool {
	for ; ; d.pos++ {
		i := bytes.IndexByte(s.text.from(d.pos), d.lead)
		if i < 0 {
			d.pos = s.text.end()
			return false
		}
		d.pos += int64(i)
		_, length := d.decode(s.text.from(d.pos))
		if length == cutShort && !s.ended {
			return false
		}
		if length > 0 {
			break
		}
	}
	d.first, d.start = d.pos, d.stretchStart(s)
	if d.inner == nil {
		d.inner = newScanner(s.r, d.depth)
	}
	d.offsets.reset()
	d.pos, d.within = d.start, true
	return true
}

// stretchStart returns where the stretch starts whose first escape is at pos.
func (d *decoder) stretchStart(s *scanner) int64 {
	least := max(d.pos-lookBack, d.floor)
	return least + int64(max(bytes.LastIndexAny(s.text.slice(least, d.pos), d.ends), 0))
}

// stretchEnd returns where in src, the text from pos on, the stretch ends; or -1.
func (d *decoder) stretchEnd(src []byte) int {
	from := int(max(d.first-d.pos, 0))
	for {
		i := bytes.IndexAny(src[from:], d.ends)
		if i < 0 {
			return -1
		}
		i += from
		if d.lead != '\\' || src[i] != '"' || backslashesBefore(src, i)%2 == 0 {
			return i
		}
		from = i + 1
	}
}

func backslashesBefore(text []byte, i int) int {
	n := 0
	for n < i && text[i-n-1] == '\\' {
		n++
	}
	return n
}
