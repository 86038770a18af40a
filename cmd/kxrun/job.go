package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/kxrun/kx/cmd/kxrun/internal/atomicfile"
	"github.com/kxrun/kx/cmd/kxrun/internal/decode"
	"github.com/kxrun/kx/cmd/kxrun/internal/walk"
)

// standard is the file name that stands for standard input or output.
const standard = "-"

// rawBytes is the --encoding that decodes nothing and draws no warning.
const rawBytes = "bytes"

// transform turns one whole input into its output.
type transform func(r io.Reader, w io.Writer) error

// namedTransform is a transform that is told the input's name, as messages give it.
type namedTransform func(name string, r io.Reader, w io.Writer) error

// fileFlags says how inputs are read and where output goes.
type fileFlags struct {
	output       string
	inPlace      bool
	diff         bool
	tree         treeFlags
	allowEmpty   bool
	decompress   bool
	encoding     string
	keepEncoding bool

	// textOnly is set by a command that must see all the text of its input. Compressed input and wide encodings are
	// then read without a flag or else refused, and a file that is replaced keeps its encoding.
	textOnly bool
}

// register declares the flags that replace files, besides those of registerWithoutInPlace.
func (f *fileFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVarP(&f.inPlace, "in-place", "i", false, "replace each FILE with its output, on success only")
	flags.BoolVar(&f.diff, "diff", false, "change nothing, and print a patch of what -i would do")
	f.tree.register(cmd)
	flags.BoolVar(&f.allowEmpty, "allow-empty", false, "let empty output replace an input file")
	f.registerWithoutInPlace(cmd)
	flags.BoolVar(&f.keepEncoding, "keep-encoding", false, "write the output in the input's encoding, with its byte order mark")
}

// registerWithoutInPlace declares -o, -z and --encoding.
func (f *fileFlags) registerWithoutInPlace(cmd *cobra.Command) {
	cmd.Flags().SortFlags = false
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "write to `FILE`, which is replaced on success only")
	if !f.textOnly {
		cmd.Flags().BoolVarP(&f.decompress, "decompress", "z", false, "unpack input that starts like gzip, bzip2 or zstd")
	}
	cmd.Flags().StringVar(&f.encoding, "encoding", "", "decode the input to UTF-8 from `NAME`, such as utf-16 or windows-1252")
	completeWith(cmd, "encoding", []string{
		rawBytes, "utf-8", "utf-16", "utf-16le", "utf-16be", "utf-32", "windows-1250", "windows-1251", "windows-1252",
		"iso-8859-1", "iso-8859-15", "cp437", "macintosh", "koi8-r", "shift_jis", "euc-jp", "euc-kr", "gbk", "big5",
	})
}

// job is a list of inputs, and the place for their output.
type job struct {
	fileFlags
	con        *console
	inputs     []string
	walker     *walk.Walker     // nil without -r
	decode     *decode.Encoding // or nil
	byLine     bool             // the transform takes each line as a whole input
	skipsLines bool             // and drops those that it rejects

	mayLackCatchAll bool // the program looks like a search, but has no alternative for other bytes

	anchors     anchorSlips
	batch       atomicfile.Batch
	binaryFiles atomic.Int64 // that -r found and skipped
	bytesRead   atomic.Int64
	sawBOM      atomic.Bool // the transform was given a UTF-8 byte order mark
}

// newJob checks the flags against the names of the inputs. It opens nothing.
func (f *fileFlags) newJob(cmd *cobra.Command, con *console, inputs []string) (*job, error) {
	if len(inputs) == 0 && f.tree.recursive {
		inputs = []string{"."}
	} else if len(inputs) == 0 {
		inputs = []string{standard}
	}
	switch {
	case f.output == "" && cmd.Flags().Changed("output"):
		return nil, usageError(cmd, "-o needs a file name")
	case f.inPlace && !f.diff && f.output != "":
		return nil, usageError(cmd, "-i and -o cannot be used together")
	case f.inPlace && !f.diff && slices.Contains(inputs, standard):
		return nil, usageError(cmd, "-i needs files: standard input cannot be replaced")
	}
	walker, err := f.tree.newWalker(cmd)
	if err != nil {
		return nil, err
	}
	j := &job{fileFlags: *f, con: con, inputs: inputs, walker: walker}
	if f.encoding != "" && f.encoding != rawBytes {
		j.decode, err = decode.Lookup(f.encoding)
		if err != nil {
			return nil, withHint(err, "use a name such as utf-16le, windows-1252, iso-8859-15, cp437 or shift_jis")
		}
	}
	return j, nil
}

// run transforms each input in turn. Its errors name the file.
// When -r comes with -i or --diff, t is called for several files at once.
func (j *job) run(t transform) error {
	return j.runNamed(func(_ string, r io.Reader, w io.Writer) error { return t(r, w) })
}

// runNamed is run for a transform that needs the input's name.
func (j *job) runNamed(t namedTransform) error {
	status := exitStatus(exitDone)
	err := j.con.writeTo(j.output, func(w io.Writer) (err error) {
		if j.edits() {
			status, err = j.runEdits(t, w)
			return err
		}
		return j.concatenate(t, w)
	})
	if n := j.binaryFiles.Load(); n > 0 && j.textOnly && (j.diff || !j.inPlace) {
		j.con.note(count(n, "binary file") + " skipped")
	}
	return cmp.Or(err, status.asError())
}

// concatenate ends at a failure, or the next file's output would continue a record that was cut short.
func (j *job) concatenate(t namedTransform, w io.Writer) error {
	for file := range j.entries() {
		if err := j.withInput(file, w, func(in *input) error { return j.transformTo(t, in, w) }); err != nil {
			return err
		}
	}
	if out, ok := w.(*atomicfile.File); ok && out.IsEmpty() && !j.allowEmpty && j.readsOutput() {
		return fmt.Errorf("%s: %w", j.output, j.wouldEmpty())
	}
	return nil
}

// readsOutput reports whether -o names an input that has contents.
func (j *job) readsOutput() bool {
	output, err := os.Stat(j.output)
	return err == nil && output.Size() > 0 && j.reads(output)
}

// reads reports whether a file is one of the inputs that are named.
func (j *job) reads(file os.FileInfo) bool {
	return slices.ContainsFunc(j.inputs, func(name string) bool {
		input, ok := j.regularInput(name)
		return ok && os.SameFile(input, file)
	})
}

func (j *job) transformTo(t namedTransform, in *input, w io.Writer) error {
	if !j.keepEncoding || in.decoder == nil {
		return t(in.name, in, w)
	}
	encoder, err := in.decoder.NewWriter(w)
	if err != nil {
		return err
	}
	if err := t(in.name, in, encoder); err != nil {
		return err
	}
	return encoder.Close()
}

// withInput calls do with an input whose output will go to w, and puts the input's name before its error.
// It is no error if do is not called, or is cut short, because -r has found a binary file.
func (j *job) withInput(file entry, w io.Writer, do func(*input) error) error {
	in, err := j.open(file, w)
	if err != nil {
		return err
	}
	defer in.close()
	err = j.addLayers(in)
	if err == nil {
		j.watchLineEnds(in)
		err = do(in)
	}
	if errors.Is(err, errBinary) {
		j.binaryFiles.Add(1)
		return nil
	}
	j.bytesRead.Add(in.stored.count)
	if in.hasBOM() {
		j.sawBOM.Store(true)
	}
	if err != nil {
		return j.locate(err, in)
	}
	j.warnOfBOM(in)
	return nil
}
