package main

import (
	"bytes"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"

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

// anchorSlips says which anchors of a program fail on files as Windows saves them. Each draws one warning in a run,
// and only once an input shows that it matters.
type anchorSlips struct {
	missCRLF atomic.Bool // cleared by the warning
	missBOM  func() bool // may be nil
	bomOnce  sync.Once
}

func (j *job) watchForCRLF(in *input) {
	if !j.anchors.missCRLF.Load() {
		return
	}
	afterCR := false
	in.watch(func(piece []byte, _ bool) error {
		if len(piece) == 0 || !j.anchors.missCRLF.Load() {
			return nil
		}
		found := afterCR && piece[0] == '\n' || bytes.Contains(piece, []byte("\r\n"))
		afterCR = piece[len(piece)-1] == '\r'
		if found && j.anchors.missCRLF.Swap(false) {
			j.con.warn(in.name, "the input has Windows line ends (CRLF), and $ does not match before the carriage return",
				"--lines hides the line ends from the pattern, and keeps them in the output")
		}
		return nil
	})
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
