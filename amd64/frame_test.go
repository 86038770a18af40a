package amd64

import (
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"
)

func TestOffsetsMatchTheFrame(t *testing.T) {
	var f Frame
	if unsafe.Sizeof(f.In) != 8 {
		t.Skip("the code runs only where addresses have 64 bits")
	}
	require.Equal(t,
		[]uintptr{frameCode, frameData, frameEntry, frameState, frameIn, frameInEnd, frameOut, frameOutLimit, frameSlots, frameBuffers},
		[]uintptr{
			unsafe.Offsetof(f.Code), unsafe.Offsetof(f.Data), unsafe.Offsetof(f.Entry), unsafe.Offsetof(f.State),
			unsafe.Offsetof(f.In), unsafe.Offsetof(f.InEnd), unsafe.Offsetof(f.Out), unsafe.Offsetof(f.OutLimit),
			unsafe.Offsetof(f.Slots), unsafe.Offsetof(f.Buffers),
		})
	var b Buffer
	require.Equal(t, []uintptr{bufferStart, bufferNext, bufferLimit, bufferSize},
		[]uintptr{unsafe.Offsetof(b.Start), unsafe.Offsetof(b.Next), unsafe.Offsetof(b.Limit), unsafe.Sizeof(b)})
}
