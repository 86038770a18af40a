package main

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
)

func TestForeignInputDrawsOneWarning(t *testing.T) {
	for input, want := range map[string]string{
		"\x1f\x8b\x08\x00":              `looks like gzip.*\n.*gzip -dc`,
		"\xff\xfea\x00b\x00":            `looks like UTF-16.*\n.*--encoding=utf-16,`,
		"\xfe\xff\x00a":                 `looks like UTF-16.*\n.*--encoding=utf-16,`,
		"a\x00b\x00\n\x00":              `looks like UTF-16.*\n.*--encoding=utf-16le,`,
		"\x00a\x00b\x00\n":              `looks like UTF-16.*\n.*--encoding=utf-16be,`,
		"\x00\x00\xfe\xff\x00\x00\x00a": `looks like UTF-32.*\n.*--encoding=utf-32,`,
	} {
		for _, got := range []outcome{invoke(input, "-e", copyAll), invokeOn(iotest.OneByteReader(strings.NewReader(input)), "-e", copyAll)} {
			assert.Equal(t, exitDone, got.status)
			assert.Equal(t, input, got.stdout)
			assert.Regexp(t, `^kxrun: <stdin>: warning: the input `+want+`.*\n$`, got.stderr)
		}
		assert.Equal(t, outcome{stdout: input}, invoke(input, "--encoding=bytes", "-e", copyAll))
	}
	for _, input := range []string{"", "a", "a\x00", "name\x00name\x00", "\x00\x00\x00\x00", "caf\xe9"} {
		assert.Equal(t, outcome{stdout: input}, invoke(input, "-e", copyAll))
	}
}

func TestEncodings(t *testing.T) {
	for _, c := range []struct{ name, input, want string }{
		{"utf-16", "\xff\xfe\xe9\x001\x00", "é#"},
		{"UTF16", "\xfe\xff\x00\xe9\x001", "é#"},
		{"utf-16", "\xe9\x001\x00", "é#"},
		{"utf-16be", "\xd8\x3d\xde\x00\xff\xfd", "😀\ufffd"},
		{"utf-32", "\xff\xfe\x00\x001\x00\x00\x00", "#"},
		{"utf-8", utf8BOM + "é1", "é#"},
		{"utf-8", "", ""},
		{"windows-1252", "\x80 1", "€ #"},
		{"cp1252", utf8BOM + "€", "€"},
		{"latin1", "\xef", "ï"},
		{"cp437", "\x82", "é"},
		{"Shift_JIS", "\x93\xfa\x96\x7b", "日本"},
	} {
		args := []string{"--encoding", c.name, "-e", maskDigits}
		assert.Equal(t, outcome{stdout: c.want}, invoke(c.input, args...), c.name)
		assert.Equal(t, outcome{stdout: c.want}, invokeOn(iotest.OneByteReader(strings.NewReader(c.input)), args...), c.name)
	}
}

func TestEveryCompletedEncodingIsKnown(t *testing.T) {
	names := strings.Fields(invoke("", "__complete", "--encoding", "").stdout)
	assert.Greater(t, len(names), 10)
	for _, name := range names[:len(names)-1] {
		assert.Equal(t, outcome{}, invoke("", "--encoding", name, "-e", copyAll), name)
	}
}

func TestBadlyEncodedInputIsAnError(t *testing.T) {
	for _, c := range []struct{ name, input, before, want string }{
		{"utf-16le", "a\x00\n\x00b\x00\x00\xd8c\x00", "a\nb", "2:2: the input is not valid UTF-16LE"},
		{"utf-16le", "a\x00b", "a", "1:2: the input is not valid UTF-16LE"},
		{"utf-8", "\ufffdcaf\xe9!", "\ufffdcaf", "1:7: the input is not valid UTF-8"},
		{"utf-16be", "\x00\xff\xfd\x3e\xd8\x00\x00\x41", "ÿ\ufd3e", "1:6: the input is not valid UTF-16BE at byte 4\n"},
		{"utf-16", "\xff\xfea\x00\x00\xdc\xfd\xff", "a", "1:2: the input is not valid UTF-16LE at byte 4\n"},
		{"utf-8", "a\xff\ufffd", "a", "1:2: the input is not valid UTF-8 at byte 1\n"},
		{"utf-8", "\ufffd\xef\xbf\ufffd", "\ufffd", "1:4: the input is not valid UTF-8 at byte 3\n"},
		{"utf-32be", "\x00\x00\xff\xfd\x00\x11\x00\x00\xff\xfd\x00\x00", "\ufffd", "1:4: the input is not valid UTF-32BE at byte 4\n"},
		{"gb18030", "\x84\x31\xa4\x37a\xff\x84\x31\xa4\x37", "\ufffda", "1:5: the input is not valid gb18030 at byte 5\n"},
		{"shift_jis", "\x93\xfa\x93", "日", "1:4: the input is not valid shift_jis at byte 2\n"},
		{"iso-2022-jp", "\x1b$B" + strings.Repeat("F|", 3000) + "\xff", strings.Repeat("日", 3000), "1:9001: the input is not valid iso-2022-jp at byte 6003\n"},
		{"windows-1252", strings.Repeat("\n", 9000) + "a\x81", strings.Repeat("\n", 9000) + "a", "9001:2: the input is not valid windows-1252"},
	} {
		for _, r := range []io.Reader{strings.NewReader(c.input), iotest.OneByteReader(strings.NewReader(c.input))} {
			got := invokeOn(r, "--encoding", c.name, "-e", copyAll)
			assert.Equal(t, exitTrouble, got.status, c.want)
			assert.Equal(t, c.before, got.stdout, c.want)
			assert.Contains(t, got.stderr, "kxrun: <stdin>:"+c.want)
		}
	}
}

func TestRemediesAreNamedAndWork(t *testing.T) {
	for _, c := range []struct{ input, cause, remedy, want string }{
		{utf8BOM + "1,2\n", "byte order mark", "--encoding=utf-8", "1;2\n"},
		{"1,2\r\n", "carriage return", "--lines", "1;2\r\n"},
		{"1\n1,2", "the last line has no newline", "--lines", "1\n1;2"},
	} {
		got := invoke(c.input, "-e", numbers)
		assert.Equal(t, exitRejected, got.status)
		assert.Regexp(t, "\n    hint: .*"+c.cause+".*"+c.remedy, got.stderr)
		assert.Equal(t, outcome{stdout: c.want}, invoke(c.input, c.remedy, "-e", numbers))
	}
	assert.Contains(t, invoke("1\r2\r", "--lines", "-e", numbers).stderr, "not part of a CRLF")
	assert.Contains(t, invoke(utf8BOM+"1\n2\n", "--on-reject=skip", "-e", numbers).stderr, "byte order mark")
	assert.Contains(t, invoke("a\n", "--lines", "-e", `main := /a/`).stderr, `end the program with /\n/`)
	assert.NotContains(t, invoke("1,", "-e", numbers).stderr, "hint", "a newline would not help")
}

func TestProgramFilesAsEditorsSaveThem(t *testing.T) {
	inFolder(t, map[string]string{
		"wide.kex":   "\xff\xfe" + strings.Join(strings.Split(maskDigits+"\r\n", ""), "\x00") + "\x00",
		"legacy.kex": "main := \"caf\xe9\"",
	})
	assert.Equal(t, outcome{stdout: "a#"}, invoke("a1", "wide.kex"))
	got := invoke("", "legacy.kex")
	assert.Equal(t, exitTrouble, got.status)
	assert.Regexp(t, `(?s)legacy.kex:1:13: the source is not UTF-8.*legacy code page`, got.stderr)
}
