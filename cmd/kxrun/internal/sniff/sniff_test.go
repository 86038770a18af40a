package sniff

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestFormats(t *testing.T) {
	for head, want := range map[string]string{
		"BZh91AY&SY": "bzip2", "BZh9\x17rE8P\x90": "bzip2", "\x28\xb5\x2f\xfd": "zstd", "P*M\x18": "zstd",
		"\xfd7zXZ\x00": "xz", "]\x00\x00\x80\x00\xff": "lzma", "\x04\"M\x18": "lz4", "PK\x03\x04": "zip", "x\x9c": "zlib",
		"a\x00\x00\x00b\x00\x00\x00": "UTF-32", "\xff\xfe": "UTF-16", "a\x00b\x00": "UTF-16",
		"BZh9 is text": "", "PK": "", "x^2": "", "": "",
	} {
		format, sure := Of([]byte(head), true)
		assert.True(t, sure)
		assert.Equal(t, want, format.Name, "%q", head)
	}
	for _, s := range signatures() {
		assert.LessOrEqual(t, len(s.places), HeadSize, s.Name)
	}
}

func TestTextIsKnownByItsSecondByte(t *testing.T) {
	for head, want := range map[string]bool{"$ ": true, "B": false, "BZ": false, "By": true, "\xff\xfe": false} {
		_, sure := Of([]byte(head), false)
		assert.Equal(t, want, sure, "%q", head)
	}
}

func TestWideTextIsFoundAnywhere(t *testing.T) {
	spread := func(gap string) string { return strings.Join(strings.Split("password=1", ""), gap) }
	for input, want := range map[string]int{
		"log\n\xff\xfe" + spread("\x00"):      6,
		"log\n" + spread("\x00\x00\x00"):      4,
		"log\n\x00\x00\x00\x00\x00more\n":     -1,
		strings.Repeat("name\x00", 20):        -1,
		strings.Repeat("a\x00b\x00cd\x00", 9): -1,
	} {
		assert.Equal(t, want, new(WideText).Find([]byte(input)), "%q", input)
		var inBytes WideText
		found := false
		for i := 0; i < len(input) && !found; i++ {
			found = inBytes.Find([]byte{input[i]}) >= 0
		}
		assert.Equal(t, want >= 0, found, "%q", input)
	}
}

func TestPackedDataIsFoundAcrossPieces(t *testing.T) {
	const input = "some text that comes first\nBZh91AY&SY and more"
	for size := 1; size <= len(input); size++ {
		var d PackedData
		found := ""
		for piece := range slices.Chunk([]byte(input), size) {
			if start, name := d.Find(piece); start >= 0 {
				found = name
			}
		}
		assert.Equal(t, "bzip2", found, size)
	}
}
