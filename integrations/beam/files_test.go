package kxbeam

import (
	"compress/gzip"
	"io"
	"path/filepath"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/testing/passert"
	"github.com/stretchr/testify/require"
)

func zipped(text string) string {
	var b strings.Builder
	w := gzip.NewWriter(&b)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return b.String()
}

func TestEverySplitSizeGivesEachLineOnce(t *testing.T) {
	const text = "a secret\n\n\nb\r\nrejected!\na line that is longer than most splits\nlast secret"
	input := write(t, t.TempDir(), "a.log", text)
	f := &shardFn{Program: Program{Source: []byte(mask), Lines: true}}
	require.NoError(t, f.run.setUp(t.Context(), f.Program))
	for size := 1; size <= len(text)+1; size++ {
		all, err := (&planFn{Files: Files{Glob: input, SplitSize: int64(size)}, Split: true}).cut(t.Context(), []string{input})
		require.NoError(t, err)
		require.Len(t, all, (len(text)+size-1)/size)
		var out strings.Builder
		var rejected []Rejected
		for _, s := range all {
			require.NoError(t, f.transform(t.Context(), s, &out, func(r Rejected) { rejected = append(rejected, r) }))
		}
		require.Equal(t, "a ***\n\n\nb\r\na line that is longer than most splits\nlast ***", out.String(), size)
		require.Equal(t, []Rejected{{[]byte("rejected!\n"), input, 14, errorOf(mask, "rejected!")}}, rejected, size)
	}
}

func TestWholeFiles(t *testing.T) {
	in, out := t.TempDir(), t.TempDir()
	write(t, in, "a", "a secret\n")
	write(t, in, "b", zipped("b secret\n"))
	write(t, in, "c", "")
	late := strings.Repeat("fine\n", bufferSize) + "!"
	want := []any{Rejected{File: write(t, in, "d", late), Error: errorOf(mask, late)}}
	for name, c := range map[string]struct {
		text   string
		format format
	}{"e": {"\xff\xfes\x00", "UTF-16"}, "f": {"\x28\xb5\x2f\xfd", "zstd"}, "g": {zipped(zipped("secret")), gzipFormat}} {
		want = append(want, Rejected{File: write(t, in, name, c.text), Error: unreadableError{c.format}.Error()})
	}
	p, s := beam.NewPipelineWithRoot()
	files := Files{Glob: filepath.Join(in, "*"), Output: filepath.Join(out, "part"), SplitSize: 1}
	passert.Equals(s, TransformFiles(s, Program{Source: []byte(mask)}, files), want...)
	require.Equal(t, map[string]int64{"records": 7, "rejected": 4, "bytes": 18, "matches.word": 2}, run(t, p))
	require.Equal(t, []string{"a ***\n", "b ***\n", "", "", "", "", ""}, shards(t, out))
	require.FileExists(t, filepath.Join(out, "part-00006-of-00007"))
}

func TestCompressedFileIsNotSplit(t *testing.T) {
	in, out := t.TempDir(), t.TempDir()
	write(t, in, "a.gz", zipped("a secret\nb\n"))
	// This is "c secret\n", as package bzip2 cannot compress.
	write(t, in, "b.bz2", "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\x33\xbc\x7f\x5a\x00\x00\x01\x51\x80\x00\x10\x40\x00\x0a\x00\x1c\x00\x20\x00\x22\x1a\x3d\x4f\x50\x86\x01\xdc\x14\x4f\x17\x72\x45\x38\x50\x90\x33\xbc\x7f\x5a")
	p, s := beam.NewPipelineWithRoot()
	files := Files{Glob: filepath.Join(in, "*"), Output: filepath.Join(out, "part"), SplitSize: 4}
	passert.Empty(s, TransformFiles(s, Program{Source: []byte(mask), Lines: true}, files))
	run(t, p)
	require.Equal(t, []string{"a ***\nb\n", "c ***\n"}, shards(t, out))
}

func TestTroubleWithFilesFailsTheJob(t *testing.T) {
	in := t.TempDir()
	old := write(t, in, "old-00000-of-00001", "kept")
	for want, files := range map[string]Files{
		"no file matches":        {Glob: filepath.Join(in, "*.log"), Output: filepath.Join(t.TempDir(), "part")},
		"remove the old shards":  {Glob: old, Output: filepath.Join(in, "old")},
		"cut.gz: unexpected EOF": {Glob: write(t, t.TempDir(), "cut.gz", zipped("a secret")[:20]), Output: filepath.Join(in, "part")},
	} {
		p, s := beam.NewPipelineWithRoot()
		TransformFiles(s, Program{Source: []byte(mask)}, files)
		_, err := prism.Execute(t.Context(), p)
		require.ErrorContains(t, err, want)
		require.Equal(t, []string{"kept"}, shards(t, in))
	}
}
