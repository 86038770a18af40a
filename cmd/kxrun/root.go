package main

import (
	"strings"

	"github.com/spf13/cobra"
)

const rootHelp = `kxrun transforms files or standard input with a Kleenex program: a regular
grammar with output actions. It takes linear time, and writes each piece of
output as soon as it is decided.

Each FILE is one whole input; "-", or no FILE, is standard input. A program
file that is named like a command runs as ./NAME.

"kxrun help language" shows how to write a program.

Exit status: 0 done, 1 input rejected, 2 anything else.`

const rootExamples = `  # Mask every digit
  echo 'pin 1234' | kxrun -e 'main := (~/[0-9]/ "#" | /./)*'

  # Convert a log, dropping the lines that do not match
  kxrun --on-reject=skip clf2json.kex access.log -o access.json

  # Edit files in place
  kxrun -i redact.kex *.log

  # Preview an edit of a whole tree
  kxrun -r --diff -g '*.txt' tidy.kex docs

  # Follow a log, and take up each edit of the program
  tail -f app.log | kxrun --watch redact.kex`

func newRootCommand(con *console) *cobra.Command {
	var (
		program sourceFlags
		engine  engineFlags
		files   fileFlags
		watch   bool
	)
	cmd := &cobra.Command{
		Use:               "kxrun [flags] {PROGRAM.kex | -e SOURCE} [FILE...]",
		Short:             "Transform streams with Kleenex programs",
		Long:              rootHelp,
		Example:           rootExamples,
		Version:           version(),
		Args:              cobra.ArbitraryArgs,
		ValidArgsFunction: program.complete,
		SilenceErrors:     true,
		SilenceUsage:      true,
	}
	cmd.SetFlagErrorFunc(explainFlag)
	program.register(cmd)
	files.register(cmd)
	engine.registerLines(cmd)
	cmd.Flags().BoolVar(&watch, "watch", false, "reload the program when it changes, and on SIGHUP (implies --lines)")
	cmd.MarkFlagsMutuallyExclusive("watch", "expr")
	engine.registerJobs(cmd)
	engine.registerMatches(cmd)
	engine.registerStats(cmd)
	engine.register(cmd)
	cmd.Flags().Bool("version", false, "print the version") // declared here, or cobra would take -v for good

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		src, inputs, err := program.read(cmd, args, engine.limits)
		if err != nil {
			return err
		}
		j, err := files.newJob(cmd, con, inputs)
		if err != nil {
			return err
		}
		j.warnOfPrograms()
		j.mayLackCatchAll = program.isInline(cmd) && strings.Contains(src.text, "~") && !strings.Contains(src.text, "/./") && !strings.Contains(src.text, `\n`)
		j.anchors.missBOM = func() bool { return anchorMissesBOM(src, engine.options(src.name)) }
		if watch {
			return engine.watch(cmd, j, src.name)
		}
		engine.uncountedLines = j.canReadAgain()
		f, err := engine.load(src)
		if err != nil {
			return err
		}
		return engine.run(j, f)
	}
	return cmd
}
