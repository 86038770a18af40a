package main

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/kxrun/kx/cmd/kxrun/internal/decode"
	"github.com/kxrun/kx/kleenex"
)

const utf8BOM = "\xef\xbb\xbf"

const bomRemedy = "the input starts with a UTF-8 byte order mark (BOM): --encoding=utf-8 drops it"

// sniff warns, once, of input that a program for text would misread. With -i that would ruin the file, so it is an error.
func (j *job) sniff(in *input) error {
	kind, remedy := foreignKind(in)
	if kind == "" {
		return nil
	}
	in.sniff = nil
	remedy += ", or pass --encoding=bytes if the program is meant for these bytes"
	if j.inPlace {
		return withHint(fmt.Errorf("the input looks like %s, so it is left as it is", kind), remedy)
	}
	j.con.warn(in.name, "the input looks like "+kind+", but is read as bytes", remedy)
	return nil
}

func foreignKind(in *input) (kind, remedy string) {
	switch {
	case in.startsWith("\x1f\x8b"):
		return "gzip", `unpack it with "gzip -dc"`
	case in.startsWith("\xff\xfe\x00\x00"), in.startsWith("\x00\x00\xfe\xff"):
		return "UTF-32", "decode it with --encoding=utf-32"
	case in.startsWith("\xff\xfe"), in.startsWith("\xfe\xff"):
		return "UTF-16", "decode it with --encoding=utf-16"
	case isWideASCII(in.head, 0):
		return "UTF-16", "decode it with --encoding=utf-16le"
	case isWideASCII(in.head, 1):
		return "UTF-16", "decode it with --encoding=utf-16be"
	}
	return "", ""
}

// isWideASCII reports whether head is at least two units of UTF-16 text whose low byte is at index low, and high byte 0.
func isWideASCII(head []byte, low int) bool {
	for i := 0; i+1 < len(head); i += 2 {
		if b := head[i+low]; head[i+1-low] != 0 || b < ' ' && b != '\t' && b != '\n' && b != '\r' {
			return false
		}
	}
	return len(head) >= 4
}

// locate puts the input's name before an error of its transform, and adds the remedy for a rejection.
func (j *job) locate(err error, in *input) error {
	if _, named := errors.AsType[*fs.PathError](err); named {
		return err
	}
	if _, ok := errors.AsType[*decode.Error](err); ok {
		return withHint(fmt.Errorf("%s:%w", in.name, err), "the input is damaged, or --encoding names the wrong encoding")
	}
	if rejection, ok := errors.AsType[*kleenex.RejectError](err); ok {
		if rejection.Line == 0 {
			rejection.Line, rejection.Column = in.placeOf(rejection.Offset)
		}
		return withHint(fmt.Errorf("%s:%w", in.name, err), j.remedy(rejection, in))
	}
	return fmt.Errorf("%s: %w", in.name, err)
}

// remedy names the cause of a rejection that comes from how the file was saved, or returns "".
func (j *job) remedy(r *kleenex.RejectError, in *input) string {
	switch {
	case j.decode == nil && in.startsWith(utf8BOM) && r.Offset < int64(len(utf8BOM)):
		return bomRemedy
	case !r.AtEnd && r.Found == '\r' && j.byLine:
		return `this carriage return is not part of a CRLF: if it ends a line, convert the input with "tr '\r' '\n'"`
	case !r.AtEnd && r.Found == '\r':
		return `this is a carriage return, as in Windows line ends (CRLF): use --lines, or match /\r?\n/`
	case !r.AtEnd && r.Found == '\n' && r.CanEnd && j.byLine:
		return `with --lines, each line ends in a newline: end the program with /\n/`
	case r.AtEnd && r.Column > 1 && !j.byLine && slices.Contains(r.Expected, '\n'):
		return "the last line has no newline: use --lines, or add one"
	case j.decode != nil:
		return "the place counts bytes of the input after it was decoded to UTF-8"
	}
	return ""
}

func (j *job) reportRejectedLines(n int64, fate kleenex.OnReject) {
	text, hint := count(n, "rejected line")+" skipped", ""
	if fate == kleenex.PassLine {
		text = count(n, "rejected line") + " passed on unchanged"
	}
	if j.sawBOM {
		hint = bomRemedy
	}
	j.con.note(text + paletteFor(j.con.stderr).hint(hint))
}
