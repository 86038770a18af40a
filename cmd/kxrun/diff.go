package main

import (
	"bytes"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/rogpeppe/go-internal/diff"
)

// preview is the edit of --diff: a patch from the file to what -i would put in its place.
func (j *job) preview(t namedTransform, file entry) edit {
	var patch string
	err := j.withInput(file, io.Discard, func(in *input) error {
		var before, after bytes.Buffer
		in.plain.watchers = append(in.plain.watchers, func(piece []byte, _ bool) error {
			_, err := before.Write(piece)
			return err
		})
		mayDiffer, err := j.rewrite(t, in, &after)
		if err != nil || !mayDiffer || bytes.Equal(before.Bytes(), after.Bytes()) {
			return err
		}
		if in.unpacker != nil {
			j.con.warn(in.name, "the patch shows the unpacked text, so it cannot be applied to the file", "")
		}
		path := patchPath(in)
		patch = "--- " + patchName("a/"+path) + "\n+++ " + patchName("b/"+path) + "\n" + hunks(before.Bytes(), after.Bytes())
		return nil
	})
	return edit{isChanged: patch != "", patch: patch, err: err}
}

// hunks returns a unified diff without the lines that name the files.
func hunks(before, after []byte) string {
	var text strings.Builder
	for line := range strings.Lines(string(diff.Diff("", before, "", after))) {
		if strings.HasPrefix(line, "@@") {
			text.WriteString(strings.ReplaceAll(line, ",1 ", " "))
		} else if text.Len() > 0 {
			text.WriteString(line)
		}
	}
	return text.String()
}

// paintDiff colours the lines of a unified diff.
func (p palette) paintDiff(text string) string {
	if !p {
		return text
	}
	var painted strings.Builder
	for line := range strings.Lines(text) {
		line = strings.TrimSuffix(line, "\n")
		if c, ok := map[byte]colour{'-': red, '+': green, '@': cyan}[line[0]]; ok {
			line = p.paint(c, line)
		}
		painted.WriteString(line + "\n")
	}
	return painted.String()
}

// patchPath is the path of the file that -i would replace, from the working folder if it lies below that.
// git takes no path with a link or a dot in it.
func patchPath(in *input) string {
	if in.opened == nil {
		return "stdin"
	}
	target := realPath(in.name)
	if relative, err := filepath.Rel(realPath("."), target); err == nil && filepath.IsLocal(relative) {
		target = relative
	}
	return strings.TrimPrefix(filepath.ToSlash(target), "/")
}

// patchName writes a name as git does: quoted if it has special bytes, and with a tab after it if it has a space.
func patchName(name string) string {
	var quoted strings.Builder
	for _, b := range []byte(name) {
		if b < ' ' || b == '"' || b == '\\' || b == 0x7f {
			fmt.Fprintf(&quoted, `\%03o`, b)
		} else {
			quoted.WriteByte(b)
		}
	}
	switch {
	case quoted.Len() > len(name):
		return `"` + quoted.String() + `"`
	case strings.Contains(name, " "):
		return name + "\t"
	}
	return name
}
