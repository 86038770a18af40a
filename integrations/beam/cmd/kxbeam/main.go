// Kxbeam runs a Kleenex program, or the built-in redaction, from a glob of files to sharded output on Apache Beam.
// It takes Beam's usual flags, such as --runner and --endpoint.
//
//	go run ./cmd/kxbeam --redact --input 'logs/*.log' --output clean/part
package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/textio"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners"

	// Package beamx would add these too, with a megabyte of generated code that registered DoFns do not need.
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem/gcs"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem/local"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/dataflow"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/flink"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/spark"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/universal"

	kxbeam "github.com/kxrun/kx/integrations/beam"
)

var errRejected = errors.New("some input was rejected")

func main() {
	var o options
	o.register(flag.CommandLine)
	flag.Parse()
	beam.Init() // on a worker, this does not return
	err := run(context.Background(), &o, flag.Args())
	if err == nil {
		return
	}
	fmt.Fprintln(os.Stderr, "kxbeam:", err)
	if errors.Is(err, errRejected) {
		os.Exit(1)
	}
	os.Exit(2)
}

func run(ctx context.Context, o *options, args []string) error {
	if len(args) > 0 {
		return fmt.Errorf("unexpected argument %q; put the glob of --input in quotes", args[0])
	}
	if o.files.Glob == "" || o.files.Output == "" {
		return errors.New("--input and --output are required")
	}
	program, err := o.load()
	if err != nil {
		return err
	}
	pipeline, s := beam.NewPipelineWithRoot()
	report := o.files.Output + ".rejected.jsonl"
	textio.Write(s, report, beam.ParDo(s, describe, kxbeam.TransformFiles(s, program, o.files)))
	result, err := beam.Run(ctx, cmp.Or(*runners.Runner, "prism"), pipeline)
	if err != nil || result == nil {
		return err
	}
	counts := counters(result)
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		fmt.Printf("%s\t%d\n", name, counts[name])
	}
	if counts["rejected"] > 0 {
		return fmt.Errorf("%w and left out; %s says where", errRejected, report)
	}
	return nil
}

func counters(result beam.PipelineResult) map[string]int64 {
	counts := map[string]int64{}
	for _, c := range result.Metrics().AllMetrics().Counters() {
		if c.Namespace() == kxbeam.Namespace {
			counts[c.Name()] += c.Result()
		}
	}
	return counts
}

func init() { register.Function1x2(describe) }

// describe leaves out the record itself, which has not been redacted.
func describe(r kxbeam.Rejected) (string, error) {
	line, err := json.Marshal(struct {
		File   string `json:"file"`
		Offset int64  `json:"offset"`
		Error  string `json:"error"`
	}{r.File, r.Offset, r.Error})
	return string(line), err
}
