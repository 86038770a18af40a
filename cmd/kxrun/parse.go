package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/parse"
)

const parseHelp = `Parse finds the greedy parse of a whole input under a regex, written without
slashes. It prints the parse as a bit-code, each bit as soon as the input
determines it, and then a newline. A choice writes 0 for its left side and 1 for
its right; a star writes 0 before each round and 1 after the last.

Each FILE is one whole input; "-", or no FILE, is standard input.`

const parseExamples = `  # Prints 00011
  printf aaaaa | kxrun parse '(aaa|aa)*'

  # Every cell of every row, with its offsets
  kxrun parse --tree '(?<row>(?<cell>[^,\n]*)(,(?<cell>[^,\n]*))*\n)*' table.csv`

func newParseCommand(con *console) *cobra.Command {
	var (
		engine        engineFlags
		files         fileFlags
		tree, twoPass bool
	)
	cmd := &cobra.Command{
		Use:     "parse [flags] REGEX [FILE...]",
		Short:   "Print the whole parse of an input under a regex",
		Long:    parseHelp,
		Example: parseExamples,
	}
	cmd.Flags().BoolVar(&tree, "tree", false, "print the parse tree as JSON, once the input has ended")
	cmd.Flags().BoolVar(&twoPass, "two-pass", false, "use the lean-log algorithm, which prints once the input has ended")
	files.registerWithoutInPlace(cmd)
	engine.registerEngine(cmd)
	engine.registerLimits(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) == 0:
			return usageError(cmd, "no regex")
		case twoPass && engine.engine != kleenex.EngineAuto:
			return usageError(cmd, "--two-pass runs on no engine, so it cannot be used with --engine")
		}
		j, err := files.newJob(cmd, con, args[1:])
		if err != nil {
			return err
		}
		limits := engine.limits
		if tree {
			engine.limits.Output = int64(limits.Buffer) // the code is held, and the tree is the output
		}
		p := parse.Compile(args[0], engine.options("regex")...)
		if p.Err() != nil {
			return p.Err()
		}
		find := p.Stream
		if twoPass {
			find = p.TwoPass
		} else if info := p.Info(); !tree && info.Engine != "" && !info.Optimal {
			con.warn("regex", "exact coverage exceeds its budget: the code is the same, but bits may come later than they could", "")
		}
		return withOwnHints(j.run(func(r io.Reader, w io.Writer) error {
			if tree {
				return printTree(cmd.Context(), p, find, limits, r, w)
			}
			if err := find(cmd.Context(), r, w); err != nil {
				return err
			}
			_, err := io.WriteString(w, "\n")
			return err
		}))
	}
	return cmd
}

// withOwnHints takes out of a remedy what applies only to Kleenex programs.
func withOwnHints(err error) error {
	if limit, ok := errors.AsType[*kleenex.LimitError](err); ok {
		return withHint(err, "raise the limit with --"+string(limit.Limit))
	}
	if hint := hintFor(err); strings.Contains(hint, "--lines") {
		return withHint(err, strings.Replace(hint, "use --lines, or ", "", 1))
	}
	return err
}

// findCode is one of the two ways to find a parse's code.
type findCode = func(ctx context.Context, r io.Reader, w io.Writer) error

func printTree(ctx context.Context, p *parse.Parser, find findCode, limits kleenex.Limits, r io.Reader, w io.Writer) error {
	var input, code bytes.Buffer
	kept := &cappedWriter{w: &input, limit: kleenex.MaxBuffer, most: int64(limits.Buffer)}
	if err := find(ctx, io.TeeReader(r, kept), &code); err != nil {
		if limit, ok := errors.AsType[*kleenex.LimitError](err); ok && limit.Limit == kleenex.MaxOutput {
			limit.Limit = kleenex.MaxBuffer
		}
		return err
	}
	root, err := p.Decode(code.Bytes())
	if err != nil {
		return err
	}
	if limits.Output > 0 {
		w = &cappedWriter{w: w, limit: kleenex.MaxOutput, most: limits.Output}
	}
	t := &treePrinter{Writer: bufio.NewWriter(w), input: input.Bytes()}
	t.encoder = json.NewEncoder(&t.quoted)
	t.encoder.SetEscapeHTML(false)
	t.node(root)
	fmt.Fprint(t, "\n")
	return t.Flush()
}

// cappedWriter fails with a limit's error once it has passed on most bytes.
type cappedWriter struct {
	w             io.Writer
	limit         kleenex.Limit
	most, written int64
}

func (c *cappedWriter) Write(p []byte) (int, error) {
	n, err := c.w.Write(p[:min(int64(len(p)), c.most-c.written)])
	c.written += int64(n)
	if err == nil && n < len(p) {
		err = &kleenex.LimitError{Limit: c.limit, Max: c.most}
	}
	return n, err
}

// treePrinter writes a tree as it walks it. Its writer keeps the first error for Flush.
type treePrinter struct {
	*bufio.Writer
	input   []byte
	encoder *json.Encoder // into quoted
	quoted  bytes.Buffer
}

func (t *treePrinter) node(n *parse.Node) {
	fmt.Fprintf(t, `{"kind":"%s"`, n.Kind)
	if n.Kind == parse.Choice || n.Kind == parse.Group {
		fmt.Fprintf(t, `,"index":%d`, n.Index)
	}
	if n.Name != "" {
		t.field("name", n.Name)
	}
	fmt.Fprintf(t, `,"start":%d,"end":%d`, n.Start, n.End)
	if n.Kind == parse.Text || n.Name != "" {
		t.field("text", string(t.input[n.Start:n.End]))
	}
	if n.Kind != parse.Text {
		fmt.Fprint(t, `,"children":[`)
		for i := range n.Children {
			if i > 0 {
				fmt.Fprint(t, ",")
			}
			t.node(&n.Children[i])
		}
		fmt.Fprint(t, "]")
	}
	fmt.Fprint(t, "}")
}

func (t *treePrinter) field(key, value string) {
	t.quoted.Reset()
	_ = t.encoder.Encode(value) // a string always encodes
	fmt.Fprintf(t, `,"%s":%s`, key, bytes.TrimSuffix(t.quoted.Bytes(), []byte("\n")))
}
