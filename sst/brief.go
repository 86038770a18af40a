package sst

import (
	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/core"
)

// Brief describes an update that writes at most a byte, and sets at most its last mark, to the cursor.
// An interpreter can take all such updates with the same few instructions.
type Brief struct {
	IsBrief    bool
	Loops      bool  // it skips or echoes, stays in its state, and is likely to be taken again
	Writes     uint8 // 0 or 1
	Keep, Text byte  // for the input byte b, the output is b&Keep | Text
	Mark       int32 // the mark to set; if there is none, the first that is not in use
}

func briefOf(u *core.Update, pool string) Brief {
	b := Brief{IsBrief: true, Mark: int32(len(u.Marks))}
	if b.Mark > 0 && u.Marks[b.Mark-1] == Cursor {
		b.Mark--
	}
	if len(u.Ops) > 1 || b.Mark > 0 && u.Marks[b.Mark-1] != b.Mark-1 {
		return Brief{}
	}
	for _, op := range u.Ops {
		b.Writes = 1
		switch {
		case op == core.Op{Kind: core.PutSpan, Dst: core.Out, A: Cursor, B: Cursor + 1}:
			b.Keep = 0xff
		case op.Kind == core.PutConst && op.Dst == core.Out && op.B-op.A == 1:
			b.Text = pool[op.A]
		default:
			return Brief{}
		}
	}
	return b
}

// canLoop reports whether a loop on the given bytes is worth passing in bulk. One on a few bytes is left too soon.
func (b Brief) canLoop(u *core.Update, on byteset.Set) bool {
	return b.IsBrief && int(b.Mark) == len(u.Marks) && (b.Writes == 0 || b.Keep != 0) && on.Len() >= 8
}
