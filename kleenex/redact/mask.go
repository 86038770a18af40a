package redact

import (
	"bytes"
	"cmp"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

const (
	// shortestKey is 128 bits. Whoever guesses the key can try all addresses and card numbers.
	shortestKey = 16
	// digestBytes makes two values collide only among some billions.
	digestBytes = 8
	// shortestShown is the length from which last4 shows anything: never more than half of a value.
	shortestShown = 8
)

// masker writes what takes the place of a find.
type masker struct {
	mask Mask
	text string
	key  []byte
}

func (m *masker) init(o Options, key []byte) error {
	*m = masker{o.Mask, o.Text, slices.Clone(key)}
	if len(key) > 0 {
		m.mask = cmp.Or(m.mask, MaskHMAC)
	} else if m.text != "" {
		m.mask = cmp.Or(m.mask, MaskText)
	}
	switch {
	case !slices.Contains([]Mask{"", MaskKind, MaskText, MaskLast4, MaskHMAC}, m.mask):
		return fmt.Errorf("unknown mask %q: the masks are kind, text, last4 and hmac", m.mask)
	case m.mask == MaskHMAC && len(key) < shortestKey:
		return fmt.Errorf("the mask hmac needs a key of at least %d bytes", shortestKey)
	case m.mask != MaskText && m.text != "":
		return errors.New("a text is written only with the mask text")
	case strings.ContainsFunc(m.text, needsEscape):
		return errors.New("the mask's text holds a quote, a backslash or a control character, which would break JSON")
	}
	return nil
}

func needsEscape(r rune) bool { return r < ' ' || r == '"' || r == '\\' || r == utf8.RuneError }

func (m *masker) append(dst, value []byte, r *rule) []byte {
	if m.mask == MaskText {
		return append(dst, m.text...)
	}
	dst = append(append(dst, '['), r.kind...)
	switch {
	case m.mask == MaskHMAC:
		mac := hmac.New(sha256.New, m.key)
		mac.Write(canonical(value, r))
		dst = hex.AppendEncode(append(dst, ':'), mac.Sum(nil)[:digestBytes])
	case m.mask == MaskLast4 && r.name != privateKey:
		chars := bytes.Runes(canonical(value, r))
		if tail := string(chars[max(len(chars)-4, 0):]); len(chars) >= shortestShown && !strings.ContainsFunc(tail, needsEscape) {
			dst = append(append(dst, ':'), tail...)
		}
	}
	return append(dst, ']')
}

// canonical gives the spellings of one value the same bytes.
func canonical(value []byte, r *rule) []byte {
	for _, e := range []*escaping{escapings[0], escapings[1], terminalCodes} {
		value, _ = e.decodeAll(nil, value, true, &offsetMap{})
	}
	switch r.kind {
	case "card", "iban":
		return slices.DeleteFunc(value, func(b byte) bool { return digitValue(b) == 36 })
	case "email", "ip", "mac":
		return bytes.ToLower(value)
	}
	return value
}

// wrote reports whether a value is a mask, so that a second pass finds nothing and changes nothing.
func (m *masker) wrote(value []byte) bool {
	if m.mask == MaskText {
		return string(value) == m.text
	}
	if len(value) < 2 || value[0] != '[' || value[len(value)-1] != ']' {
		return false
	}
	kind, rest, _ := bytes.Cut(value[1:len(value)-1], []byte(":"))
	n := utf8.RuneCount(rest)
	return slices.Contains([]string{"secret", "token", "email", "ip", "mac", "card", "iban"}, string(kind)) &&
		(n == 0 || n == 4 || n == 2*digestBytes)
}
