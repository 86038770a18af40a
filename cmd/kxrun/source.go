package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/kleenex"
)

// source is a program's text, and its name in messages.
type source struct{ name, text string }

// sourceFlags finds the program of a command: in -e, or else in the file that the first argument names.
type sourceFlags struct{ inline []string }

func (f *sourceFlags) register(cmd *cobra.Command) {
	cmd.Flags().SortFlags = false
	cmd.Flags().StringArrayVarP(&f.inline, "expr", "e", nil, "take the program from `SOURCE` instead of a file")
}

func (f *sourceFlags) isInline(cmd *cobra.Command) bool { return cmd.Flags().Changed("expr") }

// read returns the program, and the arguments that follow it.
func (f *sourceFlags) read(cmd *cobra.Command, args []string, limits kleenex.Limits) (source, []string, error) {
	if f.isInline(cmd) {
		if len(f.inline) > 1 {
			con := console{stderr: cmd.ErrOrStderr()}
			con.warn("-e", "only the last of the "+count(len(f.inline), "program")+" is used", pipelineRemedy)
		}
		return source{"-e", f.inline[len(f.inline)-1]}, args, nil
	}
	if len(args) == 0 {
		return source{}, nil, usageError(cmd, "no program: name a .kex file, or give the source with -e")
	}
	src, err := readSource(args[0], limits)
	if errors.Is(err, fs.ErrNotExist) {
		err = explainMissing(cmd, args[0], err)
	}
	return src, args[1:], err
}

// readOnly is read for a command that takes nothing but the program.
func (f *sourceFlags) readOnly(cmd *cobra.Command, args []string, limits kleenex.Limits) (source, error) {
	src, rest, err := f.read(cmd, args, limits)
	if err == nil && len(rest) > 0 {
		err = usageError(cmd, "unexpected argument %q after the program", rest[0])
	}
	return src, err
}

// each calls do with every program that the arguments name. It reports the errors, and returns the worst exit status.
func (f *sourceFlags) each(cmd *cobra.Command, con *console, args []string, limits kleenex.Limits, do func(source) error) error {
	if f.isInline(cmd) || len(args) == 0 {
		src, err := f.readOnly(cmd, args, limits)
		if err != nil {
			return err
		}
		return do(src)
	}
	status := exitDone
	for _, path := range args {
		src, err := readSource(path, limits)
		if err == nil {
			err = do(src)
		}
		status = max(status, con.report(err))
	}
	return exitStatus(status).asError()
}

func explainMissing(cmd *cobra.Command, name string, err error) error {
	if strings.Contains(name, ":=") {
		return withHint(err, "to give the program itself, put -e before it")
	}
	if isSedCommand(name) {
		return withHint(err, `for sed's s/PATTERN/TEMPLATE/g, write "kxrun replace --lines PATTERN TEMPLATE"`)
	}
	stock := "std/" + strings.TrimSuffix(name, ".kex")
	_, missing := stockSource(stock, err)
	if missing == nil {
		return withHint(err, fmt.Sprintf("did you mean the stock program %q?", stock))
	}
	cmd.SuggestionsMinimumDistance = 2
	if similar := cmd.SuggestionsFor(name); len(similar) > 0 && name != "" {
		return withHint(err, fmt.Sprintf("did you mean %q?", cmd.CommandPath()+" "+similar[0]))
	}
	return err
}

// complete offers .kex files for the program, and any file after it.
func (f *sourceFlags) complete(cmd *cobra.Command, args []string, word string) ([]string, cobra.ShellCompDirective) {
	if len(args) > 0 || f.isInline(cmd) {
		return nil, cobra.ShellCompDirectiveDefault
	}
	for _, sub := range cmd.Commands() {
		// Cobra has offered this command, and the shell would take its name for an extension.
		if !sub.Hidden && strings.HasPrefix(sub.Name(), word) {
			return nil, cobra.ShellCompDirectiveDefault
		}
	}
	return completePrograms(cmd, args, word)
}

func completePrograms(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	return []string{"kex"}, cobra.ShellCompDirectiveFilterFileExt
}

// readSource reads a program file. It stops one byte past the limit, which the compiler then reports.
func readSource(path string, limits kleenex.Limits) (source, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		return stockSource(path, err)
	}
	if err != nil {
		return source{}, err
	}
	defer file.Close()
	most := min(int64(cmp.Or(limits.Source, config.DefaultSource)), math.MaxInt64-1)
	text, err := io.ReadAll(io.LimitReader(file, most+1))
	return source{path, string(text)}, err
}
