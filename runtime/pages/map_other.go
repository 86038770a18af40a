//go:build !(amd64 && (linux || darwin || freebsd || netbsd || openbsd || dragonfly || windows))

package pages

import (
	"errors"
	"runtime"
	"unsafe"
)

// ErrUnavailable says why this platform has no native code, or is nil.
var ErrUnavailable = errors.New("there is no native code for " + runtime.GOOS + "/" + runtime.GOARCH)

// call is never reached, as no code is ever mapped.
func call(uintptr, unsafe.Pointer) {}

func mapText(*Code, []byte) (uintptr, error) { return 0, ErrUnavailable }
