// Package pages puts machine code in executable memory, and calls it. No other package uses unsafe.
package pages

import (
	"runtime"
	"unsafe"
)

// Code is machine code in executable pages, which are unmapped once nothing refers to it.
type Code struct {
	Text uintptr // the address of the code
	Data uintptr // the address of its tables, which start on a cache line and are not executable
	data []byte
}

// Map copies code and its tables to where they can run.
func Map(text, data []byte) (*Code, error) {
	const line = 64
	c := &Code{data: make([]byte, len(data)+line)}
	c.data = c.data[-Address(c.data)%line:]
	copy(c.data, data)
	c.Data = Address(c.data)
	var err error
	c.Text, err = mapText(c, text)
	if err != nil {
		return nil, err
	}
	return c, nil
}

// Call runs the code at an offset, with the frame's address in AX. The code may change every register but SP and BP.
// It must not use the stack, and must return soon, as Go cannot preempt it.
func Call[Frame any](c *Code, offset int, frame *Frame) {
	call(c.Text+uintptr(offset), unsafe.Pointer(frame))
	runtime.KeepAlive(c)
}

// Address returns where a slice's memory is. The slice must be on the heap, whose objects do not move,
// and must be kept alive for as long as the address is in use.
func Address[T any](s []T) uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(s))) }
