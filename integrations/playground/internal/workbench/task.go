package workbench

import (
	"fmt"
	"strings"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/redact"
)

// Mode says which of kx's three tools a task is for.
type Mode string

// The modes.
const (
	Kleenex Mode = "kleenex"
	Replace Mode = "replace"
	Redact  Mode = "redact"
)

// Task is a program with its options. It is what a link shares, so it holds no input.
type Task struct {
	Mode Mode `json:"mode"`

	Program   string           `json:"program,omitempty"`
	Registers []string         `json:"registers,omitempty"` // each is name=value
	Metric    kleenex.Metric   `json:"metric,omitempty"`
	Lines     kleenex.OnReject `json:"lines,omitempty"` // "" takes the input as a whole

	Pairs   []Pair `json:"pairs,omitempty"`
	Literal bool   `json:"literal,omitempty"`

	Rules string      `json:"rules,omitempty"`
	Skip  []string    `json:"skip,omitempty"`
	Allow []string    `json:"allow,omitempty"`
	Mask  redact.Mask `json:"mask,omitempty"`
}

// Pair is a Go regexp and its template.
type Pair struct {
	Pattern  string `json:"pattern"`
	Template string `json:"template"`
}

// rulesFile names a user's rules for redaction, and so their finds.
const rulesFile = "rules.kex"

// These limits are far below the library's, since the page must draw the text, a phone must hold it, and the stack of
// a worker is small.
const mostInput = 256 << 10

var limits = kleenex.Limits{Source: 256 << 10, Nesting: 200, Transducer: 500_000, Buffer: 64 << 20, Output: 1 << 20}

func (t Task) options() []kleenex.Option {
	options := []kleenex.Option{kleenex.WithLimits(limits)}
	if t.Lines != "" {
		options = append(options, kleenex.WithLines(t.Lines))
	}
	if t.Metric != "" {
		options = append(options, kleenex.WithMetric(t.Metric))
	}
	return options
}

func (t Task) presets() (map[string]string, error) {
	presets := map[string]string{}
	for _, preset := range t.Registers {
		name, value, ok := strings.Cut(preset, "=")
		if !ok {
			return nil, fmt.Errorf("the register %q has no value: write name=value", preset)
		}
		presets[name] = value
	}
	return presets, nil
}

// source returns the task's Kleenex text, if it has any, and the box that holds it.
func (t Task) source() (Box, string) {
	if t.Mode == Redact {
		return rulesBox, t.Rules
	}
	return programBox, t.Program
}

func (t Task) texts() map[Box]string {
	box, source := t.source()
	texts := map[Box]string{box: source}
	for i, pair := range t.Pairs {
		texts[patternBox(i)], texts[templateBox(i)] = pair.Pattern, pair.Template
	}
	return texts
}
