//go:build unix && !linux

package atomicfile

import "os"

// These systems offer access control lists through their C library only.

func readACL(string) (string, error) { return "", nil }

func writeACL(*os.File, string) error { return nil }
