package main

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/redact"
	"github.com/kxrun/kx/kleenex/redact/gitleaks"
)

func newRedactCommand(con *console) *cobra.Command {
	var (
		rules  redactFlags
		check  checkFlags
		engine engineFlags
		watch  bool
	)
	files := fileFlags{textOnly: true}
	cmd := &cobra.Command{
		Use:   "redact [flags] [FILE... | -- COMMAND...]",
		Short: "Mask passwords, tokens, addresses and card numbers",
		Long: `redact masks secrets and personal data, and copies all else byte for byte.
JSON stays valid. It reads gzip, bzip2, zstd and UTF-16, and refuses input that
it cannot see into.

After --, it runs a command, masks both its outputs as they come, and exits
with its status. With --check, it exits with 1 if there is a find.

In a Kleenex file for --rules, main reads one find: main := /EMP-\d{6}/

Families: ` + strings.Join(redact.Families(), ", "),
		Example: `  kxrun redact app.log -o shareable.log
  kxrun redact --env DB_PASSWORD -- ./deploy.sh
  kxrun redact --check --skip ip,email --rules gitleaks.toml -r .`,
	}
	rules.register(cmd)
	check.register(cmd)
	files.register(cmd)
	cmd.Flags().BoolVar(&watch, "watch", false, "reload the files of rules and values when they change, and on SIGHUP")
	engine.registerStats(cmd)
	engine.registerEngine(cmd)
	engine.registerLimits(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		var command []string
		if dash := cmd.ArgsLenAtDash(); dash >= 0 {
			args, command = args[:dash], args[dash:]
		}
		j, err := files.newJob(cmd, con, args)
		if err != nil {
			return err
		}
		switch toFiles := j.edits() || j.output != "" || j.walker != nil; {
		case engine.engine == kleenex.EngineGo:
			return usageError(cmd, "redact cannot be used with --engine=go")
		case command != nil && (len(command) == 0 || len(args) > 0 || toFiles || check.wanted()):
			return usageError(cmd, "-- takes a command, and goes with no FILE, -i, -o, -r, --diff or --check")
		case check.wanted() && (j.edits() || watch):
			return usageError(cmd, "--check writes no text, so it cannot be used with -i, --diff or --watch")
		case watch && toFiles:
			return usageError(cmd, "--watch follows a stream, so it cannot be used with -i, -o, -r or --diff")
		}
		if err := rules.validate(cmd); err != nil {
			return err
		}
		live := &liveRedactor{con: con, flags: &rules, options: engine.options("")}
		if err := live.load(); err != nil {
			return err
		}
		t := live.transform
		if watch {
			stop, err := live.watch(cmd)
			if err != nil {
				return err
			}
			defer stop()
			t = live.follow
		}
		if engine.showStats {
			defer live.printStats(j, &engine.stats)()
		}
		switch {
		case command != nil:
			return runMasked(j, command, t)
		case check.wanted():
			return check.run(j, live.current.Load())
		}
		return j.runNamed(t)
	}
	return cmd
}

// redactFlags says what to find and how to mask it.
type redactFlags struct {
	options                            redact.Options
	rules, values, variables, allowing []string
	keyFile, keyVariable               string
}

func (f *redactFlags) register(cmd *cobra.Command) {
	flags, o := cmd.Flags(), &f.options
	flags.StringArrayVar(&f.values, "values", nil, "mask the secrets that `FILE` lists, one on each line; may be repeated")
	flags.StringSliceVar(&f.variables, "env", nil, "mask the values of the environment variables with these `NAMES`")
	flags.StringArrayVar(&f.rules, "rules", nil, "add the rules in `FILE`, which is Kleenex or gitleaks' TOML; may be repeated")
	flags.StringSliceVar(&o.Only, "only", nil, "use only these built-in `FAMILIES`, or none")
	flags.StringSliceVar(&o.Skip, "skip", nil, "leave out these built-in `FAMILIES`")
	flags.StringArrayVar(&o.Allow, "allow", nil, "never mask `VALUE`; may be repeated")
	flags.StringArrayVar(&f.allowing, "allow-file", nil, "never mask the values that `FILE` lists, one on each line")
	choiceFlag(cmd, &o.Mask, "mask", "what to write", redact.MaskKind, redact.MaskText, redact.MaskLast4, redact.MaskHMAC)
	flags.StringVar(&o.Text, "text", "", "write `TEXT` for every find (implies --mask=text)")
	flags.StringVar(&f.keyFile, "key-file", "", "read the HMAC's key from `FILE` (implies --mask=hmac)")
	flags.StringVar(&f.keyVariable, "key-env", "", "take that key from the environment variable `NAME`")
	cmd.MarkFlagsMutuallyExclusive("text", "key-file", "key-env")
	completeWith(cmd, "only", redact.Families())
	completeWith(cmd, "skip", redact.Families())
}

func (f *redactFlags) validate(cmd *cobra.Command) error {
	implied := f.options.Mask
	switch {
	case cmd.Flags().Changed("text"):
		implied = redact.MaskText
	case f.keyFile != "" || f.keyVariable != "":
		implied = redact.MaskHMAC
	case implied == redact.MaskText:
		return usageError(cmd, "--mask=text needs --text")
	case implied == redact.MaskHMAC:
		return usageError(cmd, "--mask=hmac needs --key-file or --key-env")
	}
	if f.options.Mask != "" && f.options.Mask != implied {
		return usageError(cmd, "--mask=%s takes no text or key of that kind", f.options.Mask)
	}
	f.options.Mask = implied
	return nil
}

// compile reads the files and variables that the flags name, and warns of what it must.
func (f *redactFlags) compile(con *console, read func(string) ([]byte, error), opts []kleenex.Option) (*redact.Redactor, error) {
	o := f.options
	for _, name := range f.rules {
		warnings, err := gitleaks.AddRules(&o, name, read)
		if err != nil {
			return nil, err
		}
		for _, warning := range warnings {
			con.warn(name, warning, "")
		}
	}
	for _, name := range f.allowing {
		values, err := readValues(name, read)
		if err != nil {
			return nil, err
		}
		o.Allow = slices.Concat(o.Allow, values)
	}
	secrets, origins, err := f.secrets(con, read)
	if err != nil {
		return nil, err
	}
	defer collectLessOften()()
	r, err := redact.New(o, secrets, opts...)
	if err != nil {
		return nil, err
	}
	for _, warning := range r.Warnings() {
		con.warn(origins[warning.Value], warning.Message, "")
	}
	return r, nil
}

// secrets also returns where each value comes from.
func (f *redactFlags) secrets(con *console, read func(string) ([]byte, error)) (s redact.Secrets, origins []string, err error) {
	for _, name := range f.values {
		values, err := readValues(name, read)
		if err != nil {
			return s, nil, err
		}
		if err := checkForSettings(con, name, values); err != nil {
			return s, nil, err
		}
		for i := range values {
			origins = append(origins, fmt.Sprintf("%s:%d", name, i+1))
		}
		s.Values = append(s.Values, values...)
	}
	// A name that is not set is not repeated: with --env $TOKEN, it is the secret itself.
	for i, name := range f.variables {
		value, ok := os.LookupEnv(name)
		if !ok {
			return s, nil, withHint(fmt.Errorf("--env: variable %d of %d is not set", i+1, len(f.variables)), "give its name, without a $, and export it")
		}
		if value == "" {
			con.warn("$"+name, "the variable is empty", "")
		}
		s.Values, origins = append(s.Values, value), append(origins, "$"+name)
	}
	if f.keyFile != "" {
		s.Key, err = read(f.keyFile)
	} else if f.keyVariable != "" {
		s.Key = []byte(os.Getenv(f.keyVariable))
	}
	s.Key = bytes.TrimRight(bytes.TrimPrefix(s.Key, []byte("\ufeff")), "\r\n")
	return s, origins, err
}

// checkForSettings looks for lines such as TOKEN=abc, with which "abc" alone would not be masked. A secret may have
// that form too, so it refuses only a file that is also named like .env.
func checkForSettings(con *console, name string, values []string) error {
	const (
		text = "the line looks like NAME=VALUE, but a whole line is one secret, so the value alone would not be masked"
		hint = "list the values without names and quotes, or export the variables and name them with --env"
	)
	setting := regexp.MustCompile(`^\s*(export +)?([A-Z][A-Z0-9_]*|[a-z][a-z0-9_.]*) *= *[^= ]`)
	i := slices.IndexFunc(values, setting.MatchString)
	if i < 0 {
		return nil
	}
	place := fmt.Sprintf("%s:%d", name, i+1)
	if strings.Contains(filepath.Base(name)+".", ".env.") {
		return withHint(fmt.Errorf("%s: %s", place, text), hint)
	}
	con.warn(place, text, hint)
	return nil
}

func readValues(name string, read func(string) ([]byte, error)) ([]string, error) {
	data, err := read(name)
	if err != nil {
		return nil, err
	}
	values, err := redact.ParseValues(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return values, nil
}

// redactorFor returns r as it applies to an input with the name that messages give it.
func redactorFor(r *redact.Redactor, name string) (*redact.Redactor, error) {
	if name == "<stdin>" {
		return r, nil
	}
	return r.ForFile(name)
}

func printCounts(w io.Writer, counts map[string]int64) {
	var finds []string
	for _, rule := range slices.Sorted(maps.Keys(counts)) {
		finds = append(finds, fmt.Sprint(rule, " ", counts[rule]))
	}
	if finds == nil {
		finds = []string{"none"}
	}
	printRow(w, "finds", strings.Join(finds, ", "))
}
