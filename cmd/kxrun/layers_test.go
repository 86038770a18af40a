package main

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"io"
	"strings"
	"testing"
	"testing/fstest"
	"testing/iotest"

	"github.com/klauspost/compress/zstd"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex"
)

// bzipped holds "a\n".
const bzipped = "BZh91AY&SYc>\xd6\xe2\x00\x00\x00\xc1\x00\x00\x10 \x00 \x00!\x00\x82\xb1w$S\x85\t\x063\xedn "

// gzipped packs at another level than kxrun, so that a file that is packed again differs.
func gzipped(text string) string {
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.NoCompression)
	_, _ = io.WriteString(w, text)
	w.Close()
	return packed.String()
}

func zstdPacked(text string) string { return string(zstd.EncodeTo(nil, []byte(text))) }

func utf16LE(ascii string) string { return strings.Join(strings.Split(ascii, ""), "\x00") + "\x00" }

func TestCompressedInputIsReadByItsFirstBytes(t *testing.T) {
	for input, want := range map[string]string{
		gzipped("a1") + gzipped("b2"): "a#b#", zstdPacked("a1") + zstdPacked("b2"): "a#b#", bzipped: "a\n", "BZ1": "BZ#", "": "",
	} {
		assert.Equal(t, outcome{stdout: want}, invoke(input, "-z", "-e", maskDigits))
		assert.Equal(t, outcome{stdout: want}, invokeOn(iotest.OneByteReader(strings.NewReader(input)), "-z", "-e", maskDigits))
	}
	assert.Equal(t, outcome{stdout: "a#"}, invoke(gzipped(utf16LE("a1")), "-z", "--encoding=utf-16", "-e", maskDigits))
	assert.Regexp(t, `looks like bzip2.*\n.*with -z`, invoke(bzipped, "-e", copyAll).stderr)
	assert.Regexp(t, `looks like xz.*\n.*with "xz -dc"`, invoke("\xfd7zXZ\x00", "-z", "-e", copyAll).stderr)
}

func TestDamagedCompressionIsAnError(t *testing.T) {
	for name, packed := range map[string]string{"gzip": gzipped("some text"), "zstd": zstdPacked("some text"), "bzip2": bzipped} {
		got := invoke(packed[:len(packed)-3], "-z", "-e", copyAll)
		assert.Equal(t, exitTrouble, got.status)
		assert.Equal(t, "kxrun: <stdin>: the "+name+" data is cut short\n", got.stderr)
		assert.Equal(t, exitTrouble, invoke(packed+"and much else", "-z", "-e", copyAll).status, name)
	}
}

func TestARejectionInCompressedInputHasItsPlace(t *testing.T) {
	inFolder(t, map[string]string{"a.gz": gzipped("1\n2\nx")})
	assert.Contains(t, invoke("", "-z", "-e", numbers, "a.gz").stderr, "a.gz:3:1: ")
}

func TestInPlaceKeepsTheCompressionOrRefuses(t *testing.T) {
	inFolder(t, map[string]string{"a.gz": gzipped("a1"), "a.zst": zstdPacked("a1"), "same.gz": gzipped("a"), "a.bz2": bzipped})
	got := invoke("", "-z", "-i", "-e", maskDigits, "a.gz", "a.zst", "same.gz", "a.bz2")
	assert.Equal(t, exitTrouble, got.status)
	assert.Contains(t, got.stderr, "a.bz2: bzip2 can be read but not written")
	files := folder(t)
	assert.Equal(t, bzipped, files["a.bz2"])
	assert.Equal(t, gzipped("a"), files["same.gz"])
	assert.Equal(t, gzipped("")[:2], files["a.gz"][:2])
	assert.Equal(t, zstdPacked("a")[:4], files["a.zst"][:4])
	assert.Equal(t, outcome{stdout: "a#a#"}, invoke("", "-z", "-e", copyAll, "a.gz", "a.zst"))
}

func TestInPlaceLeavesAPackedArchiveWhole(t *testing.T) {
	var archive bytes.Buffer
	w := tar.NewWriter(&archive)
	require.NoError(t, w.AddFS(fstest.MapFS{"a.txt": {Data: []byte("cat")}}))
	require.NoError(t, w.Close())
	files := map[string]string{"a.tgz": gzipped(archive.String())}
	inFolder(t, files)
	got := invoke("", "replace", "-z", "-i", "cat", "mouse", "a.tgz")
	assert.Equal(t, exitTrouble, got.status)
	assert.Contains(t, got.stderr, "a.tgz: this is a tar archive")
	assert.Equal(t, files, folder(t))
}

func TestKeepEncoding(t *testing.T) {
	long := strings.Repeat("\x93\xfa", 9000)
	for _, c := range []struct{ name, input, want string }{
		{"", "\xff\xfe\xe9\x001\x00", "\xff\xfe\xe9\x00#\x00"},
		{"", "\xfe\xff\x00\xe9\x001", "\xfe\xff\x00\xe9\x00#"},
		{"", "\x00a\x001", "\x00a\x00#"},
		{"", utf8BOM + "1", utf8BOM + "#"},
		{"", "\xe91", "\xe9#"},
		{"utf-16", "", ""},
		{"windows-1252", "\x801", "\x80#"},
		{"windows-1252", utf8BOM + "€1", utf8BOM + "€#"},
		{"shift_jis", long + "1", long + "#"},
		{"iso-2022-jp", "1\x1b$BF|\x1b(B", "#\x1b$BF|\x1b(B"},
	} {
		args := []string{"--keep-encoding", "--encoding", c.name, "-e", maskDigits}
		assert.Equal(t, outcome{stdout: c.want}, invoke(c.input, args...), c.name)
		assert.Equal(t, outcome{stdout: c.want}, invokeOn(iotest.OneByteReader(strings.NewReader(c.input)), args...), c.name)
		inFolder(t, map[string]string{"file": c.input})
		assert.Equal(t, outcome{}, invoke("", append(args, "-i", "file")...))
		assert.Equal(t, map[string]string{"file": c.want}, folder(t))
	}
}

func TestOutputThatTheEncodingCannotHoldIsAnError(t *testing.T) {
	files := map[string]string{"file": "\xe9\na"}
	inFolder(t, files)
	for program, want := range map[string]string{
		`main := /.*/ "→"`:       "line 2 of the output has U+2192, which latin1 cannot hold",
		`main := /.*/ "\xc3"`:    "line 2 of the output is not valid UTF-8",
		`main := "\xff" /.*/ ""`: "line 1 of the output is not valid UTF-8",
	} {
		got := invoke("", "-i", "--keep-encoding", "--encoding=latin1", "-e", program, "file")
		assert.Equal(t, exitTrouble, got.status)
		assert.Contains(t, got.stderr, "file: "+want)
		assert.Equal(t, files, folder(t))
	}
}

func TestTextOnlyDecodesOrRefuses(t *testing.T) {
	mask := func(inPlace bool, input string) (string, error) {
		inFolder(t, map[string]string{"file": input})
		var out strings.Builder
		j := &job{fileFlags: fileFlags{textOnly: true, inPlace: inPlace}, con: &console{stdout: &out, stderr: io.Discard}, inputs: []string{"file"}}
		err := j.run(kleenex.Compile(maskDigits).Transform)
		return out.String(), err
	}
	for input, want := range map[string]string{gzipped("\xff\xfe" + utf16LE("a1")): "a#", utf16LE("a1"): "a#", utf8BOM + "\xe91": utf8BOM + "\xe9#"} {
		got, err := mask(false, input)
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
	for input, want := range map[string]string{"\xfd7zXZ\x00": "", gzipped(gzipped("a")): "", "log\n" + utf16LE("password"): "log\n"} {
		got, err := mask(false, input)
		require.ErrorContains(t, err, "file: the input looks like")
		assert.Equal(t, want, got)
	}
	_, err := mask(true, "\xff\xfe"+utf16LE("a1"))
	require.NoError(t, err)
	assert.Equal(t, "\xff\xfe"+utf16LE("a#"), folder(t)["file"])
}
