package main

import (
	"fmt"
	"io"
	"regexp"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/kxrun/kx/kleenex/std"
)

const stdPrefix = "std/"

func newStdCommand(con *console) *cobra.Command {
	return &cobra.Command{
		Use:   "std [NAME]",
		Short: "List the standard library, or print one of its files",
		Long: `std lists the stock programs and the parts that are built into kxrun. With a
NAME, it prints that file, to read or to start a program of your own from.

A stock program runs as "kxrun std/NAME". A program uses any of the files
with: import "std/NAME"`,
		Example: `  kxrun std/strip-ansi build.log
  kxrun std clf2json > mine.kex`,
		ValidArgsFunction: func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
			return std.Names(), cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			switch len(args) {
			case 0:
				return listStd(con.stdout)
			case 1:
				return printStd(con.stdout, strings.TrimPrefix(args[0], stdPrefix))
			}
			return usageError(cmd, "unexpected argument %q: to run a stock program, write %s%s", args[1], stdPrefix, args[0])
		},
	}
}

func printStd(w io.Writer, name string) error {
	src, ok := std.Source(name)
	if !ok {
		return withHint(fmt.Errorf("the standard library has no file %q", name), `"kxrun std" lists its files`)
	}
	_, err := io.WriteString(w, src)
	return err
}

func listStd(w io.Writer) error {
	var programs, parts strings.Builder
	for _, name := range std.Names() {
		src, _ := std.Source(name)
		list := &parts
		if isProgram(src) {
			list = &programs
		}
		fmt.Fprintf(list, "  %s%s\t%s\n", stdPrefix, name, summary(src))
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "Programs, to run or to import:\n%s\nParts, to import:\n%s", &programs, &parts)
	return table.Flush()
}

// isProgram tells whether a file of the standard library has a pipeline or a main.
func isProgram(src string) bool {
	return regexp.MustCompile(`(?m)^(start:|main *:=)`).MatchString(src)
}

// summary returns the first sentence of the comment that a file starts with.
func summary(src string) string {
	var words []string
	for line := range strings.Lines(src) {
		text, ok := strings.CutPrefix(line, "// ")
		if !ok {
			break
		}
		words = append(words, strings.Fields(text)...)
	}
	sentence, _, _ := strings.Cut(strings.Join(words, " ")+" ", ". ")
	return sentence
}

// stockSource returns the stock program that a path such as std/clf2json names.
// Otherwise it returns notOnDisk, the error from opening the path.
func stockSource(path string, notOnDisk error) (source, error) {
	name, isStd := strings.CutPrefix(path, stdPrefix)
	src, ok := std.Source(name)
	switch {
	case !isStd:
		return source{}, notOnDisk
	case !ok:
		return source{}, withHint(notOnDisk, `"kxrun std" lists the stock programs`)
	case !isProgram(src):
		return source{}, withHint(fmt.Errorf("%s has parts to import, and is not a program", path),
			fmt.Sprintf(`"kxrun std %s" shows its rules`, name))
	}
	return source{path, src}, nil
}
