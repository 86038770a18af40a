//go:build !unix

package atomicfile

import (
	"io/fs"
	"os"
)

func endingSignals() []os.Signal { return []os.Signal{os.Interrupt} }

func dieOf(os.Signal) { os.Exit(2) }

func stateOf(_ string, info fs.FileInfo) (*state, error) {
	os.SameFile(info, info) // Windows reads a file's identity at the first comparison, which must not come later
	return &state{FileInfo: info}, nil
}

// copyPermissions copies the mode. These systems have no owner that package os can set.
func copyPermissions(file *os.File, from *state) error { return setMode(file, from.Mode()) }

// syncFolder does nothing, as these systems cannot sync a folder.
func syncFolder(string) error { return nil }
