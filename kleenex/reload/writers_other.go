//go:build !linux

package reload

// openForWriting reports whether some process is known to have the file open for writing. Only Linux is asked.
func openForWriting(string) bool { return false }
