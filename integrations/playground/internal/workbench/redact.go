package workbench

import (
	"bytes"
	"slices"
	"strings"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/redact"
)

func (t Task) hasRules() bool { return strings.TrimSpace(t.Rules) != "" }

func compileRedact(t Task, o *outline) (*compiled, error) {
	options := redact.Options{Skip: t.Skip, Allow: t.Allow, Mask: t.Mask}
	if t.hasRules() {
		options.Rules = []redact.Rules{{Name: rulesFile, Source: t.Rules}}
	}
	r, err := redact.New(options, redact.Secrets{}, t.options()...)
	if err != nil {
		return nil, err
	}
	explain := func(input, output []byte) ([]*stage, error) {
		a := &aligner{outline: o}
		if err := r.Check(bytes.NewReader(input), func(f redact.Find) { a.finds = append(a.finds, f) }); err != nil {
			return nil, err
		}
		a.align(input, output)
		return []*stage{&a.stage}, nil
	}
	result := &compiled{program: r.Program(), explain: explain}
	if t.hasRules() {
		result.warnings, err = t.lint(append(t.options(), kleenex.WithName(rulesFile)), nil)
	}
	return result, err
}

// aligner finds the mask of each find in the output. A Redactor reports places in the input only, but it keeps all
// line ends and all the text between finds.
type aligner struct {
	*outline
	stage
	finds []redact.Find // that are not yet passed
	last  string        // the rule of the last find
}

func (a *aligner) align(input, output []byte) {
	masked := slices.Collect(bytes.Lines(output))
	for line := range bytes.Lines(input) {
		if len(masked) == 0 {
			return
		}
		a.alignLine(line, masked[0])
		masked = masked[1:]
	}
}

func (a *aligner) alignLine(line, masked []byte) {
	for end := len(a.input) + len(line); len(a.finds) > 0 && int(a.finds[0].Start) < end; {
		find := span{int(a.finds[0].Start), int(a.finds[0].End)}.moved(-len(a.input)).clipped(len(line))
		a.last, a.finds = a.finds[0].Rule, a.finds[1:]
		if len(a.finds) == 0 || int(a.finds[0].Start) >= end || find.start < 0 || !bytes.HasPrefix(masked, line[:find.start]) {
			continue
		}
		// Another find follows on this line, so this one's mask ends where the text between them comes again.
		between := line[find.end:max(int(a.finds[0].Start)-len(a.input), find.end)]
		closed := find.start + bytes.IndexByte(masked[find.start:], ']') + 1
		if gap := bytes.Index(masked[closed:], between); gap >= 0 {
			a.pass(line[:find.start])
			a.mask(line[find.start:find.end], masked[find.start:closed+gap])
			line, masked = line[find.end:], masked[closed+gap:]
		}
	}
	// What still differs is the line's last find, or a further line of a private key.
	head := 0
	for head < min(len(line), len(masked)) && line[head] == masked[head] {
		head++
	}
	tail := 0
	for head+tail < min(len(line), len(masked)) && line[len(line)-1-tail] == masked[len(masked)-1-tail] {
		tail++
	}
	a.pass(line[:head])
	a.mask(line[head:len(line)-tail], masked[head:len(masked)-tail])
	a.pass(line[len(line)-tail:])
}

func (a *aligner) mask(secret, mask []byte) {
	label := a.mention("#"+a.last, 0)
	if a.last+".kex" == rulesFile {
		label = place{a.box, span{0, len(a.source)}}
	}
	a.add(secret, mask, []rule{{a.last, label}}, place{})
}
