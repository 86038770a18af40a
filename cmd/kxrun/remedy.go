package main

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"unicode/utf8"

	"github.com/kxrun/kx/cmd/kxrun/internal/decode"
	"github.com/kxrun/kx/cmd/kxrun/internal/sniff"
	"github.com/kxrun/kx/kleenex"
)

const utf8BOM = "\xef\xbb\xbf"

const folderRemedy = "-r takes the files in a folder"

const bomRemedy = "the input starts with a UTF-8 byte order mark (BOM): --encoding=utf-8 drops it"

// judge warns of input that a program for text would misread. That is an error where it would ruin a file,
// or where the command must see all the text.
func (j *job) judge(in *input, format sniff.Format) error {
	var remedy string
	switch {
	case format.Encoding != "" && in.decoder == nil:
		remedy = "decode it with --encoding=" + format.Encoding
		if j.edits() {
			remedy = "pass --keep-encoding to edit it as it is, or " + remedy
		}
	case format.Unpacker == "":
		return nil
	case in.unpacker == nil && unpackerFor(format.Name) != nil:
		remedy = fmt.Sprintf("unpack it with -z or %q", format.Unpacker)
	default:
		remedy = fmt.Sprintf("unpack it with %q", format.Unpacker)
	}
	if in.isFound {
		// Archives are common in a tree, and nobody expects them to be read without asking.
		if format.Encoding != "" || j.decompress || j.textOnly {
			j.con.warn(in.name, "the file looks like "+format.Name+", so it is skipped", remedy)
		}
		return errBinary
	}
	if j.textOnly {
		return withHint(fmt.Errorf("the input looks like %s, in which the text cannot be seen", format.Name), remedy)
	}
	remedy += ", or pass --encoding=bytes if the program is meant for these bytes"
	if j.edits() {
		return withHint(fmt.Errorf("the input looks like %s, so it is left as it is", format.Name), remedy)
	}
	in.isForeign = true
	j.con.warn(in.name, "the input looks like "+format.Name+", but is read as bytes", remedy)
	return nil
}

// locate puts the input's name before an error of its transform, and adds the remedy for a rejection.
func (j *job) locate(err error, in *input) error {
	if _, named := errors.AsType[*fs.PathError](err); named {
		if in.opened != nil && isFolder(in.name) && j.tree.isOffered {
			return withHint(err, folderRemedy)
		}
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
	case in.hasBOM() && r.Offset < int64(len(utf8BOM)):
		return bomRemedy
	case !r.AtEnd && r.Found == '\r' && j.byLine:
		return `this carriage return is not part of a CRLF: if it ends a line, convert the input with "tr '\r' '\n'"`
	case !r.AtEnd && r.Found == '\r':
		return `this is a carriage return, as in Windows line ends (CRLF): use --lines, or match /\r?\n/`
	case !r.AtEnd && r.Found == '\n' && r.CanEnd && j.byLine:
		return `with --lines, each line ends in a newline: end the program with /\n/`
	case r.AtEnd && r.Column > 1 && !j.byLine && slices.Contains(r.Expected, '\n'):
		return "the last line has no newline: use --lines, or add one"
	case r.Stage <= 1 && in.decoder == nil && !in.isForeign && isNotUTF8(r):
		return "this is not UTF-8: if the file is in a legacy code page, name that, as with --encoding=windows-1252"
	case r.Stage > 1 && r.Message == "":
		return fmt.Sprintf(`the place is in what stage %d wrote; "kxrun trace" shows that text`, r.Stage-1)
	case j.mayLackCatchAll && r.Line == 1 && len(r.Open) == 0 && r.Message == "":
		return `a program must match its whole input; a search ends in an alternative that copies the rest: (~/cat/ "dog" | /./)*`
	case in.decoder != nil:
		return "the place counts bytes of the input after it was decoded to UTF-8"
	case in.unpacker != nil:
		return "the place counts bytes of the input after it was unpacked"
	}
	return ""
}

func (j *job) reportRejectedLines(n int64, fate kleenex.OnReject) {
	text, hint := count(n, "rejected line")+" skipped", ""
	if fate == kleenex.PassLine {
		text = count(n, "rejected line") + " passed on unchanged"
	}
	if j.sawBOM.Load() {
		hint = bomRemedy
	}
	j.con.note(text + paletteFor(j.con.stderr).hint(hint))
}

// isNotUTF8 reports whether a rejection is at a byte that is no part of a character, or where one breaks off.
func isNotUTF8(r *kleenex.RejectError) bool {
	withinCharacter := len(r.Expected) > 0 && !slices.ContainsFunc(r.Expected, utf8.RuneStart)
	return r.Char == "" && (withinCharacter || !r.AtEnd && r.Found >= utf8.RuneSelf)
}
