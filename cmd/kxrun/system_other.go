//go:build !windows

package main

import (
	"errors"
	"os"
	"syscall"
)

func isClosedPipe(err error) bool { return errors.Is(err, syscall.EPIPE) }

// enableEscapes has nothing to do outside Windows.
func enableEscapes(*os.File) bool { return true }
