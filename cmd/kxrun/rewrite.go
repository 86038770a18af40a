package main

import (
	"bytes"
	"errors"
	"fmt"
	"hash/maphash"
	"io"
	"slices"
)

// rewrite writes to w the bytes that are to take an input's place.
//
// Packing or encoding the same text again need not give the same bytes, so it returns false if only that would differ.
// A preview is not packed.
func (j *job) rewrite(t namedTransform, in *input, w io.Writer) (mayDiffer bool, err error) {
	var layers []io.WriteCloser
	if in.unpacker != nil && !j.diff {
		if in.unpacker.repack == nil {
			return false, withHint(fmt.Errorf("%s can be read but not written, so the file is left as it is", in.unpacker.format),
				"unpack the file first, or write its text elsewhere with -o")
		}
		packer, err := in.unpacker.repack(w)
		if err != nil {
			return false, err
		}
		layers, w = append(layers, packer), packer
		in.watch(refuseTar())
	}
	keepsEncoding := in.decoder == nil || j.keepEncoding || j.textOnly
	if in.decoder != nil && keepsEncoding {
		encoder, err := in.decoder.NewWriter(w)
		if err != nil {
			return false, err
		}
		layers, w = append(layers, encoder), encoder
	}
	var before, after maphash.Hash
	isCompared := keepsEncoding && len(layers) > 0
	if isCompared {
		after.SetSeed(before.Seed())
		in.text, w = io.TeeReader(in.text, &before), io.MultiWriter(w, &after)
	}
	out := &countingWriter{w: w}
	if err := t(in.name, in, out); err != nil {
		return false, err
	}
	if isCompared && before.Sum64() == after.Sum64() {
		return false, nil
	}
	if out.count == 0 && in.plain.count > 0 && !j.allowEmpty {
		return false, j.wouldEmpty()
	}
	for _, layer := range slices.Backward(layers) {
		if err := layer.Close(); err != nil {
			return false, err
		}
	}
	return true, nil
}

// refuseTar guards a packed archive, whose headers give the size of each file and would no longer fit.
func refuseTar() watcher {
	const magic, magicEnd = "ustar", 262
	var head []byte
	return func(piece []byte, _ bool) error {
		head = append(head, piece[:min(len(piece), magicEnd-len(head))]...)
		if len(head) == magicEnd && bytes.HasSuffix(head, []byte(magic)) && bytes.IndexByte(head, 0) >= 0 {
			return withHint(errors.New("this is a tar archive, which an edit would damage, so it is left as it is"),
				`unpack it with "tar -xf", and edit the folder with -r`)
		}
		return nil
	}
}

// wouldEmpty is the error for a file of which nothing would be left, which mostly means that the program is wrong.
func (j *job) wouldEmpty() error {
	const remedy = "pass --allow-empty if that is meant"
	if j.skipsLines {
		return withHint(errors.New("skipping the rejected lines would leave nothing, so the file is left as it is"),
			"run without --on-reject to see why they are rejected, or "+remedy)
	}
	return withHint(errors.New("the output is empty, so the file is left as it is"), remedy)
}

type countingWriter struct {
	w     io.Writer
	count int64
}

func (c *countingWriter) Write(p []byte) (int, error) {
	n, err := c.w.Write(p)
	c.count += int64(n)
	return n, err
}
