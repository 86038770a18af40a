package workbench

import (
	"bytes"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/sst/syntax"
	"github.com/kxrun/kx/sst/trace"
)

func compileKleenex(t Task, o *outline) (*compiled, error) {
	presets, err := t.presets()
	if err != nil {
		return nil, err
	}
	warnings, err := t.lint(t.options(), slices.Collect(maps.Keys(presets)))
	if err != nil {
		return nil, err
	}
	c := config.New(t.options()...)
	tree, err := syntax.Parse(t.Program, c)
	if err != nil {
		return nil, err
	}
	traced, err := trace.New(context.Background(), tree, c)
	if err != nil {
		return nil, err
	}
	tr := &tracer{outline: o, tree: tree, traced: traced, presets: presets, lines: t.Lines, mentions: map[rule]place{}}
	program := kleenex.Compile(t.Program, t.options()...).WithRegisters(presets)
	return &compiled{program, warnings, tr.explain}, program.Err()
}

// tracer turns the trees of parts that a trace has into lists of steps.
type tracer struct {
	*outline
	tree     *syntax.Program
	traced   *trace.Program
	presets  map[string]string
	lines    kleenex.OnReject
	mentions map[rule]place // of an imported rule's name, by that name and the caller's definition
}

func (tr *tracer) explain(input, _ []byte) ([]*stage, error) {
	stages := make([]*stage, len(tr.tree.Stages))
	for i := range stages {
		stages[i] = &stage{}
	}
	records := [][]byte{input}
	if tr.lines != "" {
		records = slices.Collect(bytes.Lines(input))
	}
	for _, record := range records {
		if tr.lines != "" && !bytes.HasSuffix(record, []byte("\n")) {
			record = append(slices.Clip(record), '\n')
		}
		traces, err := tr.traced.Run(context.Background(), record, tr.presets)
		if err != nil {
			return nil, err
		}
		switch rejected := traces[len(traces)-1].Rejected; {
		case rejected && tr.lines == kleenex.SkipLine:
			stages[0].add(record, nil, nil, place{})
		case rejected && tr.lines == kleenex.PassLine:
			for _, s := range stages {
				s.pass(record)
			}
		default:
			tr.extend(stages, traces)
			if rejected {
				return stages, nil
			}
		}
	}
	return stages, nil
}

// extend adds the traces of one record, which stop at a stage that rejects it.
func (tr *tracer) extend(stages []*stage, traces []*trace.Stage) {
	for i, traced := range traces {
		s := stages[i]
		w := &walker{tracer: tr, inputAt: len(s.input), outputAt: len(s.output), registers: map[string]span{}}
		w.walk(traced.Parts, nil)
		joinReplacements(w.steps)
		s.input, s.output = append(s.input, traced.Input...), append(s.output, traced.Output...)
		s.steps = append(s.steps, w.steps...)
	}
	if n := len(traces); n < len(stages) {
		stages[n].input = stages[n-1].output
	}
}

type walker struct {
	*tracer
	inputAt, outputAt int
	registers         map[string]span // the input that each one's text came from
	steps             []step
}

// walk adds the steps of some parts, and returns the input that their output came from.
func (w *walker) walk(parts []*trace.Part, rules []rule) (from span) {
	for _, part := range parts {
		switch part.Kind {
		case trace.Term:
			from = from.hull(w.term(part, rules))
		case trace.Rule:
			from = from.hull(w.walk(part.Parts, w.within(rules, part)))
		case trace.Register:
			kept := w.walk(part.Parts, rules)
			if !part.Muted {
				w.registers[part.Name] = kept
			}
		case trace.Function:
			call := w.stepOf(part, rules)
			call.read, call.from, call.drops = span{}, w.walk(part.Parts, rules), false
			w.steps, from = append(w.steps, call), from.hull(call.from)
		default:
			from = from.hull(w.walk(part.Parts, rules))
		}
	}
	return from
}

// within adds a rule to a path, unless the user has never seen it: those inside an import count as their caller.
func (w *walker) within(rules []rule, part *trace.Part) []rule {
	r := rule{part.Name, w.placeOf(part)}
	if r.definition.box == "" && len(rules) > 0 {
		call := rule{part.Name, rules[len(rules)-1].definition}
		if _, known := w.mentions[call]; !known {
			w.mentions[call] = w.mention(call.name, call.definition.start)
		}
		r.definition = w.mentions[call]
		if r.definition.box == "" {
			return rules
		}
	}
	return append(slices.Clip(rules), r)
}

func (w *walker) placeOf(part *trace.Part) place {
	if part.Place.Source != w.tree.Source {
		return place{}
	}
	return place{w.box, span{part.Place.Pos, part.Place.End}}
}

func (w *walker) stepOf(part *trace.Part, rules []rule) step {
	t := step{rules: rules, term: w.placeOf(part), read: span{part.Start, part.End}.moved(w.inputAt)}
	if part.WroteAt >= 0 {
		t.wrote = span{0, len(part.Wrote)}.moved(w.outputAt + part.WroteAt)
	}
	t.from, t.to, t.drops = t.read, t.wrote, part.Muted && !t.read.empty()
	return t
}

func (w *walker) term(part *trace.Part, rules []rule) (from span) {
	t := w.stepOf(part, rules)
	if kept, isRegister := w.registers[strings.TrimLeft(part.Name, "! ")]; isRegister {
		t.from = kept
	}
	if n := len(w.steps); n > 0 && w.steps[n-1].goesOnWith(t) {
		last := &w.steps[n-1]
		last.read, last.wrote = last.read.hull(t.read), last.wrote.hull(t.wrote)
		last.from, last.to = last.read, last.wrote
	} else if !t.from.empty() || len(part.Wrote) > 0 {
		w.steps = append(w.steps, t)
	}
	if part.Muted {
		return span{}
	}
	return t.from
}

// goesOnWith reports whether two steps in a row read alike within an imported rule, whose terms are not on the page.
func (t step) goesOnWith(next step) bool {
	return t.term.box == "" && next.term.box == "" && !t.read.empty() && !next.read.empty() &&
		t.drops == next.drops && t.wrote.empty() == next.wrote.empty() && slices.Equal(t.rules, next.rules)
}

// joinReplacements links the text that a rule writes with what it has dropped just before, as in ~/cat/ "dog".
func joinReplacements(steps []step) {
	isText := func(t step) bool { return t.from.empty() && !t.to.empty() }
	for i := 0; i < len(steps); i++ {
		if !isText(steps[i]) {
			continue
		}
		rules, first, last := steps[i].rules, i, i
		for first > 0 && steps[first-1].drops && startsWith(steps[first-1].rules, rules) {
			first--
		}
		for last+1 < len(steps) && isText(steps[last+1]) && slices.Equal(steps[last+1].rules, rules) {
			last++
		}
		if first < i {
			from, to := steps[first].read.hull(steps[i-1].read), steps[i].wrote.hull(steps[last].wrote)
			for j := first; j <= last; j++ {
				steps[j].from, steps[j].to = from, to
			}
		}
		i = last
	}
}

func startsWith(path, start []rule) bool {
	return len(path) >= len(start) && slices.Equal(path[:len(start)], start)
}
