package main

import (
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/kxrun/kx/cmd/kxrun/internal/decode"
)

// standard is the file name that stands for standard input or output.
const standard = "-"

// rawBytes is the --encoding that decodes nothing and draws no warning.
const rawBytes = "bytes"

// transform turns one whole input into its output.
type transform func(r io.Reader, w io.Writer) error

// fileFlags says how inputs are read and where output goes.
type fileFlags struct {
	output   string
	inPlace  bool
	encoding string
}

// register declares -i, besides the flags of registerWithoutInPlace.
func (f *fileFlags) register(cmd *cobra.Command) {
	cmd.Flags().BoolVarP(&f.inPlace, "in-place", "i", false, "replace each FILE with its output, on success only")
	f.registerWithoutInPlace(cmd)
}

// registerWithoutInPlace declares -o and --encoding.
func (f *fileFlags) registerWithoutInPlace(cmd *cobra.Command) {
	cmd.Flags().SortFlags = false
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "write to `FILE`, which is replaced on success only")
	cmd.Flags().StringVar(&f.encoding, "encoding", "", "decode the input to UTF-8 from `NAME`, such as utf-16 or windows-1252")
	completeWith(cmd, "encoding", []string{
		rawBytes, "utf-8", "utf-16", "utf-16le", "utf-16be", "utf-32", "windows-1250", "windows-1251", "windows-1252",
		"iso-8859-1", "iso-8859-15", "cp437", "macintosh", "koi8-r", "shift_jis", "euc-jp", "euc-kr", "gbk", "big5",
	})
}

// job is a list of inputs, and the place for their output.
type job struct {
	fileFlags
	con    *console
	inputs []string
	decode *decode.Encoding // or nil
	byLine bool             // the transform takes each line as a whole input

	bytesRead int64
	sawBOM    bool // the transform was given a UTF-8 byte order mark
}

// newJob checks the flags against the names of the inputs. It opens nothing.
func (f *fileFlags) newJob(cmd *cobra.Command, con *console, inputs []string) (*job, error) {
	if len(inputs) == 0 {
		inputs = []string{standard}
	}
	switch {
	case f.output == "" && cmd.Flags().Changed("output"):
		return nil, usageError(cmd, "-o needs a file name")
	case f.inPlace && f.output != "":
		return nil, usageError(cmd, "-i and -o cannot be used together")
	case f.inPlace && slices.Contains(inputs, standard):
		return nil, usageError(cmd, "-i needs files: standard input cannot be replaced")
	}
	j := &job{fileFlags: *f, con: con, inputs: inputs}
	if f.encoding != "" && f.encoding != rawBytes {
		var err error
		if j.decode, err = decode.Lookup(f.encoding); err != nil {
			return nil, withHint(err, "use a name such as utf-16le, windows-1252, iso-8859-15, cp437 or shift_jis")
		}
	}
	return j, nil
}

// run transforms each input in turn. Its errors name the file.
func (j *job) run(t transform) error {
	if j.inPlace {
		return j.runInPlace(t)
	}
	// A failure ends the run, or the next file's output would continue a record that was cut short.
	return j.con.writeTo(j.output, func(w io.Writer) error {
		for _, name := range j.inputs {
			if err := j.transformFile(t, name, w); err != nil {
				return err
			}
		}
		return nil
	})
}

// runInPlace goes on after a failure, since no file depends on another.
func (j *job) runInPlace(t transform) error {
	status := exitDone
	done := fileSet{}
	for _, name := range j.inputs {
		status = max(status, j.con.report(j.replace(t, name, done)))
	}
	return exitStatus(status).asError()
}

func (j *job) replace(t transform, name string, done fileSet) error {
	info, err := os.Stat(name)
	switch {
	case err != nil:
		return err
	case !info.Mode().IsRegular():
		return fmt.Errorf("%s: -i needs a regular file", name)
	case !done.add(name):
		return nil
	}
	return replaceFile(name, func(w io.Writer) error { return j.transformFile(t, name, w) })
}

func (j *job) transformFile(t transform, name string, w io.Writer) error {
	in, err := j.open(name, w)
	if err != nil {
		return err
	}
	defer in.close()
	var r io.Reader = in
	if j.decode != nil {
		r = j.decode.NewReader(in)
	}
	err = t(r, w)
	j.bytesRead += in.count
	j.sawBOM = j.sawBOM || j.decode == nil && in.startsWith(utf8BOM)
	if err != nil {
		return j.locate(err, in)
	}
	return nil
}
