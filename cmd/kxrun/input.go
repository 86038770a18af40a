package main

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/kxrun/kx/cmd/kxrun/internal/progress"
)

// headSize is how much of an input's start is kept, to tell what kind of file it is.
const headSize = 8

// input passes reads straight through to a file, and notes what messages need to know about the bytes.
type input struct {
	name   string
	source io.Reader
	opened *os.File // nil for standard input

	count int64
	head  []byte

	sniff func() error  // called as the head grows; may be nil
	bar   *progress.Bar // may be nil
}

// open opens an input whose output will go to w.
func (j *job) open(name string, w io.Writer) (*input, error) {
	in := &input{name: "<stdin>", source: j.con.stdin}
	if name != standard {
		file, err := os.Open(name)
		if err != nil {
			return nil, err
		}
		in = &input{name: name, source: file, opened: file}
	}
	if j.decode == nil && j.encoding != rawBytes {
		in.sniff = func() error { return j.sniff(in) }
	}
	info, ok := regularFile(in.source)
	if !ok {
		return in, nil
	}
	if isFile(w, info) {
		in.close()
		return nil, withHint(fmt.Errorf("%s: the input file is also the output", in.name), "use -i to replace a file")
	}
	// Output on the terminal shows progress by itself, and the bar would be mixed up in it.
	if fd, ok := terminal(j.con.stderr); ok {
		if _, shown := terminal(w); !shown {
			in.bar = progress.New(j.con.stderr, fd, in.name, info.Size())
		}
	}
	return in, nil
}

func regularFile(r io.Reader) (fs.FileInfo, bool) {
	file, ok := r.(*os.File)
	if !ok {
		return nil, false
	}
	info, err := file.Stat()
	return info, err == nil && info.Mode().IsRegular()
}

func (in *input) Read(p []byte) (int, error) {
	n, err := in.source.Read(p)
	if n <= 0 {
		return n, err
	}
	in.count += int64(n)
	if room := headSize - len(in.head); room > 0 {
		if in.head = append(in.head, p[:min(n, room)]...); in.sniff != nil {
			if err := in.sniff(); err != nil {
				return 0, err
			}
		}
	}
	if in.bar != nil {
		in.bar.Update(in.count)
	}
	return n, err
}

func (in *input) startsWith(prefix string) bool { return bytes.HasPrefix(in.head, []byte(prefix)) }

func (in *input) close() {
	if in.bar != nil {
		in.bar.Clear()
	}
	if in.opened != nil {
		in.opened.Close()
	}
}
