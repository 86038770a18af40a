package runtime

import "unsafe"

// address returns where a slice's memory is. The slice must be on the heap, whose objects do not move,
// and must be kept alive for as long as the address is in use.
func address(b []byte) uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(b))) }
