package main

import (
	"github.com/spf13/cobra"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/sst/lint"
)

func newCheckCommand(con *console) *cobra.Command {
	var (
		programs sourceFlags
		engine   engineFlags
	)
	cmd := &cobra.Command{
		Use:   "check [flags] {PROGRAM.kex... | -e SOURCE}",
		Short: "Compile programs, and warn of likely mistakes",
		Long: `check compiles programs without running them, and warns of rules that are never
used, alternatives that can never win and registers that are never set.

Exit status: 0 if all compile, with or without warnings; 2 otherwise.`,
		Example:           "  kxrun check filters/*.kex",
		ValidArgsFunction: completePrograms,
	}
	programs.register(cmd)
	engine.registerMetric(cmd)
	engine.registerCompileLimits(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return programs.each(cmd, con, args, engine.limits, func(src source) error {
			warnings, err := lint.Check(src.text, config.New(engine.options(src.name)...))
			for _, warning := range warnings {
				con.note(paletteFor(con.stderr).problem(kleenex.Problem(warning), "warning", yellow))
			}
			return err
		})
	}
	return cmd
}
