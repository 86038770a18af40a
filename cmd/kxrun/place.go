package main

import (
	"bytes"
	"io"
	"io/fs"
	"os"
)

// canReadAgain reports whether every input is a file in which placeOf can count lines after a rejection.
// Files without a size, as in /proc, are made anew for each read.
func (j *job) canReadAgain() bool {
	for _, name := range j.inputs {
		if info, ok := j.regularInput(name); !ok || info.Size() == 0 {
			return false
		}
	}
	return j.decode == nil && !j.decompress && !j.keepEncoding && !j.textOnly
}

func (j *job) regularInput(name string) (fs.FileInfo, bool) {
	if name == standard {
		return regularFile(j.con.stdin)
	}
	info, err := os.Stat(name)
	return info, err == nil && info.Mode().IsRegular()
}

// placeOf returns the line and column of an offset in what has been read, or zeros if it cannot be read again.
func (in *input) placeOf(offset int64) (line, column int64) {
	file, ok := in.stored.source.(*os.File)
	if !ok {
		return 0, 0
	}
	// Standard input need not have started at the start of its file.
	now, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return 0, 0
	}
	p := place{1, 1}
	if n, err := io.Copy(&p, io.NewSectionReader(file, now-in.stored.count, offset)); err != nil || n < offset {
		return 0, 0
	}
	return p.line, p.column
}

// place moves over the text that is written to it.
type place struct{ line, column int64 }

func (p *place) Write(text []byte) (int, error) {
	if n := bytes.Count(text, []byte{'\n'}); n > 0 {
		p.line, p.column = p.line+int64(n), int64(len(text)-bytes.LastIndexByte(text, '\n'))
	} else {
		p.column += int64(len(text))
	}
	return len(text), nil
}
