//go:build amd64

package pages

import "golang.org/x/sys/windows"

func mapSealed(text []byte, size int) (start uintptr, unmap func(), err error) {
	start, err = windows.VirtualAlloc(0, uintptr(size), windows.MEM_COMMIT|windows.MEM_RESERVE, windows.PAGE_READWRITE)
	if err != nil {
		return 0, nil, err
	}
	unmap = func() { _ = windows.VirtualFree(start, 0, windows.MEM_RELEASE) }
	err = windows.WriteProcessMemory(windows.CurrentProcess(), start, &text[0], uintptr(len(text)), nil)
	if err == nil {
		var before uint32
		err = windows.VirtualProtect(start, uintptr(size), windows.PAGE_EXECUTE_READ, &before)
	}
	if err != nil {
		unmap()
		return 0, nil, err
	}
	return start, unmap, nil
}
