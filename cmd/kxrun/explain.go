package main

import (
	"bufio"
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/kxrun/kx/cmd/kxrun/internal/explain"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/sst/replace"
)

// mostFindings keeps the report on a word list readable.
const mostFindings = 12

func newExplainCommand(con *console) *cobra.Command {
	var (
		program sourceFlags
		engine  engineFlags
		machine explain.Machine
		asm     bool
	)
	cmd := &cobra.Command{
		Use:   "explain [flags] {PROGRAM.kex | -e SOURCE}",
		Short: "Show a program's sizes, and what makes it slow or makes it buffer",
		Example: `  kxrun explain redact.kex
  kxrun explain --dot=sst thousands.kex | dot -Tsvg > sst.svg
  kxrun explain --asm html_escape.kex`,
		ValidArgsFunction: program.complete,
	}
	program.register(cmd)
	choiceFlag(cmd, &machine, "dot", "draw a machine for Graphviz", explain.Transducer, explain.Oracle, explain.Action, explain.SST)
	cmd.Flags().BoolVar(&asm, "asm", false, "list the amd64 code, labelled by state")
	cmd.MarkFlagsMutuallyExclusive("dot", "asm")
	engine.registerHostFuncs(cmd)
	engine.registerMetric(cmd)
	engine.registerCompileLimits(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		src, err := program.readOnly(cmd, args, engine.limits)
		if err != nil {
			return err
		}
		opts := engine.options(src.name)
		p, err := explain.Build(cmd.Context(), src.text, config.New(opts...))
		switch {
		case err != nil:
			return err
		case machine != "":
			return p.WriteDot(con.stdout, machine)
		case asm:
			return p.WriteAssembly(con.stdout)
		}
		return printExplanation(con, p, kleenex.Compile(src.text, opts...).Info())
	}
	return cmd
}

// explainPairs explains the program that replace writes, whose alternatives are the pairs in order.
func explainPairs(ctx context.Context, con *console, pairs []kleenex.Pair, opts []kleenex.Option) error {
	converted, c := make([]replace.Pair, len(pairs)), config.New(opts...)
	for i, pair := range pairs {
		converted[i] = replace.Pair(pair)
	}
	src, err := replace.Source(converted, c)
	if err != nil {
		return err
	}
	p, err := explain.Build(ctx, src, c)
	if err != nil {
		return err
	}
	return printExplanation(con, p, kleenex.Compile(src, opts...).Info())
}

func printExplanation(con *console, p *explain.Program, info kleenex.Info) error {
	w := bufio.NewWriter(con.stdout)
	printInfo(w, info)
	for i, stage := range p.Stages {
		fmt.Fprintf(w, "\nstage %d (%s)\n", i+1, stage.Name())
		printSizes(w, stage.Sizes())
		printRow(w, "with -j", stage.Splitting())
		printSearch(w, stage.Search())
		printFindings(w, paletteFor(con.stdout), stage.Findings())
	}
	return w.Flush()
}

func printSizes(w io.Writer, s explain.Sizes) {
	printRow(w, "transducer", fmt.Sprintf("%s, %s", count(s.Transducer, "state"), count(s.Registers, "register")))
	printRow(w, "byte classes", fmt.Sprint(s.ByteClasses))
	states := count(s.SST, "state")
	if !s.Complete {
		states += " so far"
	}
	printRow(w, "SST", states)
	printRow(w, "minimised", fmt.Sprintf("%s: %d with a bulk scan, %d with a fused run, %d by table",
		count(s.Minimised, "state"), s.Scans, s.Runs, s.Tabled))
}

func printSearch(w io.Writer, s *explain.Search) {
	if s == nil {
		return
	}
	printRow(w, "prefilter", s.Prefilter)
	fmt.Fprintln(w, "\nThe search looks for these, and runs the SST only where an alternative then matches:")
	for _, target := range s.Targets {
		fmt.Fprintf(w, "  %-20s %s\n", target.Place, target.Text)
	}
}

func printFindings(w io.Writer, p palette, findings []explain.Finding) {
	if len(findings) == 0 {
		fmt.Fprintln(w, "\nNothing here is slow, and the text that it holds back is bounded.")
	}
	for _, f := range findings[:min(len(findings), mostFindings)] {
		fmt.Fprintf(w, "\n%s\n", p.problem(kleenex.Problem(f.Problem), string(f.Kind), yellow))
	}
	if more := len(findings) - mostFindings; more > 0 {
		fmt.Fprintf(w, "\n... and %s\n", count(more, "more place"))
	}
}
