package testkit

import (
	"errors"
	"fmt"
	"strings"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/internal/testkit/reference"
	"github.com/kxrun/kx/sst/syntax"
)

// Sample is a random program with inputs, and what the reference makes of them.
type Sample struct {
	Program string
	Metric  config.Metric
	Presets map[string]string // often nil
	Trials  []Trial
}

// Trial is one input and its right result.
type Trial struct {
	Input []byte
	Want  reference.Result
}

// Config returns the default configuration with the sample's metric.
func (s Sample) Config() *config.Config { return Case{Metric: s.Metric}.Config() }

// GoString is how rapid shows a sample that fails.
func (s Sample) GoString() string {
	var text strings.Builder
	fmt.Fprintf(&text, "\n%s\nmetric %s, presets %q", s.Program, s.Metric, s.Presets)
	for _, trial := range s.Trials {
		fmt.Fprintf(&text, "\ninput %q", trial.Input)
	}
	return text.String()
}

// longestOutput drops the inputs on which a program's registers grow out of hand.
const longestOutput = 1 << 16

// Samples generates a program, from Programs or Realistic, with up to the given number of inputs.
func Samples(programs *rapid.Generator[string], inputs int) *rapid.Generator[Sample] {
	return rapid.Custom(func(t *rapid.T) Sample {
		d := dice{t}
		s := Sample{Program: programs.Draw(t, "program")}
		s.Metric = []config.Metric{config.LCS, config.Hamming, config.Levenshtein}[d.below(3)]
		if d.oneIn(5) {
			s.Presets = map[string]string{d.pick("p", "q", "r"): d.pick("P", "", "a preset of more than thirty-two bytes")}
		}
		c := s.Config()
		c.Limits.Buffer = longestOutput
		p, err := syntax.Parse(s.Program, c)
		require.NoError(t, err, s.Program)

		matcher, generator := reference.New(p, c), Inputs(p)
		for range d.between(1, inputs) {
			input := generator.Draw(t, "input")
			want, err := matcher.Run(input, s.Presets)
			if limit := new(*fault.LimitError); errors.As(err, limit) {
				continue
			}
			require.NoError(t, err)
			s.Trials = append(s.Trials, Trial{input, want})
		}
		return s
	})
}
