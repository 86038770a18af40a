package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/kxrun/kx/codegen/gosrc"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/kleenex"
)

const genHelp = `Gen prints a program as a Go file that needs only the standard library. The file
declares one variable, with the methods Transform and Append. It can also be
given to kleenex.WithFallback, to run where machine code cannot.`

const genExamples = `  //go:generate kxrun gen --package filters --name Redact -o redact_kex.go redact.kex

  # A program that calls $hmac(t), which the host gives with WithFunc
  kxrun gen --package filters --name Sign --func hmac sign.kex`

func newGenCommand(con *console) *cobra.Command {
	var (
		program           sourceFlags
		engine            engineFlags
		pkg, name, output string
	)
	cmd := &cobra.Command{
		Use:               "gen [flags] --package PACKAGE --name NAME {PROGRAM.kex | -e SOURCE}",
		Short:             "Print a program as Go source",
		Long:              genHelp,
		Example:           genExamples,
		ValidArgsFunction: program.complete,
	}
	flags := cmd.Flags()
	program.register(cmd)
	flags.StringVar(&pkg, "package", "", "the file's `PACKAGE`; under go generate, that of the directive")
	flags.StringVar(&name, "name", "", "the variable's `NAME`")
	flags.StringVarP(&output, "output", "o", "", "write to `FILE`, which is replaced on success only")
	engine.registerHostFuncs(cmd)
	engine.registerMetric(cmd)
	engine.registerLimits(cmd)
	// These bound other engines, or are the library's work.
	unused := []kleenex.Limit{kleenex.MaxCode, kleenex.MaxCache, kleenex.MaxOutput}
	for _, limit := range unused {
		flags.Lookup(string(limit)).Hidden = true
	}

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		for _, limit := range unused {
			if flags.Changed(string(limit)) {
				return usageError(cmd, "--%s does not apply to a generated file", limit)
			}
		}
		if pkg == "" {
			pkg = os.Getenv("GOPACKAGE")
		}
		if pkg == "" || name == "" {
			return usageError(cmd, "gen needs --package and --name")
		}
		src, err := program.readOnly(cmd, args, engine.limits)
		if err != nil {
			return err
		}
		compiled, err := gosrc.Compile(cmd.Context(), name, src.text, config.New(engine.options(src.name)...))
		if err != nil {
			return nameIfTooLarge(src, err)
		}
		text, err := gosrc.File(pkg, compiled)
		if err != nil {
			return err
		}
		return con.writeTo(output, func(w io.Writer) error {
			_, err := w.Write(text)
			return err
		})
	}
	return cmd
}

func nameIfTooLarge(src source, err error) error {
	if errors.Is(err, gosrc.ErrTooLarge) {
		return withHint(fmt.Errorf("%s: %w", src.name, err), `"kxrun explain" names the rule that takes part in most of the states`)
	}
	return err
}
