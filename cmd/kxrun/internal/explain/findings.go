package explain

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/kxrun/kx/codegen/native"
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/sst"
	"github.com/kxrun/kx/sst/fst"
	"github.com/kxrun/kx/sst/syntax"
)

// Kind says what a finding costs.
type Kind string

// The kinds of finding.
const (
	Buffers Kind = "buffers" // memory, and a delay of the output
	Slow    Kind = "slow"
)

// Finding is a place in the source that has a cost.
type Finding struct {
	Kind Kind
	fault.Problem
}

// Findings returns what makes a stage slow, and then what makes it buffer.
// For an SST that is not complete, they cover the part that has been built.
func (s *Stage) Findings() []Finding {
	const mostPlaces = 100 // each costs a walk through the machines
	var buffering []Finding
	seen := map[int32]bool{}
	growths := s.growths()
	// Of the loops at one place, the one that can span lines matters most.
	slices.SortStableFunc(growths, func(a, b growth) int { return cmp.Compare(rank(b), rank(a)) })
	for _, g := range growths {
		if leaf := s.readers(g.step)[0]; !seen[s.graph.Origins[leaf]] && len(seen) < mostPlaces {
			seen[s.graph.Origins[leaf]] = true
			buffering = append(buffering, s.held(g, leaf))
		}
	}
	if s.plan != nil && !s.lowered.Complete { // its SST runs only on matches
		return slices.Concat(s.commonCuts(), buffering)
	}
	return slices.Concat(s.explosion(), s.tables(), s.detours(), buffering)
}

func rank(g growth) int {
	if g.over.Has('\n') {
		return 1
	}
	return 0
}

func (s *Stage) held(g growth, leaf fst.ID) Finding {
	extent := "while the input is " + g.over.String()
	switch stops := g.over.Not(); {
	case stops.Empty():
		extent = "over any bytes, up to the whole input"
	case stops.Len() < 128:
		extent = "until the next " + stops.String()
	}
	var cause, hint string
	switch holder := s.holder(leaf); {
	case holder != "" && s.loopsInCapture(leaf):
		cause = "text is collected for " + holder
	case !g.decides:
		cause = "the choice between " + s.rivals(g.step, leaf) + " stays open"
	default:
		cause = "a register grows"
	}
	if g.over.Has('\n') {
		hint = "this can span lines, up to --max-buffer: a bound such as {,100}, a class without \\n, or --lines ends it sooner"
	}
	return s.finding(Buffers, leaf, fmt.Sprintf("%s %s%s", cause, extent, s.example(g.step)), hint)
}

func (s *Stage) example(st step) string {
	const longest = 40
	input := append(s.inputTo(st.from), st.sample())
	if len(input) > longest {
		return fmt.Sprintf(", as after ...%q", input[len(input)-longest:])
	}
	return fmt.Sprintf(", as after %q", input)
}

// holder names the register or the function whose capture a transducer state is in, or returns "".
func (s *Stage) holder(from fst.ID) string {
	for id, closes := range s.walkCapture(from) {
		switch state := s.graph.Transducer.States[id]; {
		case closes && state.Kind == fst.Pop:
			return "register " + s.graph.Registers[state.Arg]
		case closes:
			return "$" + s.graph.Funcs[state.Arg]
		}
	}
	return ""
}

// walkCapture yields the transducer states that follow from one, up to those that close the capture that it is in.
func (s *Stage) walkCapture(from fst.ID) iter.Seq2[fst.ID, bool] {
	type place struct {
		id     fst.ID
		opened int // captures, since from
	}
	return func(yield func(id fst.ID, closes bool) bool) {
		seen := map[fst.ID]bool{from: true}
		for queue := []place{{from, 0}}; len(queue) > 0; queue = queue[1:] {
			state, opened := s.graph.Transducer.States[queue[0].id], queue[0].opened
			next := []fst.ID{state.Next}
			switch state.Kind {
			case fst.Accept:
				next = nil
			case fst.Pop, fst.Call:
				opened--
			case fst.Push:
				opened++
			case fst.Choice:
				next = append(next, state.Alt())
			}
			if !yield(queue[0].id, opened < 0) {
				return
			}
			for _, id := range next {
				if opened >= 0 && !seen[id] {
					seen[id], queue = true, append(queue, place{id, opened})
				}
			}
		}
	}
}

// loopsInCapture reports whether a transducer state can come round again without closing the capture that it is in.
func (s *Stage) loopsInCapture(id fst.ID) bool {
	for next, closes := range s.walkCapture(s.graph.Transducer.States[id].Next) {
		if next == id && !closes {
			return true
		}
	}
	return false
}

// rivals names a leaf and the others that go on with it in a step.
func (s *Stage) rivals(st step, leaf fst.ID) string {
	const most = 3
	var others []string
	for _, id := range s.readers(st) {
		if name := s.placeName(id); s.graph.Origins[id] != s.graph.Origins[leaf] && !slices.Contains(others, name) {
			others = append(others, name)
			if len(others) > most {
				others[most] = "more"
				break
			}
		}
	}
	if len(others) == 0 {
		return "several ways through this"
	}
	return "this and " + strings.Join(others, ", ")
}

func (s *Stage) placeName(id fst.ID) string {
	if s.graph.Transducer.States[id].Kind == fst.Accept {
		return "the end"
	}
	line, column := s.tree.Position(int(s.graph.Origins[id]))
	return fmt.Sprintf("%s (%d:%d)", s.ruleName(id), line, column)
}

func (s *Stage) ruleName(id fst.ID) string {
	if rule := s.tree.RuleAt(int(s.graph.Origins[id])); rule != nil {
		return rule.Name
	}
	return s.Name()
}

// explosion reports an SST that is larger than the compile budget.
func (s *Stage) explosion() []Finding {
	if s.lowered.Complete {
		return nil
	}
	return []Finding{s.finding(Slow, s.culprit(s.graph.States()),
		fmt.Sprintf("the SST has more than the %d states compiled at the start, and this rule takes part in most of them", len(s.steps)),
		"further states are built as input reaches them, and --stats shows the share of each tier; "+
			"long counted repeats and patterns that can overlap multiply states")}
}

// tables reports the states that are stepped by table because branches would be mispredicted.
func (s *Stage) tables() []Finding {
	var tabled []*sst.State
	for _, state := range s.lowered.States {
		if state.Tabled {
			tabled = append(tabled, state.Source)
		}
	}
	if len(tabled) == 0 {
		return nil
	}
	return []Finding{s.finding(Slow, s.culprit(tabled),
		fmt.Sprintf("%d states step a table for each byte, since they are too many or too unpredictable for branches", len(tabled)),
		"a pattern that starts with a rare byte or a fixed text lets the input be scanned in bulk")}
}

// culprit returns a leaf in the rule that has most to do with the given states being many.
// A leaf counts by how evenly it splits them: one that all of them have, or few, tells little apart.
func (s *Stage) culprit(states []*sst.State) fst.ID {
	uses := make([]int, len(s.graph.Transducer.States))
	for _, state := range states {
		for _, leaf := range state.Leaves() {
			uses[leaf]++
		}
	}
	weight := func(id fst.ID) int { return 2*min(uses[id], len(states)-uses[id]) + min(uses[id], 1) }
	byRule := map[string]int{}
	for id := range fst.ID(len(uses)) {
		if uses[id] > 0 {
			byRule[s.ruleName(id)] += weight(id)
		}
	}
	best := states[0].Leaves()[0]
	for id := range fst.ID(len(uses)) {
		if uses[id] > 0 && cmp.Or(cmp.Compare(byRule[s.ruleName(id)], byRule[s.ruleName(best)]), cmp.Compare(weight(id), weight(best))) > 0 {
			best = id
		}
	}
	return best
}

// detours reports the first step of each kind that does more than write the output.
func (s *Stage) detours() []Finding {
	kinds := []struct {
		matches       func(op core.Op, later []core.Op) bool
		message, hint string
	}{
		{
			func(op core.Op, later []core.Op) bool {
				isArgument := slices.ContainsFunc(later, func(call core.Op) bool { return call.Kind == core.Apply && call.Dst == op.Dst })
				return op.Kind == core.PutSpan && op.Dst != core.Out && !isArgument
			},
			"pending text has too many pieces to stay in place, so it is copied through a buffer", "",
		},
		{
			func(op core.Op, _ []core.Op) bool { return op.Kind == core.Record },
			"register actions pile up undecided, and are recorded and replayed outside machine code",
			"let the input decide between the alternatives before they set registers",
		},
		{
			func(op core.Op, later []core.Op) bool {
				return op.Kind == core.Apply && (len(later) == 0 || !native.CanLog(op, later[0]))
			},
			"a call that changes its text leaves machine code, as its result goes to a register or to another call",
			"write the result straight to the output",
		},
	}
	steps := slices.Concat(s.steps...)
	var findings []Finding
	for _, kind := range kinds {
		if i := slices.IndexFunc(steps, func(st step) bool { return st.has(kind.matches) }); i >= 0 {
			findings = append(findings, s.finding(Slow, s.readers(steps[i])[0], kind.message+s.example(steps[i]), kind.hint))
		}
	}
	return findings
}

// finding points at the innermost term that a transducer state came from.
func (s *Stage) finding(kind Kind, at fst.ID, message, hint string) Finding {
	pos := s.graph.Origins[at]
	end := pos + 1
	if rule := s.tree.RuleAt(int(pos)); rule != nil {
		for n := range rule.Body.All() {
			if n.Pos == pos && n.Op != syntax.Seq && n.Op != syntax.Alt {
				end = n.End
				break
			}
		}
	}
	return Finding{kind, s.tree.Problem(int(pos), int(end), fmt.Sprintf("in rule %s, %s", s.ruleName(at), message), hint)}
}
