package main

import (
	"fmt"
	"os"
	"strings"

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
		Use:   "replace [flags] {PATTERN TEMPLATE | -p PATTERN -t TEMPLATE... | -f PAIRS} [FILE...]",
		Short: "Replace the matches of Go regexps, as a stream",
		Long: `replace does what Go's regexp.ReplaceAll does, as a stream and in linear time.
A template refers to groups as $1 or ${name}; $$ is a dollar sign. Matches may
span lines, and ^ and $ are the ends of the input. With --lines, each line is
searched alone, as by sed. (?i) in a pattern ignores case. \b ends a word, but
like \w it knows only ASCII letters.

Several pairs are replaced in one pass: the leftmost match wins, and at one
place the earliest pair. Put -- before a pattern that starts with a dash.`,
		Example: `  kxrun replace '(\w+)@(\w+)\.com' '$1 at $2' mail.txt
  kxrun replace --lines -i '[ \t]+$' '' notes.txt
  kxrun replace -F -i 'a.b()' 'a.c()' *.go
  kxrun replace -r --diff -g '*.md' colour color docs
  kxrun replace -p cat -t dog -p dog -t cat pets.txt
  kxrun replace -F -f glossary.tsv book.txt`,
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
		if pairs.areArguments() {
			warnOfFileAsTemplate(con, list[0], &files, inputs)
		}
		j, err := files.newJob(cmd, con, inputs)
		if err != nil {
			return err
		}
		engine.uncountedLines = j.canReadAgain()
		restore := collectLessOften()
		p := kleenex.Replace(list, engine.options("")...)
		restore()
		if p.Err() != nil {
			return p.Err()
		}
		j.warnOfPairs(list, engine.lines)
		return engine.run(j, p)
	}
	return cmd
}

// pairFlags finds the pairs of replace: in -p and -t, in the files of -f, or else in the first two arguments.
type pairFlags struct {
	patterns, templates, files []string
	literal                    bool
}

func (f *pairFlags) register(cmd *cobra.Command) {
	cmd.Flags().BoolVarP(&f.literal, "fixed-strings", "F", false, "take patterns and templates as plain text")
	cmd.Flags().StringArrayVarP(&f.patterns, "pattern", "p", nil, "replace `PATTERN`; may be repeated, each with its -t")
	cmd.Flags().StringArrayVarP(&f.templates, "template", "t", nil, "the `TEMPLATE` for the -p in the same position")
	cmd.Flags().StringArrayVarP(&f.files, "pairs", "f", nil, "read `PAIRS`, a file with a pattern, a tab and a template on each line; may be repeated")
}

func (f *pairFlags) areArguments() bool { return len(f.patterns) == 0 && len(f.files) == 0 }

// read returns the pairs, and the arguments that follow them.
func (f *pairFlags) read(cmd *cobra.Command, args []string) ([]kleenex.Pair, []string, error) {
	patterns, templates := f.patterns, f.templates
	switch {
	case len(f.files) > 0 && len(patterns)+len(templates) > 0:
		return nil, nil, usageError(cmd, "-f cannot be used with -p or -t")
	case len(f.files) > 0:
		pairs, err := f.readFiles()
		return pairs, args, err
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

// readFiles refuses a second tab and an empty pattern: in a table, they are a further column and a gap.
func (f *pairFlags) readFiles() ([]kleenex.Pair, error) {
	const form = "each line has a pattern, one tab and a template"
	var pairs []kleenex.Pair
	for _, name := range f.files {
		lines, err := readValues(name, os.ReadFile)
		if err != nil {
			return nil, err
		}
		for i, line := range lines {
			pattern, template, _ := strings.Cut(line, "\t")
			switch tabs := strings.Count(line, "\t"); {
			case line == "":
			case tabs != 1:
				return nil, withHint(fmt.Errorf("%s:%d: the line has %s", name, i+1, count(tabs, "tab")), form)
			case pattern == "":
				return nil, withHint(fmt.Errorf("%s:%d: the pattern is empty", name, i+1), form)
			default:
				pairs = append(pairs, kleenex.Pair{Pattern: pattern, Template: template, Literal: f.literal})
			}
		}
	}
	if len(pairs) == 0 {
		return nil, withHint(fmt.Errorf("%s: the file has no pairs", f.files[0]), form)
	}
	return pairs, nil
}
