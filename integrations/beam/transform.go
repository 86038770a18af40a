package kxbeam

import (
	"context"
	"reflect"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
)

func init() {
	beam.RegisterType(reflect.TypeFor[Rejected]())
	register.DoFn3x0[string, func(string), func(Rejected)](&recordFn{})
	register.Emitter1[string]()
	register.Emitter1[Rejected]()
}

// Rejected is a record that the program did not match, or that met a limit. None of its output is kept.
type Rejected struct {
	Record []byte // as it came in, with any secrets; empty for a whole file
	File   string // from TransformFiles only
	Offset int64  // of the line in the file, after any decompression
	Error  string // quotes one character of the record at most, unless the program's $fail says more
}

// Transform runs p on each record of a PCollection<string>, as one whole input. It returns a PCollection<string> of
// the outputs, and a PCollection<Rejected>.
func Transform(s beam.Scope, p Program, records beam.PCollection) (outputs, rejected beam.PCollection) {
	return beam.ParDo2(s.Scope("kxbeam.Transform"), &recordFn{Program: p}, records)
}

type recordFn struct {
	Program Program

	run     counter
	in, out []byte
}

func (f *recordFn) Setup(ctx context.Context) error { return f.run.setUp(ctx, f.Program) }

func (f *recordFn) ProcessElement(record string, emit func(string), reject func(Rejected)) {
	f.in = append(f.in[:0], record...)
	// To a program that takes lines, empty input is no line at all.
	emptyLine := f.Program.Lines && record == ""
	if emptyLine {
		f.in = append(f.in, '\n')
	}
	var err error
	f.out, err = f.run.append(f.out[:0], f.in)
	switch {
	case err != nil:
		reject(Rejected{Record: []byte(record), Error: err.Error()})
	case emptyLine:
		emit(strings.TrimSuffix(string(f.out), "\n"))
	default:
		emit(string(f.out))
	}
}

func (f *recordFn) FinishBundle(ctx context.Context, _ func(string), _ func(Rejected)) {
	f.run.publish(ctx)
}
