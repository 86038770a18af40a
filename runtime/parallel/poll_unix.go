//go:build unix

package parallel

import (
	"io"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// poller returns a test of whether a read would return at once, or nil if the reader has no descriptor to ask.
func poller(r io.Reader) func(wait time.Duration) bool {
	conn, ok := r.(syscall.Conn)
	if !ok {
		return nil
	}
	raw, err := conn.SyscallConn()
	if err != nil {
		return nil
	}
	return func(wait time.Duration) bool {
		ready := 0
		err := raw.Control(func(fd uintptr) {
			ready, _ = unix.Poll([]unix.PollFd{{Fd: int32(fd), Events: unix.POLLIN}}, int(wait.Milliseconds()))
		})
		return ready > 0 || err != nil // a read of a closed file fails at once
	}
}
