package lint

import (
	"slices"
	"strconv"

	"github.com/kxrun/kx/sst/syntax"
)

// registerUse is what one stage does with its registers.
type registerUse struct {
	firstRead  map[string]*syntax.Node
	set, muted map[string]bool // captured into outside and inside a ~
	seen       map[call]bool
	work       []call
}

type call struct {
	rule *syntax.Rule
	mute bool
}

func unsetRegisters(p *syntax.Program, presets []string) []warning {
	var warnings []warning
	for _, stage := range p.Stages {
		u := &registerUse{
			firstRead: map[string]*syntax.Node{}, set: map[string]bool{}, muted: map[string]bool{}, seen: map[call]bool{},
		}
		for u.call(call{rule: stage}); len(u.work) > 0; {
			c := u.work[0]
			u.work = u.work[1:]
			u.walk(c.rule.Body, c.mute)
		}
		for name, n := range u.firstRead {
			if u.set[name] || slices.Contains(presets, name) {
				continue
			}
			hint := "it is empty unless the host presets it, as with --set " + name + "=VALUE"
			if u.muted[name] {
				hint = "it is set only under ~, which drops register actions too"
			} else if len(p.Stages) > 1 {
				hint = "each stage has its own registers; " + hint
			}
			warnings = append(warnings, warning{int(n.Pos), int(n.End), "register " + strconv.Quote(name) + " is never set", hint})
		}
	}
	return warnings
}

func (u *registerUse) call(c call) {
	if !u.seen[c] {
		u.seen[c] = true
		u.work = append(u.work, c)
	}
}

func (u *registerUse) walk(n *syntax.Node, mute bool) {
	switch {
	case n.Op == syntax.Repeat && n.Max == 0:
		return
	case n.Op == syntax.Ref:
		u.call(call{n.Rule, mute})
	case n.Op == syntax.Capture && mute:
		u.muted[n.Text] = true
	case n.Op == syntax.Capture:
		u.set[n.Text] = true
	case n.Op == syntax.Write && !mute:
		if first := u.firstRead[n.Text]; first == nil || n.Pos < first.Pos {
			u.firstRead[n.Text] = n
		}
	}
	for _, sub := range n.Sub {
		u.walk(sub, mute || n.Op == syntax.Mute)
	}
}
