//go:build !unix

package atomicfile

import (
	"io/fs"
	"os"
)

func endingSignals() []os.Signal { return []os.Signal{os.Interrupt} }

func dieOf(os.Signal) { os.Exit(2) }

// copyOwner returns the mode for file. These systems have no owner that package os can set.
func copyOwner(_ *os.File, old fs.FileInfo) fs.FileMode { return old.Mode() }
