// Package sniff tells from its first bytes that an input is compressed, or is text in a wide encoding.
package sniff

import (
	"strings"
	"sync"
)

// HeadSize is how many bytes [Of] needs at most.
const HeadSize = 10

// Format is a way to store text in which a program for text cannot read it.
type Format struct {
	Name     string
	Encoding string // for a wide encoding, the name that decodes it
	Unpacker string // for a compression, a command that unpacks it
}

// signature is how a format starts. It has an entry for each place, which lists the bytes that may be there.
type signature struct {
	Format
	places []string
}

// text stands in a signature for any byte that is usual in text: no control character but a tab or a line end.
const text = ""

// signatures has UTF-32 before UTF-16, since their little-endian marks start alike.
func signatures() []signature {
	packed := func(name, unpacker string, places ...string) signature {
		return signature{Format{Name: name, Unpacker: unpacker}, places}
	}
	wide := func(name, encoding string, places ...string) signature {
		return signature{Format{Name: name, Encoding: encoding}, places}
	}
	const zero = "\x00"
	return []signature{
		packed("gzip", "gzip -dc", "\x1f", "\x8b"),
		packed("bzip2", "bzip2 -dc", "B", "Z", "h", "123456789", "1\x17", "Ar", "YE", "&8", "SP", "Y\x90"), // a block, or the end
		packed("zstd", "zstd -dc", "\x28", "\xb5", "\x2f", "\xfd"),
		packed("zstd", "zstd -dc", "PQRSTUVWXYZ[\\]^_", "*", "M", "\x18"), // a skippable frame, as pzstd writes first
		packed("xz", "xz -dc", "\xfd", "7", "z", "X", "Z", zero),
		packed("lzma", "xz -dc", "]", zero, zero, "\x00\x01\x02\x04\x08\x10\x20\x40\x80", "\x00\x01\x02\x04", "\xff"),
		packed("lzip", "lzip -dc", "L", "Z", "I", "P", "\x01"),
		packed("lz4", "lz4 -dc", "\x04\x02", "\"!", "ML", "\x18"),
		packed("lzop", "lzop -dc", "\x89", "L", "Z", "O"),
		packed("compress", "gzip -dc", "\x1f", "\x9d"),
		packed("zlib", "pigz -dc", "x", "\x01\x9c\xda"),
		packed("Snappy", "snzip -dc", "\xff", "\x06", zero, zero, "sS"),
		packed("zip", "unzip -p", "P", "K", "\x03\x05\x07", "\x04\x06\x08"),
		packed("7z", "7z e -so", "7", "z", "\xbc", "\xaf"),
		packed("RAR", "unrar p", "R", "a", "r", "!", "\x1a", "\x07"),
		wide("UTF-32", "utf-32", "\xff", "\xfe", zero, zero),
		wide("UTF-32", "utf-32", zero, zero, "\xfe", "\xff"),
		wide("UTF-32", "utf-32le", text, zero, zero, zero, text, zero, zero, zero),
		wide("UTF-32", "utf-32be", zero, zero, zero, text, zero, zero, zero, text),
		wide("UTF-16", "utf-16", "\xff", "\xfe"),
		wide("UTF-16", "utf-16", "\xfe", "\xff"),
		wide("UTF-16", "utf-16le", text, zero, text, zero, text, zero, text, zero),
		wide("UTF-16", "utf-16be", zero, text, zero, text, zero, text, zero, text),
	}
}

var known = sync.OnceValue(signatures)

// Of returns the format of an input that starts with head, or the zero Format for one that is read as it is.
// Unless the input has ended, sure is false while further bytes could change the answer.
func Of(head []byte, ended bool) (format Format, sure bool) {
	for _, s := range known() {
		if !s.agreesWith(head) {
			continue
		}
		// Two characters of UTF-16 are enough if there are no more.
		isShortText := ended && s.Name == "UTF-16" && len(head) >= 4
		if len(head) >= len(s.places) || isShortText {
			return s.Format, true
		}
		if !ended {
			return Format{}, false
		}
	}
	return Format{}, true
}

func (s signature) agreesWith(head []byte) bool {
	for i, b := range head[:min(len(head), len(s.places))] {
		if s.places[i] == text && !isText(b) || s.places[i] != text && strings.IndexByte(s.places[i], b) < 0 {
			return false
		}
	}
	return true
}

func isText(b byte) bool { return b >= ' ' || b == '\t' || b == '\n' || b == '\r' }
