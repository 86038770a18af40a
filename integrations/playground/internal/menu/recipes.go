package menu

import (
	"cmp"
	"io"
	"regexp"
	"strings"

	"github.com/google/shlex"
	"github.com/spf13/pflag"

	"github.com/kxrun/kx/integrations/playground/internal/workbench"
	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/std"
)

var (
	consoleBlock = regexp.MustCompile("(?s)\n```console(\n.*?\n)```")
	link         = regexp.MustCompile(`\[([^\]]+)\]\([^)]+\)`)
)

// notARecipe starts the title of a section that holds many small examples.
const notARecipe = "Habits"

// recipes reads sections of this form, and leaves out those that the page cannot run:
//
//	## Title
//
//	A summary.
//
//	```console
//	$ cat FILE
//	its text
//	$ kxrun ARGUMENTS FILE
//	the output
//	```
func recipes(page string) []Example {
	var examples []Example
	for _, section := range strings.Split(strings.ReplaceAll(page, "\r\n", "\n"), "\n## ")[1:] {
		title, body, _ := strings.Cut(section, "\n\n")
		summary, _, _ := strings.Cut(body, "\n\n")
		example, ok := firstRun(consoleBlock.FindStringSubmatch(section))
		if ok && !strings.HasPrefix(title, notARecipe) {
			example.Group, example.Title, example.Summary = "Recipes", title, link.ReplaceAllString(summary, "$1")
			examples = append(examples, example)
		}
	}
	return examples
}

func firstRun(block []string) (Example, bool) {
	if block == nil {
		return Example{}, false
	}
	files := map[string]string{}
	for _, entry := range strings.Split(strings.TrimSuffix(block[1], "\n"), "\n$ ")[1:] {
		command, printed, _ := strings.Cut(entry+"\n", "\n")
		switch words, _ := shlex.Split(command); {
		case len(words) == 2 && words[0] == "cat":
			files[words[1]] = printed
		case len(words) > 1 && words[0] == "kxrun":
			task, input, ok := parseCommand(words[1:], files)
			return Example{Task: task, Input: input, Output: printed}, ok
		}
	}
	return Example{}, false
}

// parseCommand knows those flags of kxrun that the page has a control for.
func parseCommand(args []string, files map[string]string) (t workbench.Task, input string, ok bool) {
	flags := pflag.NewFlagSet("kxrun", pflag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.StringVarP(&t.Program, "source", "e", "", "")
	flags.StringArrayVar(&t.Registers, "set", nil, "")
	flags.StringVar((*string)(&t.Metric), "metric", "", "")
	flags.StringVar((*string)(&t.Lines), "on-reject", "", "")
	flags.BoolVarP(&t.Literal, "fixed-strings", "F", false, "")
	flags.StringSliceVar(&t.Skip, "skip", nil, "")
	flags.StringArrayVar(&t.Allow, "allow", nil, "")
	lines, rules := flags.Bool("lines", false, ""), flags.String("rules", "", "")
	if flags.Parse(args) != nil || flags.NArg() == 0 {
		return t, "", false
	}
	if *lines {
		t.Lines = cmp.Or(t.Lines, kleenex.FailLine)
	}
	input, ok = files[flags.Arg(flags.NArg()-1)]
	switch words := flags.Args()[:flags.NArg()-1]; {
	case len(words) == 0:
		t.Mode = workbench.Kleenex
	case len(words) == 3 && words[0] == "replace":
		t.Mode, t.Pairs = workbench.Replace, []workbench.Pair{{Pattern: words[1], Template: words[2]}}
	case len(words) == 1 && words[0] == "redact":
		t.Mode, t.Rules = workbench.Redact, files[*rules]
	case len(words) == 1:
		stock, _ := std.Source(strings.TrimPrefix(words[0], "std/"))
		t.Mode, t.Program = workbench.Kleenex, cmp.Or(files[words[0]], stock)
	default:
		ok = false
	}
	return t, input, ok
}
