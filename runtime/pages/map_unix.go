//go:build amd64 && (linux || darwin || freebsd || netbsd || openbsd || dragonfly)

package pages

import "golang.org/x/sys/unix"

func mapSealed(text []byte, size int) (start uintptr, unmap func(), err error) {
	pages, err := unix.Mmap(-1, 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		return 0, nil, err
	}
	// Unmapping one's own pages fails only for lack of kernel memory, and then they merely stay.
	unmap = func() { _ = unix.Munmap(pages) }
	copy(pages, text)
	if err := unix.Mprotect(pages, unix.PROT_READ|unix.PROT_EXEC); err != nil {
		unmap()
		return 0, nil, err
	}
	return Address(pages), unmap, nil
}
