package workbench

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/std"
)

var plainWord = regexp.MustCompile(`^[\w/,.=:@+-]+$`)

func shellWord(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// Command returns a command for a POSIX shell that does the task on its standard input.
func (t Task) Command() string {
	before, words := "", []string{"kxrun"}
	flag := func(name string, values ...string) {
		for _, value := range values {
			if value != "" {
				words = append(words, name, shellWord(value))
			}
		}
	}
	if t.Mode != Kleenex {
		words = append(words, string(t.Mode))
	}
	if t.Lines == kleenex.FailLine {
		words = append(words, "--lines")
	} else {
		flag("--on-reject", string(t.Lines))
	}
	if t.Literal {
		words = append(words, "-F")
	}
	flag("--metric", string(t.Metric))
	flag("--set", t.Registers...)
	flag("--skip", strings.Join(t.Skip, ","))
	flag("--allow", t.Allow...)
	flag("--mask", string(t.Mask))
	if t.hasRules() {
		before = "printf %s " + shellWord(t.Rules) + " > " + rulesFile + "\n"
		flag("--rules", rulesFile)
	}
	for _, pair := range t.Pairs {
		if len(t.Pairs) == 1 && !strings.HasPrefix(pair.Pattern, "-") && !strings.HasPrefix(pair.Template, "-") {
			words = append(words, shellWord(pair.Pattern), shellWord(pair.Template))
		} else {
			words = append(words, "-p", shellWord(pair.Pattern), "-t", shellWord(pair.Template))
		}
	}
	if name := t.stockName(); name != "" {
		words = append(words, "std/"+name)
	} else if t.Mode == Kleenex {
		words = append(words, "-e", shellWord(strings.TrimRight(t.Program, "\n")))
	}
	return before + strings.Join(words, " ")
}

// stockName returns the name of the stock program that the task's is, or "".
func (t Task) stockName() string {
	for _, name := range std.Names() {
		if source, _ := std.Source(name); source == t.Program {
			return name
		}
	}
	return ""
}

const goProgram = `package main

import (
	"log"
	"os"

	"github.com/kxrun/kx/%s"
)

func main() {
	%s
	if err := p.Transform(os.Stdin, os.Stdout); err != nil {
		log.Fatal(err)
	}
}
`

// GoCode returns a Go program that does the task on its standard input.
func (t Task) GoCode() string {
	if t.Mode == Redact {
		return fmt.Sprintf(goProgram, "kleenex/redact", t.goRedactor())
	}
	var options string
	if t.Lines != "" {
		options += ", kleenex.WithLines(kleenex." + capital(string(t.Lines)) + "Line)"
	}
	if t.Metric != "" {
		options += fmt.Sprintf(", kleenex.WithMetric(%q)", t.Metric)
	}
	call := "kleenex.Compile(" + goString(t.Program) + options + ")"
	if t.Mode == Replace {
		call = "kleenex.Replace([]kleenex.Pair{\n"
		for _, pair := range t.Pairs {
			call += "\t\t{Pattern: " + goString(pair.Pattern) + ", Template: " + goString(pair.Template)
			if t.Literal {
				call += ", Literal: true"
			}
			call += "},\n"
		}
		call += "\t}" + options + ")"
	}
	if presets, _ := t.presets(); len(presets) > 0 {
		var entries []string
		for _, name := range slices.Sorted(maps.Keys(presets)) {
			entries = append(entries, fmt.Sprintf("%q: %q", name, presets[name]))
		}
		call += ".WithRegisters(map[string]string{" + strings.Join(entries, ", ") + "})"
	}
	return fmt.Sprintf(goProgram, "kleenex", "p := "+call)
}

func (t Task) goRedactor() string {
	var fields []string
	if len(t.Skip) > 0 {
		fields = append(fields, fmt.Sprintf("Skip: %#v", t.Skip))
	}
	if len(t.Allow) > 0 {
		fields = append(fields, fmt.Sprintf("Allow: %#v", t.Allow))
	}
	if t.Mask != "" {
		fields = append(fields, fmt.Sprintf("Mask: %q", t.Mask))
	}
	if t.hasRules() {
		fields = append(fields, fmt.Sprintf("Rules: []redact.Rules{{Name: %q, Source: %s}}", rulesFile, goString(t.Rules)))
	}
	return "r, err := redact.New(redact.Options{" + strings.Join(fields, ", ") + `}, redact.Secrets{})
	if err != nil {
		log.Fatal(err)
	}
	p := r.Program()`
}

func goString(text string) string {
	if strconv.CanBackquote(strings.ReplaceAll(text, "\n", "")) {
		return "`" + text + "`"
	}
	return strconv.Quote(text)
}

func capital(word string) string { return strings.ToUpper(word[:1]) + word[1:] }
