package main

import (
	"bytes"
	"errors"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/sst/syntax"
)

const pipelineRemedy = `to run one program after another, join two kxruns with a pipe, or write "start: first >> second"`

// warnOfPrograms warns of inputs that were probably meant as programs.
func (j *job) warnOfPrograms() {
	for _, name := range j.inputs {
		if !strings.EqualFold(filepath.Ext(name), ".kex") {
			continue
		}
		text := "this program is read as input"
		if j.inPlace && !j.diff {
			text += ", and -i replaces it with the output"
		}
		j.con.warn(name, text, pipelineRemedy)
	}
}

// explainFlag gives our spelling for a flag of sed, grep or sd.
func explainFlag(cmd *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return usageError(cmd, "%v", err)
	}
	has := func(flag string) bool { return cmd.Flags().Lookup(flag) != nil }
	switch name := unknown.GetSpecifiedName(); {
	case (name == "dry-run" || name == "preview") && has("diff"):
		return withHint(err, "--diff shows the changes, and makes none")
	case (name == "include" || name == "exclude") && has("glob"):
		return withHint(err, "with -r, -g GLOB takes only the files that match, and -g '!GLOB' leaves them out")
	case name == "." && has("in-place"): // as in -i.bak
		return withHint(err, "-i keeps no backup: copy the files first, or see the changes with --diff")
	case name == "ignore-case" || name == "I":
		return withHint(err, "to ignore case, start the regex with (?i)")
	case (name == "word-regexp" || name == "w") && has("pattern"):
		return withHint(err, `to match whole words, put \b before and after the pattern`)
	case has("pattern"):
		return withHint(err, `put -- before a pattern or a template that starts with a dash, or see "kxrun replace --help"`)
	}
	return usageError(cmd, "%v", err)
}

// anchorSlips says which anchors of a program would miss what their writer expects. Each kind draws one warning in a
// run, and only once an input shows that it matters.
type anchorSlips struct {
	atLineEnds []lineEndSlip
	hasWarned  atomic.Bool // of one of those
	missBOM    func() bool // may be nil
	bomOnce    sync.Once
}

// lineEndSlip is a way in which an anchor misses a line end.
type lineEndSlip struct {
	showsIn    func(text []byte) bool // it may look at two bytes in a row, and no more
	text, hint string
}

var (
	dollarBeforeCR = lineEndSlip{
		func(text []byte) bool { return bytes.Contains(text, []byte("\r\n")) },
		"the input has Windows line ends (CRLF), and $ does not match before the carriage return",
		"--lines hides the line ends from the pattern, and keeps them in the output",
	}
	dollarOfInput = lineEndSlip{
		func(text []byte) bool { return bytes.IndexByte(text, '\n') >= 0 },
		"$ matches at the very end of the input, not at the end of a line",
		`for each line, as in sed, pass --lines; for the end of the input, write \z`,
	}
	caretOfInput = lineEndSlip{
		func(text []byte) bool { return bytes.IndexByte(text[:len(text)-1], '\n') >= 0 },
		"^ matches at the start of the input, not at the start of each line",
		`for each line, as in sed, pass --lines; for the start of the input, write \A`,
	}
)

func (j *job) watchLineEnds(in *input) {
	if len(j.anchors.atLineEnds) == 0 {
		return
	}
	var seam [2]byte // the last byte of one piece, and the first of the next
	in.watch(func(piece []byte, _ bool) error {
		if len(piece) == 0 || j.anchors.hasWarned.Load() {
			return nil
		}
		seam[1] = piece[0]
		for _, slip := range j.anchors.atLineEnds {
			if slip.showsIn(seam[:]) || slip.showsIn(piece) {
				j.warnOfLineEnd(in, slip)
				break
			}
		}
		seam[0] = piece[len(piece)-1]
		return nil
	})
}

func (j *job) warnOfLineEnd(in *input, slip lineEndSlip) {
	isFirst := j.anchors.hasWarned.CompareAndSwap(false, true)
	if isFirst {
		j.con.warn(in.name, slip.text, slip.hint)
	}
}

func (j *job) warnOfBOM(in *input) {
	if !in.hasBOM() || j.anchors.missBOM == nil || j.encoding == rawBytes {
		return
	}
	j.anchors.bomOnce.Do(func() {
		if j.anchors.missBOM() {
			j.con.warn(in.name, "the input starts with a byte order mark (BOM), and ^ does not match after it",
				"--keep-encoding hides the mark and keeps it in the output, and --encoding=utf-8 drops it")
		}
	})
}

// anchorMissesBOM reports whether a program's own file has ^ or \A, and no rule reads a byte order mark.
func anchorMissesBOM(src source, opts []kleenex.Option) bool {
	program, err := syntax.Parse(src.text, config.New(opts...))
	if err != nil {
		return false
	}
	hasAnchor := false
	for _, rule := range program.Rules {
		for n := range rule.Body.All() {
			if n.Op == syntax.Literal && strings.Contains(n.Text, utf8BOM[:1]) {
				return false
			}
			if n.Op == syntax.Behind && rule.Source == program.Source && isStartAnchor(n) {
				hasAnchor = true
			}
		}
	}
	return hasAnchor
}

// isStartAnchor takes a look-behind. The parser writes \A as (?<!.) and ^ as (?<![^\n]).
func isStartAnchor(n *syntax.Node) bool {
	return n.Negate && n.Sub[0].Op == syntax.Bytes && n.Sub[0].Class.Set.Len() >= 255
}
