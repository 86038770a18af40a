// Package host lets a sub-package of kleenex offer its own kind of stream as an ordinary Program.
package host

import (
	"time"

	"github.com/kxrun/kx/runtime"
)

// Adopt returns a *kleenex.Program that runs run. Package kleenex sets it, and so this package cannot name the type.
var Adopt func(run *runtime.Program, compileTime time.Duration) any
