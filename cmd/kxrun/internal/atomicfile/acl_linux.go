package atomicfile

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// aclAttribute is where Linux keeps a file's POSIX access control list.
const aclAttribute = "system.posix_acl_access"

// readACL returns "" for a file that has none.
func readACL(path string) (string, error) {
	size, err := unix.Lgetxattr(path, aclAttribute, nil)
	if err != nil {
		return "", unlessAbsent(err)
	}
	acl := make([]byte, size)
	size, err = unix.Lgetxattr(path, aclAttribute, acl)
	if err != nil {
		return "", unlessAbsent(err)
	}
	return string(acl[:size]), nil
}

// writeACL, given "", removes the list that a new file inherits from its folder.
func writeACL(file *os.File, acl string) error {
	if acl == "" {
		return unlessAbsent(unix.Fremovexattr(int(file.Fd()), aclAttribute))
	}
	return unix.Fsetxattr(int(file.Fd()), aclAttribute, []byte(acl), 0)
}

func unlessAbsent(err error) error {
	if errors.Is(err, unix.ENODATA) || errors.Is(err, errors.ErrUnsupported) {
		return nil
	}
	return err
}
