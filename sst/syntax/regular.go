package syntax

import (
	"fmt"
	"slices"
	"strings"

	"github.com/kxrun/kx/internal/graph"
)

// call is a reference from one rule to another.
type call struct {
	ref   *Node
	inner *Node // the innermost node that has more to do after it, or nil in tail position
}

// checkRegular reports each rule that recurs other than in tail position: that would need a stack.
func (l *loader) checkRegular() {
	rules := l.program.Rules
	calls := make([][]call, len(rules))
	for i, rule := range rules {
		calls[i] = appendCalls(nil, rule.Body, nil)
	}
	component := graph.Components(len(rules), func(v, i int32) int32 {
		if int(i) == len(calls[v]) {
			return -1
		}
		return int32(calls[v][i].ref.Rule.Index)
	})
	for i, rule := range rules {
		for _, c := range calls[i] {
			if c.inner != nil && component[c.ref.Rule.Index] == component[i] && !l.done() {
				remedy := "a rule may recur only as the last thing that it does"
				if strings.HasSuffix(l.config.Name, ".peg") {
					remedy = `a parsing expression grammar runs with "kxrun peg"`
				}
				l.reportAt(int(c.ref.Pos), int(c.ref.End),
					"rule "+quote(c.ref.Text)+" recurs "+obstacle(c.inner)+", so the program is not regular",
					"the cycle is "+cycle(rule, c.ref.Rule, calls)+"; "+remedy)
			}
		}
	}
}

func appendCalls(calls []call, n, inner *Node) []call {
	if n.Op == Ref && n.Rule != nil {
		return append(calls, call{n, inner})
	}
	for i, sub := range n.Sub {
		switch {
		case n.Op == Alt, n.Op == Mute, n.Op == Seq && i == len(n.Sub)-1, n.Op == Repeat && (n.Max == 0 || n.Max == 1):
			calls = appendCalls(calls, sub, inner)
		default:
			calls = appendCalls(calls, sub, n)
		}
	}
	return calls
}

func obstacle(n *Node) string {
	switch n.Op {
	case Repeat:
		return "under a repetition"
	case Capture:
		return "inside a capture"
	case Call:
		return "inside a function call"
	case Label:
		return "inside a label"
	case Approx:
		return "inside an approximate match"
	}
	return "before the end of a sequence"
}

// cycle shows the shortest cycle that starts with the call from one rule to another.
func cycle(from, to *Rule, calls [][]call) string {
	caller := make([]*Rule, len(calls))
	caller[to.Index] = from
	for queue := []*Rule{to}; caller[from.Index] == nil; queue = queue[1:] {
		for _, c := range calls[queue[0].Index] {
			if callee := c.ref.Rule; caller[callee.Index] == nil {
				caller[callee.Index] = queue[0]
				queue = append(queue, callee)
			}
		}
	}
	names := []string{from.Name}
	for rule := caller[from.Index]; rule != from; rule = caller[rule.Index] {
		names = append(names, rule.Name)
	}
	names = append(names, from.Name)
	slices.Reverse(names)
	return showCycle(names)
}

func showCycle(names []string) string {
	const ends = 4 // names shown at each end of a long cycle
	if hidden := len(names) - 2*ends; hidden > 1 {
		names = slices.Replace(names, ends, ends+hidden, fmt.Sprintf("(%d more)", hidden))
	}
	return strings.Join(names, " -> ")
}
