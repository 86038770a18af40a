package workbench

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Pointer is what the user points at: a rule of the legend, or else a UTF-16 offset in a box.
type Pointer struct {
	Rule   string `json:"rule"`
	Box    Box    `json:"box"`
	Offset int    `json:"offset"`
}

// View is some marks, and a sentence that says the same in words.
type View struct {
	Marks   []Mark `json:"marks,omitempty"`
	Caption string `json:"caption"`
}

// Point lights up the source, the input and the output that belong together.
func (w *Workbench) Point(p Pointer) View {
	if w.stages == nil {
		return View{}
	}
	chosen, name := w.chooser(p)
	input, output := make(choice, len(w.stages[0].input)), make(choice, len(w.stages[len(w.stages)-1].output))
	source := map[place]string{}
	found := false
	for i, s := range w.stages {
		from, to := make(choice, len(s.input)), make(choice, len(s.output))
		for _, t := range s.steps {
			if !chosen(i, t) {
				continue
			}
			if !found && name == "" {
				name = pathOf(t)
			}
			found = true
			from.add(t.from)
			to.add(t.to)
			if len(t.rules) > 0 {
				source[t.rules[len(t.rules)-1].definition] = "lit around"
			}
			source[t.term] = "lit"
		}
		whole := span{0, len(input)}
		input.follow(whole, origin(w.stages[:i], from), whole, true)
		whole = span{0, len(output)}
		output.follow(whole, outcome(w.stages[i+1:], to), whole, true)
	}
	if !found {
		return View{}
	}
	read, wrote := input.spans(), output.spans()
	view := View{
		Marks:   append(w.rulers.marks(inputBox, read, "lit"), w.rulers.marks(outputBox, wrote, "lit")...),
		Caption: fmt.Sprintf("%s: %s → %s", name, sample(w.input, read), sample(w.output, wrote)),
	}
	delete(source, place{})
	for p, class := range source {
		view.Marks = append(view.Marks, w.rulers.mark(p, class))
	}
	return view
}

// chooser returns the test for the steps that a pointer means, and a name for them unless that is their path.
func (w *Workbench) chooser(p Pointer) (chosen func(stage int, t step) bool, name string) {
	at := w.rulers.byteAt(p.Box, p.Offset)
	switch p.Box {
	case inputBox:
		return func(stage int, t step) bool { return stage == 0 && t.from.holds(at) }, ""
	case outputBox:
		return func(stage int, t step) bool { return stage == len(w.stages)-1 && t.to.holds(at) }, ""
	}
	isHere := func(where place) bool { return where.box == p.Box && where.holds(at) }
	if p.Box == w.outline.box && slices.Contains(w.outline.rules, w.outline.nameAt(at)) {
		p.Rule = w.outline.nameAt(at)
	}
	name = p.Rule
	for _, s := range w.stages {
		for _, t := range s.steps {
			if p.Rule == "" && isHere(t.term) {
				return func(_ int, t step) bool { return isHere(t.term) }, ""
			}
			for _, r := range t.rules {
				if p.Rule == "" && isHere(r.definition) {
					name = r.name
				}
			}
		}
	}
	return func(_ int, t step) bool {
		return slices.ContainsFunc(t.rules, func(r rule) bool { return r.name == name })
	}, name
}

func pathOf(t step) string {
	if len(t.rules) == 0 {
		return "no match"
	}
	var names []string
	for _, r := range t.rules {
		names = append(names, r.name)
	}
	return strings.Join(names, " › ")
}

// sample quotes the first of some spans of a text.
func sample(text []byte, spans []span) string {
	if len(spans) == 0 || spans[0].start >= len(text) {
		return "nothing"
	}
	first := spans[0].clipped(len(text))
	whole := string(text[first.start:first.end])
	short := fmt.Sprintf("%.40s", whole)
	quoted := strconv.Quote(short)
	if short != whole {
		quoted += "…"
	}
	if len(spans) > 1 {
		quoted += fmt.Sprintf(" and %d more", len(spans)-1)
	}
	return quoted
}
