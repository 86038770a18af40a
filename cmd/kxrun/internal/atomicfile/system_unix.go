//go:build unix

package atomicfile

import (
	"io/fs"
	"os"
	"syscall"
)

func endingSignals() []os.Signal { return []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} }

// dieOf ends the process by the signal itself, so that a shell loop around it stops too.
func dieOf(s os.Signal) {
	if number, ok := s.(syscall.Signal); !ok || syscall.Kill(os.Getpid(), number) != nil {
		os.Exit(2)
	}
}

// copyOwner gives file as much of old's owner and group as is allowed, and returns the mode for it:
// old's, less the set-ID bits that would now stand for someone else.
func copyOwner(file *os.File, old fs.FileInfo) fs.FileMode {
	mode := old.Mode()
	if stat, ok := old.Sys().(*syscall.Stat_t); ok {
		if file.Chown(-1, int(stat.Gid)) != nil {
			mode &^= fs.ModeSetgid
		}
		if file.Chown(int(stat.Uid), -1) != nil {
			mode &^= fs.ModeSetuid
		}
	}
	return mode
}
