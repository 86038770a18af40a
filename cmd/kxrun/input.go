package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"syscall"

	"github.com/kxrun/kx/cmd/kxrun/internal/decode"
	"github.com/kxrun/kx/cmd/kxrun/internal/progress"
	"github.com/kxrun/kx/cmd/kxrun/internal/sniff"
)

// input is a file or standard input, read as the text that a program gets. Its bytes pass through these layers:
//
//	stored → unpacker (-z) → plain → decoder (--encoding) → text
type input struct {
	name      string
	opened    *os.File // nil for standard input
	isFound   bool     // by -r
	isForeign bool     // a warning has said that it is not plain text

	stored   *tap
	unpacker *unpacker // may be nil
	plain    *tap      // stored itself, if there is no unpacker
	decoder  *decode.Reader
	text     io.Reader

	bar *progress.Bar // may be nil
}

func (in *input) Read(p []byte) (int, error) { return in.text.Read(p) }

// SyscallConn lets -j ask whether a read would wait. The descriptor tells that only if one read of the text is one
// read of the file, or if the file never makes a reader wait.
func (in *input) SyscallConn() (syscall.RawConn, error) {
	file, isFile := in.stored.source.(*os.File)
	if _, isRegular := regularFile(in.stored.source); !isFile || !isRegular && !in.isVerbatim() {
		return nil, errors.ErrUnsupported
	}
	return file.SyscallConn()
}

// watch shows each piece of the text to a watcher, before the program gets it.
func (in *input) watch(w watcher) { in.text = &tap{source: in.text, watchers: []watcher{w}} }

// isVerbatim reports whether the text is the stored bytes, whatever they are.
func (in *input) isVerbatim() bool { return in.unpacker == nil && in.decoder == nil && !in.isFound }

// hasBOM reports whether the text starts with a UTF-8 byte order mark.
func (in *input) hasBOM() bool {
	return in.decoder == nil && bytes.HasPrefix(in.plain.head, []byte(utf8BOM))
}

// open opens an input whose output will go to w. Nothing is read before [job.addLayers].
func (j *job) open(e entry, w io.Writer) (*input, error) {
	if e.err != nil {
		return nil, e.err
	}
	in := &input{name: "<stdin>", stored: &tap{source: j.con.stdin}}
	if e.path != standard || e.isFound {
		file, err := os.Open(e.path)
		if err != nil {
			return nil, err
		}
		in = &input{name: e.path, stored: &tap{source: file}, opened: file, isFound: e.isFound}
	}
	in.plain, in.text = in.stored, in.stored
	if e.isFound {
		return in, nil
	}
	info, ok := regularFile(in.stored.source)
	if !ok {
		return in, nil
	}
	if isFile(w, info) {
		in.close()
		return nil, withHint(fmt.Errorf("%s: the input file is also the output", in.name), "use -i to replace a file")
	}
	// Output on the terminal shows progress by itself, and the bar would be mixed up in it.
	if fd, ok := terminal(j.con.stderr); ok && j.walker == nil {
		if _, shown := terminal(w); !shown {
			in.bar = progress.New(j.con.stderr, fd, in.name, info.Size())
			in.stored.watchers = append(in.stored.watchers, func([]byte, bool) error {
				in.bar.Update(in.stored.count)
				return nil
			})
		}
	}
	return in, nil
}

// addLayers unpacks and decodes an input as the flags say, and looks out for one that a program would misread.
func (j *job) addLayers(in *input) error {
	if j.decompress || j.textOnly {
		format, err := in.stored.format()
		if err != nil {
			return err
		}
		if unpack := unpackerFor(format.Name); unpack != nil {
			in.unpacker, err = unpack(in.stored)
			if err != nil {
				return err
			}
			in.plain = &tap{source: in.unpacker}
			in.text = in.plain
		}
	}
	if j.encoding == rawBytes {
		return nil
	}
	encoding, err := j.encodingOf(in)
	if err != nil {
		return err
	}
	if encoding != nil {
		in.decoder = encoding.NewReader(in.plain)
		in.text = in.decoder
	}
	if in.isFound || j.textOnly {
		return j.checkAhead(in)
	}
	sure := false
	in.plain.watchers = append(in.plain.watchers, func(_ []byte, ended bool) error {
		if sure {
			return nil
		}
		var format sniff.Format
		format, sure = sniff.Of(in.plain.head, ended)
		return j.judge(in, format)
	})
	return nil
}

// checkAhead judges an input before the program gets any of it.
func (j *job) checkAhead(in *input) error {
	format, err := in.plain.format()
	if err != nil {
		return err
	}
	if err := j.judge(in, format); err != nil {
		return err
	}
	if in.isFound {
		if err := j.refuseBinary(in); err != nil {
			return err
		}
	}
	if j.textOnly {
		in.text = &plainText{source: in.text}
	}
	return nil
}

// encodingOf returns nil for an input that is read as bytes.
func (j *job) encodingOf(in *input) (*decode.Encoding, error) {
	if j.decode != nil || !j.keepEncoding && !j.textOnly {
		return j.decode, nil
	}
	format, err := in.plain.format()
	if err != nil {
		return nil, err
	}
	if format.Encoding != "" {
		return decode.Lookup(format.Encoding)
	}
	if !j.keepEncoding {
		return nil, nil
	}
	err = in.plain.peekWhile(func(head []byte) bool { return len(head) < len(utf8BOM) && bytes.HasPrefix([]byte(utf8BOM), head) })
	if err != nil || !in.hasBOM() {
		return nil, err
	}
	return decode.Lookup("utf-8")
}

func regularFile(r io.Reader) (fs.FileInfo, bool) {
	file, ok := r.(*os.File)
	if !ok {
		return nil, false
	}
	info, err := file.Stat()
	return info, err == nil && info.Mode().IsRegular()
}

func (in *input) close() {
	if in.bar != nil {
		in.bar.Clear()
	}
	if in.unpacker != nil && in.unpacker.release != nil {
		in.unpacker.release()
	}
	if in.opened != nil {
		in.opened.Close()
	}
}

// plainText fails where UTF-16, UTF-32 or compressed data starts in the midst of other text.
type plainText struct {
	source io.Reader
	wide   sniff.WideText
	packed sniff.PackedData
	offset int64
}

func (t *plainText) Read(p []byte) (int, error) {
	n, err := t.source.Read(p)
	packed, name := t.packed.Find(p[:n])
	if packed >= 0 {
		n, err = packed, withHint(fmt.Errorf("the input holds %s data near byte %d, in which the text cannot be seen", name, t.offset+int64(packed)),
			"name each file as an argument, and unpack an archive first")
	}
	if start := t.wide.Find(p[:n]); start >= 0 {
		return start, withHint(fmt.Errorf("the input looks like UTF-16 or UTF-32 near byte %d", t.offset+int64(start)),
			`name the encoding with --encoding; if the input mixes several, "tr -d '\0'" makes its ASCII readable`)
	}
	t.offset += int64(n)
	return n, err
}
