//go:build !(amd64 && (linux || darwin || freebsd || netbsd || openbsd || dragonfly || windows))

package runtime

import (
	"errors"
	goruntime "runtime"

	"github.com/kxrun/kx/amd64"
)

var errNoNativeCode = errors.New("there is no native code for " + goruntime.GOOS + "/" + goruntime.GOARCH)

// call is never reached, as no code is ever mapped.
func call(uintptr, *amd64.Frame) {}

func mapCode(*native, []byte) (uintptr, error) { return 0, errNoNativeCode }
