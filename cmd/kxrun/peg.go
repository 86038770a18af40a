package main

import (
	"math"

	"github.com/spf13/cobra"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/peg"
)

const pegHelp = `Peg transforms nested input with a parsing expression grammar, as a stream and in
linear time. A grammar is written like a Kleenex program, but rules may recur
anywhere, &t and ^t (not) look ahead, and a choice or a repetition that has
matched is never tried again. The whole input must match.

Each FILE is one whole input; "-", or no FILE, is standard input.`

const pegExamples = `  # Turn nested parentheses into brackets
  printf '(()())' | kxrun peg -e 'main := ~/\(/ "[" main* ~/\)/ "]"'

  # Minify JSON
  kxrun peg examples/peg/minify.peg large.json -o small.json`

func newPEGCommand(con *console) *cobra.Command {
	var (
		grammar     sourceFlags
		engine      engineFlags
		files       fileFlags
		speculation natural = 32
	)
	cmd := &cobra.Command{
		Use:     "peg [flags] {GRAMMAR | -e SOURCE} [FILE...]",
		Short:   "Transform nested input with a parsing expression grammar",
		Long:    pegHelp,
		Example: pegExamples,
	}
	grammar.register(cmd)
	files.registerWithoutInPlace(cmd)
	cmd.Flags().Var(&speculation, "speculation", "try an alternative with up to `N` terms after it, to rule it out early")
	engine.registerLimits(cmd)
	// Left at zero, the limit has one default for the grammar and another for the input.
	nesting := cmd.Flags().Lookup(string(kleenex.MaxNesting))
	nesting.Usage = "limit the depth of terms (default 1000) and of the input (default 50000)"
	nesting.DefValue, engine.limits.Nesting = "0", 0

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 && !grammar.isInline(cmd) {
			return usageError(cmd, "no grammar: name a file, or give the source with -e")
		}
		src, inputs, err := grammar.read(cmd, args, engine.limits)
		if err != nil {
			return err
		}
		j, err := files.newJob(cmd, con, inputs)
		if err != nil {
			return err
		}
		g := peg.Compile(src.text, engine.options(src.name)...).WithSpeculation(int(min(speculation, math.MaxInt)))
		if g.Err() != nil {
			return g.Err()
		}
		return withOwnHints(j.run(g.Transform))
	}
	return cmd
}
