package decode

import (
	"bytes"
	"fmt"

	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/transform"
)

// Error reports input that is not in the encoding.
type Error struct {
	Encoding     string
	Line, Column int64 // from 1; the column counts bytes of UTF-8
	Offset       int64 // from 0, in the bytes before they were decoded
}

func (e *Error) Error() string {
	return fmt.Sprintf("%d:%d: the input is not valid %s at byte %d", e.Line, e.Column, e.Encoding, e.Offset)
}

const replacement = "\ufffd"

// strict is a decoder that fails where the one within puts a replacement character that the input did not have.
//
// To tell the two apart, a second decoder goes over the same block with room for only the text before the character.
// It stops at the bytes that the character came from: in UTF-16BE, "ff fd" there is genuine and "d8 00" is not.
type strict struct {
	transform.Transformer
	second    transform.Transformer
	hasShifts bool   // the decoders have a state, so the second must see every block
	genuine   []byte // the replacement character in this encoding, if it has one
	place     Error
}

func newStrict(e *Encoding, offset int64) *strict {
	s := &strict{
		Transformer: e.codec.NewDecoder(),
		second:      e.codec.NewDecoder(),
		hasShifts:   e.codec == japanese.ISO2022JP,
		place:       Error{e.name, 1, 1, offset},
	}
	if genuine, err := e.codec.NewEncoder().Bytes([]byte(replacement)); err == nil {
		s.genuine = genuine
	}
	return s
}

func (s *strict) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	nDst, nSrc, err = s.Transformer.Transform(dst, src, atEOF)
	goodDst, goodSrc := s.goodPart(dst[:nDst], src[:nSrc])
	text := dst[:goodDst]
	s.place.Offset += int64(goodSrc)
	if i := bytes.LastIndexByte(text, '\n'); i >= 0 {
		s.place.Line += int64(bytes.Count(text, []byte{'\n'}))
		s.place.Column = int64(len(text) - i)
	} else {
		s.place.Column += int64(len(text))
	}
	if goodDst < nDst {
		return goodDst, goodSrc, &s.place
	}
	return nDst, nSrc, err
}

// goodPart returns how much of text, and of the raw bytes that it was decoded from, comes before the first fault.
// The second decoder writes over text what is there already.
func (s *strict) goodPart(text, raw []byte) (nText, nRaw int) {
	for {
		next := bytes.Index(text[nText:], []byte(replacement))
		if next < 0 {
			break
		}
		_, n, _ := s.second.Transform(text[nText:nText+next], raw[nRaw:], true)
		nText, nRaw = nText+next, nRaw+n
		if s.genuine == nil || !bytes.HasPrefix(raw[nRaw:], s.genuine) {
			return nText, nRaw
		}
		nText, nRaw = nText+len(replacement), nRaw+len(s.genuine)
	}
	if s.hasShifts {
		_, _, _ = s.second.Transform(text[nText:], raw[nRaw:], true)
	}
	return len(text), len(raw)
}
