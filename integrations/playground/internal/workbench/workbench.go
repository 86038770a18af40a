// Package workbench runs a task on an input, and works out all that the playground shows of that. The page's
// scripts only draw its answers, so it is the same code in the browser and in a plain test.
package workbench

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/kxrun/kx/kleenex"
)

// Workbench remembers the last run, which [Workbench.Point] and [Workbench.Feed] look into. Its zero value is ready.
type Workbench struct {
	task     Task
	outline  *outline
	compiled *compiled // nil if the task cannot run
	problems []problem // of the task, whatever the input

	input, output []byte
	rulers        rulers
	stages        []*stage // nil if the run could not be explained
}

type compiled struct {
	program  *kleenex.Program
	warnings []problem
	explain  func(input, output []byte) ([]*stage, error)
}

// Result is what a run gives.
type Result struct {
	Ran        bool      `json:"ran"`
	Output     string    `json:"output"`
	InputSize  int       `json:"inputSize"`
	OutputSize int       `json:"outputSize"`
	Problems   []Problem `json:"problems,omitempty"`
	Colours    []Mark    `json:"colours,omitempty"`
	Legend     []Legend  `json:"legend,omitempty"`
}

// Legend gives the colour of a rule that has read or written something.
type Legend struct {
	Rule  string `json:"rule"`
	Class string `json:"class"`
}

// Run compiles the task, unless it is the last one again, and runs it on the input.
func (w *Workbench) Run(t Task, input string) Result {
	if w.outline == nil || !reflect.DeepEqual(t, w.task) {
		w.compile(t)
	}
	w.input, w.output, w.stages, w.rulers = nil, nil, nil, newRulers(t.texts())
	result := Result{InputSize: len(input), Problems: w.rulers.problems(w.problems)}
	if w.compiled == nil {
		return result
	}
	if len(input) > mostInput {
		message := fmt.Sprintf("the input is longer than %d bytes", mostInput)
		result.Problems = append(result.Problems, Problem{Mark: Mark{Box: inputBox, Class: Error}, Message: message, Hint: limitHint})
		return result
	}
	problems := w.transform([]byte(input))
	result.Ran, result.OutputSize = true, len(w.output)
	result.Output = strings.ReplaceAll(string(w.output), "\r", "␍") // a text box would turn it into a newline
	result.Colours, result.Legend = w.colours()
	if len(result.Colours) >= mostMarks {
		problems = append(problems, problem{place: place{box: outputBox}, severity: Warning, message: "only the start of this long text is coloured"})
	}
	result.Problems = append(result.Problems, w.rulers.problems(problems)...)
	return result
}

func (w *Workbench) compile(t Task) {
	w.task, w.outline = t, newOutline(t.source())
	var err error
	switch t.Mode {
	case Kleenex:
		w.compiled, err = compileKleenex(t, w.outline)
	case Replace:
		w.compiled, err = compileReplace(t)
	case Redact:
		w.compiled, err = compileRedact(t, w.outline)
	default:
		err = fmt.Errorf("there is no mode %q", t.Mode)
	}
	if err != nil {
		w.compiled, w.problems = nil, t.compileProblems(err)
		return
	}
	w.problems = w.compiled.warnings
}

// transform takes the output from the real program. The steps only explain it.
func (w *Workbench) transform(input []byte) (problems []problem) {
	output, runErr := w.compiled.program.Append(nil, input)
	w.input, w.output = input, output
	w.rulers.measure(inputBox, string(input))
	w.rulers.measure(outputBox, string(output))
	if runErr != nil {
		problems = append(problems, runProblem(runErr))
	}
	if _, isLimit := errors.AsType[*kleenex.LimitError](runErr); isLimit {
		return problems
	}
	var err error
	w.stages, err = w.compiled.explain(input, output)
	if err != nil && runErr == nil {
		problems = append(problems, problem{place: place{box: outputBox}, severity: Warning, message: "there are no colours: " + err.Error()})
	}
	return problems
}

// colours marks the input by the first stage's rules, and the output by the last one's.
func (w *Workbench) colours() (marks []Mark, legend []Legend) {
	rules, seen := slices.Clone(w.outline.rules), map[string]string{}
	for i := range w.task.Pairs {
		rules.class(pairName(i))
	}
	for i, s := range w.stages {
		for _, t := range s.steps {
			if len(t.rules) == 0 || len(marks) >= mostMarks*(i+1) {
				continue
			}
			name := t.rules[len(t.rules)-1].name
			if seen[name] == "" {
				seen[name] = rules.class(name)
			}
			class := seen[name]
			if w.task.Mode == Kleenex && len(t.rules) == 1 && t.read == t.from && s.copies(t) {
				class += " faint" // most of a search's input, which would drown the matches
			}
			if i == len(w.stages)-1 && !t.wrote.empty() {
				marks = append(marks, w.rulers.mark(place{outputBox, t.wrote}, class))
			}
			if t.drops {
				class += " dropped"
			}
			if i == 0 && !t.read.empty() {
				marks = append(marks, w.rulers.mark(place{inputBox, t.read}, class))
			}
		}
	}
	for _, name := range rules {
		if seen[name] != "" {
			legend = append(legend, Legend{name, seen[name]})
		}
	}
	return marks, legend
}
