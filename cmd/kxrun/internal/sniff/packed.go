package sniff

import "bytes"

// innerMarks are parts of signatures that no text holds, and that start with a byte that is rare in it.
var innerMarks = [...]struct{ name, mark string }{
	{"gzip", "\x1f\x8b\x08"}, {"zstd", "\xb5\x2f\xfd"}, {"xz", "\xfd7zXZ\x00"}, {"zip", "\x03\x04\x14\x00"}, {"bzip2", "Zh91AY&SY"},
}

const longestMark = 9

// PackedData finds compressed data after other input, as in the output of "cat app.log app.log.1.gz", or in an archive.
type PackedData struct {
	seam []byte // the end of the latest piece
}

// Find takes the next piece of the input. It returns -1, or the index in p from which it is compressed, and how.
func (d *PackedData) Find(p []byte) (start int, name string) {
	d.seam = append(d.seam, p[:min(len(p), longestMark-1)]...)
	start = -1
	for _, m := range innerMarks {
		i := 0
		if !bytes.Contains(d.seam, []byte(m.mark)) {
			i = bytes.Index(p, []byte(m.mark))
		}
		if i >= 0 && (start < 0 || i < start) {
			start, name = i, m.name
		}
	}
	last := d.seam
	if len(p) >= longestMark {
		last = p
	}
	d.seam = append(d.seam[:0], last[max(len(last)-longestMark+1, 0):]...)
	return start, name
}
