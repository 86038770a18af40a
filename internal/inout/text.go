package inout

import (
	"strings"
	"unicode/utf16"
)

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// plainText returns source as UTF-8 whose lines end in "\n". It tells UTF-16 by the same signs as package syntax,
// and leaves bad encodings for that package to report.
func plainText(src string) string {
	wide := strings.Index(src, ":\x00=")
	switch {
	case strings.HasPrefix(src, "\xff\xfe"):
		src = fromUTF16(src, 0)
	case strings.HasPrefix(src, "\xfe\xff"):
		src = fromUTF16(src, 1)
	case wide >= 0 && !strings.Contains(src, ":="):
		src = fromUTF16(src, wide%2)
	}
	return lineEnds.Replace(src)
}

// fromUTF16 takes the low byte of each unit from index low, which is 0 or 1.
func fromUTF16(src string, low int) string {
	units := make([]uint16, len(src)/2)
	for i := range units {
		units[i] = uint16(src[2*i+low]) | uint16(src[2*i+1-low])<<8
	}
	return string(utf16.Decode(units))
}
