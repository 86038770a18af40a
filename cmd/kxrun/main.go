// Kxrun transforms files or standard input with a Kleenex program.
//
//	kxrun [flags] PROGRAM.kex [FILE...]
//	kxrun [flags] -e SOURCE [FILE...]
//
// It exits with 0 when it is done, with 1 if the input was rejected, and with 2 for anything else.
// The flags and the other commands are described in docs/kxrun.md.
package main

import (
	"io"
	"os"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

func main() {
	// Started from Explorer, cobra would print a notice and exit; asking costs every run a list of all processes.
	cobra.MousetrapHelpText = ""
	os.Exit(run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// run is the whole command. It returns the exit code.
func run(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	con := &console{stdin: stdin, stdout: stdout, stderr: stderr}
	root := newRootCommand(con)
	if len(args) == 0 || slices.ContainsFunc(args, mayNeedSubcommands) {
		root.AddCommand(subcommands(con)...)
	}
	root.SetArgs(append([]string{}, args...)) // given nil, cobra would read os.Args
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	return con.report(root.Execute())
}

// mayNeedSubcommands reports whether an argument could name a subcommand, or ask for the help that lists them.
// Declaring all their flags takes longer than compiling a small program, and "kxrun p.kex in.txt" needs none.
func mayNeedSubcommands(arg string) bool {
	if strings.HasPrefix(arg, "-") {
		return strings.HasPrefix(arg, "--help") || !strings.HasPrefix(arg, "--") && strings.Contains(arg, "h")
	}
	return !strings.ContainsAny(arg, "./:=")
}

// subcommands are built all at once, so their constructors do no more than declare flags.
func subcommands(con *console) []*cobra.Command {
	return []*cobra.Command{
		newRedactCommand(con),
		newStdCommand(con),
		newGenCommand(con),
		newCheckCommand(con),
		newTestCommand(con),
		newTraceCommand(con),
		newExplainCommand(con),
		newReplaceCommand(con),
		newParseCommand(con),
		newPEGCommand(con),
		newLanguageTopic(),
	}
}

// version is that of the module, which the go command derives from the tag or the commit.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
