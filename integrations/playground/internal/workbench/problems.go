package workbench

import (
	"errors"
	"slices"
	"sort"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/sst/lint"
	"github.com/kxrun/kx/sst/syntax"
)

// The severities of a problem, which are also the classes of its mark.
const (
	Error   = "error"
	Warning = "warning"
)

// Problem is a message for the user. Its mark has no box if the cause is nowhere on the page.
type Problem struct {
	Mark
	Line    int    `json:"line,omitempty"`
	Message string `json:"message"`
	Hint    string `json:"hint,omitempty"`
}

// problem is a Problem whose place still counts bytes.
type problem struct {
	place
	line                    int
	severity, message, hint string
}

func (r rulers) problems(list []problem) []Problem {
	var problems []Problem
	for _, p := range list {
		problems = append(problems, Problem{r.mark(p.place, p.severity), p.line, p.message, p.hint})
	}
	return problems
}

const limitHint = "kxrun and the library can go beyond this limit"

// compileProblems explains why a task cannot run.
func (t Task) compileProblems(err error) []problem {
	if bad, ok := errors.AsType[*kleenex.CompileError](err); ok {
		var problems []problem
		for _, p := range bad.Problems {
			problems = append(problems, t.locate(p, Error))
		}
		return problems
	}
	if limit, ok := errors.AsType[*kleenex.LimitError](err); ok {
		p := kleenex.Problem{File: limit.File, Line: limit.Line, Column: limit.Column, Hint: limitHint}
		p.Message = (&kleenex.LimitError{Limit: limit.Limit, Max: limit.Max}).Error()
		return []problem{t.locate(p, Error)}
	}
	return []problem{{severity: Error, message: err.Error()}}
}

// lint returns the warnings about a task's source.
func (t Task) lint(options []kleenex.Option, presets []string) ([]problem, error) {
	_, source := t.source()
	found, err := lint.Check(source, config.New(options...), presets...)
	var warnings []problem
	for _, warning := range found {
		warnings = append(warnings, t.locate(kleenex.Problem(warning), Warning))
	}
	return warnings, err
}

// boxOf returns the box that holds a file that a problem names, or "".
func (t Task) boxOf(file string) Box {
	for i := range t.Pairs {
		if file == pairName(i) || file == "pattern" {
			return patternBox(i)
		}
	}
	switch {
	case t.Mode == Kleenex && file == "":
		return programBox
	case t.Mode == Redact && file == rulesFile:
		return rulesBox
	}
	return ""
}

func (t Task) locate(p kleenex.Problem, severity string) problem {
	located := problem{severity: severity, message: p.Message, hint: p.Hint}
	box := t.boxOf(p.File)
	if box == "" || p.Line == 0 {
		if p.File != "" {
			located.message = p.File + ": " + p.Message
		}
		return located
	}
	source := &syntax.Source{Text: t.texts()[box]}
	var starts []int // of the characters
	for at := range source.Text + " " {
		starts = append(starts, at)
	}
	first := sort.Search(len(starts)-1, func(i int) bool {
		line, column := source.Position(starts[i])
		return line > p.Line || line == p.Line && column >= p.Column
	})
	// A problem has its end only in the underline of its excerpt, so look for the end that gives that excerpt.
	const longestUnderline = 100
	start, ends := starts[first], starts[min(first+1, len(starts)-1):min(first+1+longestUnderline, len(starts))]
	i := slices.IndexFunc(ends, func(end int) bool { return source.Problem(start, end, "", "").Excerpt == p.Excerpt })
	located.place, located.line = place{box, span{start, ends[max(i, 0)]}}, p.Line
	return located
}

// runProblem explains why a run has ended early.
func runProblem(err error) problem {
	p := problem{place: place{box: outputBox}, severity: Error, message: err.Error()}
	if _, ok := errors.AsType[*kleenex.LimitError](err); ok {
		p.hint = limitHint
	}
	rejection, ok := errors.AsType[*kleenex.RejectError](err)
	if !ok {
		return p
	}
	if rejection.Stage <= 1 {
		p.place = place{inputBox, span{0, 1}.moved(int(rejection.Offset))}
	}
	switch {
	case rejection.AtEnd && slices.Contains(rejection.Expected, '\n'):
		p.hint = "the last line has no newline: add one, or run the program line by line"
	case rejection.Message == "" && len(rejection.Open) == 0:
		p.hint = "a program must match the whole input: to copy the rest, write main := (… | /./)*"
	}
	return p
}
