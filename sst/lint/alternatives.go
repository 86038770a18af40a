package lint

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/sst/fst"
	"github.com/kxrun/kx/sst/syntax"
)

// fate is what is known of an alternative.
type fate uint8

const (
	unmatched fate = iota // no match of the program takes it
	loses                 // matches take it, but none that wins
	mayWin
)

// marks numbers the alternatives of a program. Each one's mark is a Write of the
// register with that number for a name, which shows in the transducer where it starts.
type marks struct {
	numbers map[*syntax.Node]int // by the node that holds the mark and the alternative
	fates   []fate
	shadows map[int][]int // for an alternative, some that took input away from it
	program *syntax.Program
}

// losingAlternatives destroys the program's output actions.
func losingAlternatives(p *syntax.Program, c *config.Config) []warning {
	m := &marks{numbers: map[*syntax.Node]int{}, shadows: map[int][]int{}, program: p}
	for _, rule := range p.Rules {
		m.mark(rule.Body)
	}
	unfactored := *c
	unfactored.Tuning.Off |= config.Factor
	stages, err := fst.Build(context.Background(), p, &unfactored)
	if err != nil {
		return nil // the marks took it over a limit
	}
	budget := analysisBudget
	for _, stage := range stages {
		judge(stage, m, &budget)
	}
	var warnings []warning
	for _, rule := range p.Rules {
		warnings = m.appendWarnings(warnings, rule.Body)
	}
	return warnings
}

// mark leaves the marks as a term's only actions, none of them muted.
func (m *marks) mark(n *syntax.Node) {
	switch n.Op {
	case syntax.Ahead, syntax.Behind:
		return
	case syntax.Text, syntax.Write:
		n.Op = syntax.Empty
	case syntax.Mute:
		n.Op = syntax.Group
	case syntax.Capture, syntax.Call, syntax.Label:
		n.Op, n.Sub = syntax.Seq, append(n.Sub, &syntax.Node{Op: syntax.Empty})
	}
	for i, sub := range n.Sub {
		m.mark(sub)
		if n.Op == syntax.Alt {
			mark := &syntax.Node{Op: syntax.Write, Text: strconv.Itoa(len(m.fates))}
			n.Sub[i] = &syntax.Node{Op: syntax.Seq, Pos: sub.Pos, End: sub.End, Sub: []*syntax.Node{mark, sub}}
			m.numbers[n.Sub[i]] = len(m.fates)
			m.fates = append(m.fates, unmatched)
		}
	}
}

func (m *marks) appendWarnings(warnings []warning, n *syntax.Node) []warning {
	// If no alternative of a choice wins, the cause lies outside it.
	if n.Op == syntax.Ahead || n.Op == syntax.Behind ||
		n.Op == syntax.Alt && !slices.ContainsFunc(n.Sub, func(sub *syntax.Node) bool { return m.fates[m.numbers[sub]] == mayWin }) {
		return warnings
	}
	for i, sub := range n.Sub {
		w := warning{pos: int(sub.Pos), end: int(sub.End)}
		switch {
		case n.Op != syntax.Alt || m.fates[m.numbers[sub]] == mayWin:
			warnings = m.appendWarnings(warnings, sub)
			continue
		case m.fates[m.numbers[sub]] == loses:
			w.message = "this alternative can never win"
			w.hint = m.remedy(sub, n.Sub[:i])
		default:
			w.message = "this alternative can never match"
		}
		warnings = append(warnings, w)
	}
	return warnings
}

// longestQuoted is the longest alternative that a hint repeats.
const longestQuoted = 40

// remedy names the earlier alternative that shadows a loser, if the contest has shown which it is.
func (m *marks) remedy(loser *syntax.Node, earlier []*syntax.Node) string {
	shadows := m.shadows[m.numbers[loser]]
	i := slices.IndexFunc(earlier, func(n *syntax.Node) bool { return slices.Contains(shadows, m.numbers[n]) })
	if i < 0 {
		return "wherever it would match, an earlier one does too; put the longer or more specific one first"
	}
	line, column := m.program.Position(int(earlier[i].Pos))
	name := fmt.Sprintf("the one at %d:%d", line, column)
	if text := spelling(m.program, earlier[i]); text != "" && len(text) <= longestQuoted && !strings.ContainsFunc(text, unicode.IsControl) {
		name = fmt.Sprintf("%s (at %d:%d)", text, line, column)
	}
	return "an earlier one shadows it: put it before " + name
}
