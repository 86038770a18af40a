package decode

import (
	"fmt"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
)

// Lookup finds an encoding by a usual name, whatever its case and punctuation.
// The indexes of x/text know more aliases, but fill their maps at the start of every run.
func Lookup(name string) (*Encoding, error) {
	wanted := canonical(name)
	for _, form := range unicodeForms() {
		// Without a byte order in the name or a mark in the text, it is little-endian, as on Windows.
		if own := canonical(form.name); own == wanted || own == wanted+"le" {
			return &form.Encoding, nil
		}
	}
	for _, family := range [][]encoding.Encoding{charmap.All, japanese.All, korean.All, simplifiedchinese.All, traditionalchinese.All} {
		for _, codec := range family {
			if canonical(fmt.Sprint(codec)) == wanted {
				return &Encoding{name, codec}, nil
			}
		}
	}
	return nil, fmt.Errorf("unknown encoding %q", name)
}

// canonical reduces the spellings of a name to one: "Windows-1252" and "cp1252" are both "1252".
func canonical(name string) string {
	name = strings.NewReplacer("-", "", "_", "", " ", "").Replace(strings.ToLower(name))
	for _, prefix := range []string{"windows", "ibm", "codepage", "cp"} {
		name = strings.TrimPrefix(name, prefix)
	}
	switch name {
	case "latin1":
		return "iso88591"
	case "latin2":
		return "iso88592"
	case "latin9":
		return "iso885915"
	case "macroman":
		return "macintosh"
	case "sjis", "932":
		return "shiftjis"
	case "gb2312", "936":
		return "gbk"
	case "949":
		return "euckr"
	case "950":
		return "big5"
	}
	return name
}
