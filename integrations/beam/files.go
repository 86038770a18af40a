package kxbeam

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"reflect"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"
)

// These DoFns are called once for each shard, so they do without package register, whose generics are slow to compile.
func init() {
	beam.RegisterType(reflect.TypeFor[shard]())
	beam.RegisterType(reflect.TypeFor[planFn]())
	beam.RegisterType(reflect.TypeFor[shardFn]())
}

const defaultSplitSize = 64 << 20

// Files names the input and the output of [TransformFiles], on any file system that is registered with Beam.
type Files struct {
	Glob      string // gzip and bzip2 are unpacked
	Output    string // the shards are OUTPUT-00000-of-00012 and so on, in the order of the input
	SplitSize int64  // bytes of input for each shard, if the program takes lines; 64 MiB by default
}

// TransformFiles runs p on files and writes the output in shards. It returns a PCollection<Rejected>.
//
// If p takes lines, large files are read in splits, and a rejected line is left out. No match can then span lines.
// Otherwise each file is one input and one shard, which is empty if the file is rejected.
//
// The text goes straight from file to file on a worker, since an element for each line would cost more than the program.
func TransformFiles(s beam.Scope, p Program, files Files) (rejected beam.PCollection) {
	s = s.Scope("kxbeam.TransformFiles")
	shards := beam.ParDo(s, &planFn{Files: files, Split: p.Lines}, beam.Impulse(s))
	return beam.ParDo(s, &shardFn{Program: p}, beam.Reshuffle(s, shards))
}

// shard is the lines of a file that start at Start or after it, and before End.
type shard struct {
	Input      string
	Start, End int64 // End is 0 for the last shard of a file
	Output     string
}

type planFn struct {
	Files Files
	Split bool
}

func (f *planFn) ProcessElement(ctx context.Context, _ []byte, emit func(shard)) error {
	// The shards of two runs could not be told apart.
	old, err := list(ctx, f.Files.Output+"-*-of-*")
	if err != nil {
		return err
	}
	if len(old) > 0 {
		return fmt.Errorf("kxbeam: %s exists; remove the old shards, or choose another output", old[0])
	}
	paths, err := list(ctx, f.Files.Glob)
	if err != nil {
		return err
	}
	if len(paths) == 0 {
		return fmt.Errorf("kxbeam: no file matches %s", f.Files.Glob)
	}
	shards, err := f.cut(ctx, paths)
	if err != nil {
		return err
	}
	digits := max(5, len(fmt.Sprint(len(shards))))
	for i, s := range shards {
		s.Output = fmt.Sprintf("%s-%0*d-of-%0*d", f.Files.Output, digits, i, digits, len(shards))
		emit(s)
	}
	return nil
}

func (f *planFn) cut(ctx context.Context, paths []string) (shards []shard, _ error) {
	fs, err := filesystem.New(ctx, f.Files.Glob)
	if err != nil {
		return nil, err
	}
	defer fs.Close()
	step := cmp.Or(max(f.Files.SplitSize, 0), defaultSplitSize)
	for _, path := range paths {
		size, err := f.sizeToSplit(ctx, fs, path, step)
		if err != nil {
			return nil, err
		}
		var start int64
		for ; start+step < size; start += step {
			shards = append(shards, shard{Input: path, Start: start, End: start + step})
		}
		shards = append(shards, shard{Input: path, Start: start})
	}
	return shards, nil
}

// sizeToSplit returns the file's size, or 0 if it has to be read whole.
func (f *planFn) sizeToSplit(ctx context.Context, fs filesystem.Interface, path string, step int64) (int64, error) {
	if !f.Split {
		return 0, nil
	}
	size, err := fs.Size(ctx, path)
	if err != nil || size <= step {
		return 0, err
	}
	file, err := fs.OpenRead(ctx, path)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	format, err := formatOf(bufio.NewReader(file))
	if format != plain {
		return 0, nil
	}
	return size, err
}

func list(ctx context.Context, glob string) ([]string, error) {
	fs, err := filesystem.New(ctx, glob)
	if err != nil {
		return nil, err
	}
	defer fs.Close()
	paths, err := fs.List(ctx, glob)
	slices.Sort(paths)
	return paths, err
}
