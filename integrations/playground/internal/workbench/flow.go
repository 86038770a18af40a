package workbench

import "slices"

// step is what one term of a program, one pair or one rule for redaction did at one place.
//
// For the input "pin=12", the rule
//
//	secret := /pin=/ ~/\d+/ "****"
//
// takes three steps. The first copies. The second reads "12" and the third writes "****"; a user sees those two
// as one replacement, so in both of them from is "12" and to is "****".
type step struct {
	rules       []rule // that it was within, the outermost first; none for text that no rule touched
	term        place
	read, wrote span // by the step itself, which is what gets its colour
	from, to    span // the input that became some output, and that output
	drops       bool // it reads, and keeps the text nowhere
}

type rule struct {
	name       string
	definition place
}

// stage is one stage of a pipeline, or the whole of any other task.
type stage struct {
	input, output []byte
	steps         []step
}

// add appends a step that reads and writes at the end of what the stage has so far.
func (s *stage) add(read, wrote []byte, rules []rule, term place) {
	from := span{0, len(read)}.moved(len(s.input))
	to := span{0, len(wrote)}.moved(len(s.output))
	s.input, s.output = append(s.input, read...), append(s.output, wrote...)
	if !from.empty() || !to.empty() {
		s.steps = append(s.steps, step{rules: rules, term: term, read: from, wrote: to, from: from, to: to, drops: to.empty()})
	}
}

func (s *stage) pass(text []byte) { s.add(text, text, nil, place{}) }

func (s *stage) copies(t step) bool {
	return !t.from.empty() && slices.Equal(s.input[t.from.start:t.from.end], s.output[t.to.start:t.to.end])
}

// choice says for each byte of a text whether it is chosen.
type choice []bool

func (c choice) add(s span) {
	for at := s.start; at < s.end; at++ {
		c[at] = true
	}
}

// follow chooses what the chosen bytes of another text correspond to: byte for byte in a copy, and else all or nothing.
func (c choice) follow(here span, other choice, there span, copied bool) {
	if copied {
		for i, chosen := range other[there.start:there.end] {
			c[here.start+i] = c[here.start+i] || chosen
		}
	} else if slices.Contains(other[there.start:there.end], true) {
		c.add(here)
	}
}

func (c choice) spans() []span {
	var spans []span
	for at, chosen := range c {
		if chosen && at > 0 && c[at-1] {
			spans[len(spans)-1].end++
		} else if chosen {
			spans = append(spans, span{at, at + 1})
		}
	}
	return spans
}

// origin follows some of the last stage's output back to the first stage's input.
func origin(stages []*stage, chosen choice) choice {
	for _, s := range slices.Backward(stages) {
		before := make(choice, len(s.input))
		for _, t := range s.steps {
			before.follow(t.from, chosen, t.to, s.copies(t))
		}
		chosen = before
	}
	return chosen
}

// outcome follows some of the first stage's input on to the last stage's output.
func outcome(stages []*stage, chosen choice) choice {
	for _, s := range stages {
		after := make(choice, len(s.output))
		for _, t := range s.steps {
			after.follow(t.to, chosen, t.from, s.copies(t))
		}
		chosen = after
	}
	return chosen
}
