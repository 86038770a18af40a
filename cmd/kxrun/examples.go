package main

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/kxrun/kx/internal/inout"
	"github.com/kxrun/kx/kleenex"
)

func newTestCommand(con *console) *cobra.Command {
	var (
		programs sourceFlags
		engine   engineFlags
	)
	cmd := &cobra.Command{
		Use:   "test [flags] {PROGRAM.kex... | -e SOURCE}",
		Short: "Run the examples in programs' comments",
		Long: `test runs the examples in programs' comments, and shows a diff for each that
fails. Each comment stands for one line of input or output:

  // IN: 1234567
  // OUT: 1,234,567

Exit status: 0 if all pass, 1 if one fails, 2 if a program is bad or has none.`,
		Example:           "  kxrun test filters/*.kex",
		ValidArgsFunction: completePrograms,
	}
	programs.register(cmd)
	engine.registerLines(cmd)
	engine.register(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return programs.each(cmd, con, args, engine.limits, func(src source) error {
			p, err := engine.program(src)
			if err != nil {
				return err
			}
			return runExamples(cmd.Context(), con, p, src)
		})
	}
	return cmd
}

func runExamples(ctx context.Context, con *console, program *kleenex.Program, src source) error {
	examples := inout.Parse(src.text)
	if len(examples) == 0 {
		return withHint(fmt.Errorf("%s: no examples", src.name), `write "// IN: text" and "// OUT: text" on lines of their own`)
	}
	p, failed := paletteFor(con.stdout), 0
	var report strings.Builder
	for _, example := range examples {
		if failure := example.Run(ctx, program, src.name); failure != nil {
			failed++
			report.WriteString(p.failure(failure))
		}
	}
	if failed == 0 {
		_, err := fmt.Fprintf(con.stdout, "%s    %s: %s\n", p.paint(green, "ok"), src.name, count(len(examples), "example"))
		return err
	}
	_, err := fmt.Fprintf(con.stdout, "%s%s  %s: %d of %s\n", &report, p.paint(red, "FAIL"), src.name, failed, count(len(examples), "example"))
	if err != nil && !isClosedPipe(err) {
		return err
	}
	return exitStatus(exitRejected)
}

func (p palette) failure(f *inout.Failure) string {
	why := "the output differs"
	if f.Err != nil {
		why = "the example fails: " + f.Err.Error()
	}
	var text strings.Builder
	fmt.Fprintf(&text, "%s %s\n", p.paint(bold, fmt.Sprintf("%s:%d:", f.File, f.Line)), why)
	if diff := hunks([]byte(visible(f.Want)), []byte(visible(f.Got))); diff != "" {
		for line := range strings.Lines(p.paintDiff("--- want\n+++ got\n" + diff)) {
			text.WriteString("    " + line)
		}
	}
	return text.String()
}

// visible quotes the lines in which a difference could not be seen, or that could drive the terminal.
func visible(text string) string {
	var shown strings.Builder
	for whole := range strings.Lines(text) {
		line := strings.TrimSuffix(whole, "\n")
		if !utf8.ValidString(line) || strings.HasSuffix(line, " ") || strings.ContainsFunc(line, isHidden) {
			whole = strconv.Quote(line) + whole[len(line):]
		}
		shown.WriteString(whole)
	}
	return shown.String()
}

func isHidden(r rune) bool { return !unicode.IsPrint(r) }
