// Package saved reads small text files as editors save them.
package saved

import (
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Text drops a byte order mark, and decodes UTF-16 if the mark says so. Other bytes stay as they are.
func Text(file []byte) string {
	// Neither decoder fails: they write U+FFFD for what they cannot read.
	text, _, _ := transform.Bytes(unicode.BOMOverride(transform.Nop), file)
	return string(text)
}
