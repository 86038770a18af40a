package main

import (
	"github.com/spf13/cobra"

	"github.com/kxrun/kx/kleenex"
)

func newReplaceCommand(con *console) *cobra.Command {
	var (
		pairs    pairFlags
		engine   engineFlags
		files    fileFlags
		explains bool
	)
	cmd := &cobra.Command{
		Use:   "replace [flags] {PATTERN TEMPLATE | -p PATTERN -t TEMPLATE...} [FILE...]",
		Short: "Replace the matches of Go regexps, as a stream",
		Long: `replace does what Go's regexp.ReplaceAll does, as a stream and in linear time.
A template refers to groups as $1 or ${name}; $$ is a dollar sign. Matches may
span lines, and ^ and $ are the ends of the input. With --lines, each line is
searched alone, as by sed. (?i) in a pattern ignores case, and \b ends a word.

Several pairs are replaced in one pass: the leftmost match wins, and at one
place the earliest pair. Put -- before a pattern that starts with a dash.`,
		Example: `  kxrun replace '(\w+)@(\w+)\.com' '$1 at $2' mail.txt
  kxrun replace --lines -i '[ \t]+$' '' notes.txt
  kxrun replace -F -i 'a.b()' 'a.c()' *.go
  kxrun replace -r --diff -g '*.md' colour color docs
  kxrun replace -p cat -t dog -p dog -t cat pets.txt`,
	}
	pairs.register(cmd)
	files.register(cmd)
	engine.registerLinesOnly(cmd)
	engine.registerJobs(cmd)
	engine.registerStats(cmd)
	cmd.Flags().BoolVar(&explains, "explain", false, "read no input, and show what is looked for and which patterns are slow")
	engine.registerEngine(cmd)
	engine.registerLimits(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		list, inputs, err := pairs.read(cmd, args)
		if err != nil {
			return err
		}
		if engine.engine == kleenex.EngineGo {
			return usageError(cmd, "replace cannot be used with --engine=go")
		}
		if explains {
			return explainPairs(cmd.Context(), con, list, engine.options("patterns"))
		}
		j, err := files.newJob(cmd, con, inputs)
		if err != nil {
			return err
		}
		engine.uncountedLines = j.canReadAgain()
		p := kleenex.Replace(list, engine.options("")...)
		if p.Err() != nil {
			return p.Err()
		}
		j.warnOfPairs(list, engine.lines)
		if len(inputs) == 0 {
			j.warnOfFileAsTemplate(list[len(list)-1])
		}
		return engine.run(j, p)
	}
	return cmd
}

// pairFlags finds the pairs of replace: in -p and -t, or else in the first two arguments.
type pairFlags struct {
	patterns, templates []string
	literal             bool
}

func (f *pairFlags) register(cmd *cobra.Command) {
	cmd.Flags().BoolVarP(&f.literal, "fixed-strings", "F", false, "take patterns and templates as plain text")
	cmd.Flags().StringArrayVarP(&f.patterns, "pattern", "p", nil, "replace `PATTERN`; may be repeated, each with its -t")
	cmd.Flags().StringArrayVarP(&f.templates, "template", "t", nil, "the `TEMPLATE` for the -p in the same position")
}

// read returns the pairs, and the arguments that follow them.
func (f *pairFlags) read(cmd *cobra.Command, args []string) ([]kleenex.Pair, []string, error) {
	patterns, templates := f.patterns, f.templates
	switch {
	case len(patterns) != len(templates):
		return nil, nil, usageError(cmd, "each -p needs a -t: found %s and %s", count(len(patterns), "pattern"), count(len(templates), "template"))
	case len(patterns) > 0:
	case len(args) < 2:
		return nil, nil, usageError(cmd, "replace needs a pattern and a template")
	default:
		patterns, templates, args = args[:1], args[1:2], args[2:]
	}
	pairs := make([]kleenex.Pair, len(patterns))
	for i := range pairs {
		pairs[i] = kleenex.Pair{Pattern: patterns[i], Template: templates[i], Literal: f.literal}
	}
	return pairs, args, nil
}
