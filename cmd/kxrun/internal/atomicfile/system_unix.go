//go:build unix

package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

func endingSignals() []os.Signal { return []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} }

// dieOf ends the process by the signal itself, so that a shell loop around it stops too.
func dieOf(s os.Signal) {
	if number, ok := s.(syscall.Signal); !ok || syscall.Kill(os.Getpid(), number) != nil {
		os.Exit(2)
	}
}

func stateOf(path string, info fs.FileInfo) (*state, error) {
	var stat unix.Stat_t // unlike that of package syscall, it names the change time alike on all systems
	if err := unix.Lstat(path, &stat); err != nil {
		return nil, err
	}
	acl, err := readACL(path)
	links := uint64(stat.Nlink) //nolint:unconvert // the type differs between systems
	return &state{info, inode{int(stat.Uid), int(stat.Gid), links, acl}, stat.Ctim.Nano()}, err
}

// copyPermissions gives file as much of the owner, group, ACL and mode of another as is allowed.
// Nobody but its new owner can then do more with it than with the other.
func copyPermissions(file *os.File, from *state) error {
	mode, acl := from.Mode(), from.acl
	if file.Chown(-1, from.group) != nil {
		mode, acl = modeForAnotherGroup(mode, acl != ""), ""
	}
	if err := writeACL(file, acl); err != nil {
		return err
	}
	if file.Chown(from.owner, -1) != nil {
		mode &^= fs.ModeSetuid
	}
	return setMode(file, mode) // last, since a change of owner clears the set-ID bits
}

// modeForAnotherGroup leaves the group and the others only the rights that both had, as people move between the two
// when the group changes: 0664 becomes 0644, and 0640 becomes 0600. An ACL may deny anyone, so with one they get none.
func modeForAnotherGroup(mode fs.FileMode, hadACL bool) fs.FileMode {
	both := mode >> 3 & mode & 0o7
	if hadACL {
		both = 0
	}
	return mode&^(fs.ModeSetgid|0o77) | both<<3 | both
}

// syncFolder passes over a folder that may be written but not read, and file systems that cannot sync one.
func syncFolder(path string) error {
	folder, err := os.Open(path)
	if err == nil {
		defer folder.Close()
		err = folder.Sync()
	}
	if errors.Is(err, fs.ErrPermission) || errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL) {
		return nil
	}
	return err
}
