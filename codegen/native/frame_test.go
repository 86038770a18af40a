package native

import (
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/internal/core"
)

func TestOffsetsMatchTheFinderFrame(t *testing.T) {
	var f FinderFrame
	if unsafe.Sizeof(f.Text) != 8 {
		t.Skip("the code runs only where addresses have 64 bits")
	}
	var w Walk
	require.Equal(t,
		[]uintptr{
			FinderData, FinderText, FinderTextEnd, FinderPlaces, FinderPlacesEnd, FinderEntries, FinderColumns, FinderSurvivorsEnd,
			FinderStart, FinderTested, FinderWalks, FinderSurvivors, WalkAt, WalkRow, WalkSteps, WalkSize,
		},
		[]uintptr{
			unsafe.Offsetof(f.Data), unsafe.Offsetof(f.Text), unsafe.Offsetof(f.TextEnd), unsafe.Offsetof(f.Places),
			unsafe.Offsetof(f.PlacesEnd), unsafe.Offsetof(f.Entries), unsafe.Offsetof(f.Columns), unsafe.Offsetof(f.SurvivorsEnd),
			unsafe.Offsetof(f.Start), unsafe.Offsetof(f.Tested), unsafe.Offsetof(f.Walks), unsafe.Offsetof(f.Survivors),
			unsafe.Offsetof(w.At), unsafe.Offsetof(w.Row), unsafe.Offsetof(w.Steps), unsafe.Sizeof(w),
		})
}

func TestOffsetsMatchTheFrame(t *testing.T) {
	var f Frame
	if unsafe.Sizeof(f.In) != 8 {
		t.Skip("the code runs only where addresses have 64 bits")
	}
	require.Equal(t,
		[]uintptr{FrameCode, FrameData, FrameEntry, FrameState, FrameReason, FrameIn, FrameInEnd, FrameOut, FrameOutLimit, uintptr(FrameSlot(0)), uintptr(FrameBuffer(0))},
		[]uintptr{
			unsafe.Offsetof(f.Code), unsafe.Offsetof(f.Data), unsafe.Offsetof(f.Entry), unsafe.Offsetof(f.State), unsafe.Offsetof(f.Reason),
			unsafe.Offsetof(f.In), unsafe.Offsetof(f.InEnd), unsafe.Offsetof(f.Out), unsafe.Offsetof(f.OutLimit),
			unsafe.Offsetof(f.Slots), unsafe.Offsetof(f.Buffers),
		})
	require.Equal(t, []uintptr{uintptr(FrameLogged), uintptr(FrameLog)}, []uintptr{unsafe.Offsetof(f.Logged), unsafe.Offsetof(f.Log)})
	var e core.LogEntry
	require.Equal(t, []uintptr{LogOp + 4, LogAt, LogFrom, LogTo, LogEntrySize},
		[]uintptr{unsafe.Offsetof(e.A), unsafe.Offsetof(e.At), unsafe.Offsetof(e.From), unsafe.Offsetof(e.To), unsafe.Sizeof(e)})
	var b Buffer
	require.Equal(t, []uintptr{BufferStart, BufferNext, BufferLimit, BufferSize},
		[]uintptr{unsafe.Offsetof(b.Start), unsafe.Offsetof(b.Next), unsafe.Offsetof(b.Limit), unsafe.Sizeof(b)})
}
