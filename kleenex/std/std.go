// Package std holds the source of the standard library: the files that a program imports as "std/NAME".
//
//	import "std/net"
//	main := (~net.ipv4 "[ip]" | /./)*
//
// A stock program runs from Go as kleenex.Compile(`import "std/strip-ansi" start: strip-ansi`).
// See docs/std.md.
package std

import (
	"embed"
	"io/fs"
	"slices"
	"strings"
)

//go:embed *.kex */*.kex
var files embed.FS

const extension = ".kex"

// Source returns the text of a file, such as "net" for the import "std/net".
func Source(name string) (src string, ok bool) {
	text, err := files.ReadFile(name + extension)
	return string(text), err == nil
}

// Names returns the names that [Source] knows, in order.
func Names() []string {
	var names []string
	// Embedded files cannot fail to be read.
	_ = fs.WalkDir(files, ".", func(path string, _ fs.DirEntry, _ error) error {
		if name, ok := strings.CutSuffix(path, extension); ok {
			names = append(names, name)
		}
		return nil
	})
	slices.Sort(names)
	return names
}
