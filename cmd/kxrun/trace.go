package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/sst/syntax"
	"github.com/kxrun/kx/sst/trace"
)

const traceHelp = `trace shows which rule read which part of the input, and what it wrote. If the
input is rejected, it shows how far each open rule had come. It reads a whole
input before it prints, so give it a small sample.

Exit status: 0 done, 1 input rejected, 2 anything else.`

const traceExamples = `  head -n 3 access.log | kxrun trace clf2json.kex

  # Only what the rule "secret" did
  kxrun trace --rule secret mask.kex app.log`

func newTraceCommand(con *console) *cobra.Command {
	var (
		program sourceFlags
		engine  engineFlags
		files   fileFlags
		t       tracer
	)
	cmd := &cobra.Command{
		Use:               "trace [flags] {PROGRAM.kex | -e SOURCE} [FILE...]",
		Short:             "Show which rule read which part of the input, and what it wrote",
		Long:              traceHelp,
		Example:           traceExamples,
		ValidArgsFunction: program.complete,
	}
	program.register(cmd)
	cmd.Flags().BoolVar(&t.asJSON, "json", false, "print a line of JSON for each input, with nothing cut short")
	cmd.Flags().StringArrayVar(&t.only, "rule", nil, "show only the uses of the rule `NAME`; may be repeated")
	files.registerWithoutInPlace(cmd)
	engine.registerLinesOnly(cmd)
	cmd.Flags().Var(&engine.presets, "set", "start with a value in a register; may be repeated")
	engine.registerMetric(cmd)
	engine.registerLimits(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		src, inputs, err := program.read(cmd, args, engine.limits)
		if err != nil {
			return err
		}
		j, err := files.newJob(cmd, con, inputs)
		if err != nil {
			return err
		}
		j.byLine, t.engine = engine.lines, &engine
		if err := t.load(cmd, src); err != nil {
			return err
		}
		return j.runNamed(func(name string, r io.Reader, w io.Writer) error { return t.run(cmd.Context(), name, r, w) })
	}
	return cmd
}

// tracer prints the traces of one program.
type tracer struct {
	engine *engineFlags
	asJSON bool
	only   []string // the rules to show, or nil for all

	real   *kleenex.Program // gives the error and the exit status, which are then those of an ordinary run
	traced *trace.Program
}

func (t *tracer) load(cmd *cobra.Command, src source) (err error) {
	t.real, err = t.engine.compile(src)
	if err != nil {
		return err
	}
	c := config.New(t.engine.options(src.name)...)
	tree, err := syntax.Parse(src.text, c)
	if err != nil {
		return err
	}
	for _, name := range t.only {
		if !slices.ContainsFunc(tree.Rules, func(rule *syntax.Rule) bool { return isNamed(rule.Name, name) }) {
			return usageError(cmd, "--rule: the program has no rule %q", name)
		}
	}
	t.traced, err = trace.New(cmd.Context(), tree, c)
	return err
}

// isNamed lets "ipv4" stand for an imported "net.ipv4".
func isNamed(rule, name string) bool { return rule == name || strings.HasSuffix(rule, "."+name) }

func (t *tracer) run(ctx context.Context, name string, r io.Reader, w io.Writer) error {
	var input bytes.Buffer
	if _, err := io.Copy(&cappedWriter{w: &input, limit: kleenex.MaxBuffer, most: int64(t.engine.limits.Buffer)}, r); err != nil {
		return tooLongToTrace(err)
	}
	out, line := bufio.NewWriter(w), 0
	for record := range t.records(input.Bytes()) {
		stages, err := t.traced.Run(ctx, record, t.engine.presets)
		if err != nil {
			return tooLongToTrace(err)
		}
		for _, stage := range stages {
			stage.Parts = t.chosen(stage.Parts)
		}
		line++
		if t.asJSON {
			err = writeTraceJSON(out, name, t.lineNumber(line), stages)
		} else {
			(&traceTable{w: out, palette: paletteFor(w), firstLine: line}).print(stages)
		}
		if err != nil {
			return err
		}
		if stages[len(stages)-1].Rejected {
			break
		}
	}
	if err := out.Flush(); err != nil {
		return err
	}
	return t.real.TransformContext(ctx, &input, io.Discard)
}

// records yields the whole input or, with --lines, each line as a program sees it.
func (t *tracer) records(input []byte) iter.Seq[[]byte] {
	if !t.engine.lines {
		return slices.Values([][]byte{input})
	}
	return func(yield func([]byte) bool) {
		for line := range bytes.Lines(input) {
			if text, ended := bytes.CutSuffix(line, []byte("\n")); ended {
				line = bytes.TrimSuffix(text, []byte("\r"))
			}
			if !yield(append(slices.Clip(line), '\n')) {
				return
			}
		}
	}
}

// lineNumber returns 0 unless each line is an input of its own.
func (t *tracer) lineNumber(record int) int {
	if t.engine.lines {
		return record
	}
	return 0
}

// chosen returns the outermost uses of the rules that --rule names.
func (t *tracer) chosen(parts []*trace.Part) []*trace.Part {
	if t.only == nil {
		return parts
	}
	var kept []*trace.Part
	for _, part := range parts {
		if part.Kind == trace.Rule && slices.ContainsFunc(t.only, func(name string) bool { return isNamed(part.Name, name) }) {
			kept = append(kept, part)
		} else {
			kept = append(kept, t.chosen(part.Parts)...)
		}
	}
	return kept
}

func tooLongToTrace(err error) error {
	if _, ok := errors.AsType[*kleenex.LimitError](err); ok {
		return withHint(err, `a trace is held in memory: trace a part of the input, as with "head", or raise --max-buffer`)
	}
	return err
}
