package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"reflect"
	"strings"

	kxbeam "github.com/kxrun/kx/integrations/beam"
	"github.com/kxrun/kx/kleenex/redact"
	"github.com/kxrun/kx/kleenex/redact/gitleaks"
)

// options are the flags. Beam copies flags into the pipeline, so none may hold a secret.
type options struct {
	files   kxbeam.Files
	program string
	unit    string

	redact    bool
	redaction kxbeam.Redaction
	rules     []string
}

func (o *options) register(f *flag.FlagSet) {
	f.StringVar(&o.files.Glob, "input", "", "a `glob` of the files to read")
	f.StringVar(&o.files.Output, "output", "", "the `prefix` of the shards to write")
	f.Int64Var(&o.files.SplitSize, "split-size", 64<<20, "`bytes` of input for each shard, with --unit=line")
	f.StringVar(&o.program, "program", "", "a program's `file`, or a name such as std/strip-ansi")
	f.StringVar(&o.unit, "unit", "", "what one input is: line, which splits large files, or file (default line, but file for redaction)")

	r := &o.redaction
	f.BoolVar(&o.redact, "redact", false, "run the built-in redaction")
	f.Func("only", "use only these built-in `families`, or none", appendEach(&r.Options.Only))
	f.Func("skip", "leave out these built-in `families`", appendEach(&r.Options.Skip))
	f.Func("allow", "never mask `value`; may be repeated", appendTo(&r.Options.Allow))
	f.Func("rules", "add the rules in `file`, which is Kleenex or gitleaks' TOML; may be repeated", appendTo(&o.rules))
	f.Func("values", "mask the secrets in `file`, which each worker reads; may be repeated", appendTo(&r.ValuesFiles))
	f.Func("env", "mask the values of the workers' environment variables with these `names`", appendEach(&r.ValuesEnv))
	f.StringVar((*string)(&r.Options.Mask), "mask", "", "what to write for a find: kind, text, last4 or hmac (default kind)")
	f.StringVar(&r.Options.Text, "text", "", "write `text` for every find")
	f.StringVar(&r.KeyFile, "key-file", "", "write an HMAC under the key in `file`, which each worker reads")
	f.StringVar(&r.KeyEnv, "key-env", "", "take that key from the workers' environment variable `name`")
}

func appendTo(list *[]string) func(string) error {
	return func(value string) error {
		*list = append(*list, value)
		return nil
	}
}

func appendEach(list *[]string) func(string) error {
	return func(values string) error {
		*list = append(*list, strings.Split(values, ",")...)
		return nil
	}
}

func (o *options) load() (program kxbeam.Program, err error) {
	switch {
	case o.redact == (o.program != ""):
		err = errors.New("give either --program or --redact")
	case o.redact:
		program.Redaction, err = o.loadRedaction()
	case len(o.rules) > 0 || !reflect.ValueOf(o.redaction).IsZero():
		err = errors.New("the options of redaction need --redact; a --program would ignore them")
	default:
		program, err = kxbeam.Load(o.program)
	}
	switch {
	case err != nil:
	case o.unit == "":
		program.Lines = !program.Redacts()
	case o.unit == "line", o.unit == "file":
		program.Lines = o.unit == "line"
	default:
		err = fmt.Errorf("--unit is %q, but must be line or file", o.unit)
	}
	if err == nil && program.Lines && program.Redacts() {
		warn("with --unit=line, a secret that spans lines, such as a private key, is not found")
	}
	return program, err
}

func (o *options) loadRedaction() (*kxbeam.Redaction, error) {
	r := o.redaction
	for _, path := range o.rules {
		warnings, err := gitleaks.AddRules(&r.Options, path, os.ReadFile)
		if err != nil {
			return nil, err
		}
		for _, warning := range warnings {
			warn(path + ": " + warning)
		}
	}
	// A mistake should show now, not once a cluster has started. Stand-ins take the place of the workers' secrets.
	var standIns redact.Secrets
	if len(r.ValuesFiles)+len(r.ValuesEnv) > 0 {
		standIns.Values = []string{"a stand-in for the known values"}
	}
	if r.KeyFile != "" || r.KeyEnv != "" {
		standIns.Key = []byte("a stand-in for the key of the HMAC")
	}
	_, err := redact.New(r.Options, standIns)
	return &r, err
}

func warn(message string) { fmt.Fprintln(os.Stderr, "kxbeam: warning:", message) }
