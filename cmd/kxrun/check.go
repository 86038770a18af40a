package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/sst/lint"
)

func newCheckCommand(con *console) *cobra.Command {
	var (
		programs sourceFlags
		engine   engineFlags
		presets  []string
	)
	cmd := &cobra.Command{
		Use:   "check [flags] {PROGRAM.kex... | -e SOURCE}",
		Short: "Compile programs, and warn of likely mistakes",
		Long: `check compiles programs without running them, and warns of what is legal but
probably not meant: an alternative that can never win, a / that ends a regex
early, a .* that runs past the line, r@t+, "$1", a rule that is never used, a
register that is never set.

Exit status: 0 if all compile, with or without warnings; 2 otherwise.`,
		Example:           "  kxrun check filters/*.kex\n  kxrun check --set key redact-hash.kex",
		ValidArgsFunction: completePrograms,
	}
	programs.register(cmd)
	cmd.Flags().StringArrayVar(&presets, "set", nil, "take the register `NAME` as preset by the host; NAME=VALUE works too; may be repeated")
	cmd.Flags().BoolVar(&engine.lines, "lines", false, "the programs run line by line, so .* stays within a line")
	engine.registerHostFuncs(cmd)
	engine.registerMetric(cmd)
	engine.registerCompileLimits(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		for i, preset := range presets {
			presets[i], _, _ = strings.Cut(preset, "=")
		}
		return programs.each(cmd, con, args, engine.limits, func(src source) error {
			warnings, err := lint.Check(src.text, config.New(engine.options(src.name)...), presets...)
			for _, warning := range warnings {
				con.note(paletteFor(con.stderr).problem(kleenex.Problem(warning), "warning", yellow))
			}
			return err
		})
	}
	return cmd
}
