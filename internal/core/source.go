// Package core is the part of the runtime that does not depend on how a transducer is stepped: the operations and
// their evaluator, the memory of a stream, pipelines, the built-in functions, and the drivers for readers and writers.
//
// The library imports it, and "kxrun gen" copies the declarations that a program needs into the generated file, under
// other names. So the code here must:
//   - import only the standard library, and compile as Go 1.22;
//   - call min and max with two ints alone, as the user's package may have its own;
//   - never name an embedded field, which is renamed with its type.
package core

import "embed"

// Source holds the files of this package, for the generator.
//
//go:embed *.go
var Source embed.FS
