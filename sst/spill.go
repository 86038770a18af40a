package sst

import (
	"slices"

	"github.com/kxrun/kx/internal/core"
)

// patience says how much stays symbolic before it is spilled.
type patience struct {
	width     int // text items in a row
	constants int // text items in a row on an edge, if all are constants
	actions   int // items of an edge, up to its last action
}

var (
	// fullPatience is enough for most programs to touch no buffer, and for an edge to keep the register actions of
	// a whole record. More multiplies states.
	fullPatience = patience{width: 4, constants: 4, actions: 48}
	// spillAll keeps not even an open span.
	spillAll = patience{width: -1}
)

func (s *Stepper) emit(op core.Op) {
	ops, joins := s.Update.Ops, op.Kind == core.PutConst || op.Kind == core.PutSpan
	if n := len(ops) - 1; n >= 0 && joins && ops[n].Kind == op.Kind && ops[n].Dst == op.Dst && ops[n].B == op.A {
		ops[n].B = op.B
		return
	}
	s.Update.Ops = append(ops, op)
}

func (s *Stepper) newBuffer() int32 {
	if n := len(s.free) - 1; n >= 0 {
		b := s.free[n]
		s.free, s.full[b] = s.free[:n], true
		return b
	}
	s.full = append(s.full, true)
	return int32(len(s.full) - 1)
}

func (s *Stepper) emptied(buffer int32) {
	s.full[buffer], s.free = false, append(s.free, buffer)
}

// put appends text to a destination, and uses up the buffers among it.
func (s *Stepper) put(dst int32, text ...Item) {
	for _, item := range text {
		switch item.Kind {
		case Const:
			s.emit(core.Op{Kind: core.PutConst, Dst: dst, A: item.A, B: item.B})
		case Span:
			s.emit(core.Op{Kind: core.PutSpan, Dst: dst, A: item.A, B: item.B})
		default:
			s.emit(core.Op{Kind: core.Move, Dst: dst, A: item.A})
			s.emptied(item.A)
		}
	}
}

// gather puts text in one buffer.
func (s *Stepper) gather(text []Item) int32 {
	if len(text) > 0 && text[0].Kind == Buffer {
		s.put(text[0].A, text[1:]...)
		return text[0].A
	}
	buffer := s.newBuffer()
	s.put(buffer, text...)
	return buffer
}

// appendText appends text as it is if it is short, else as a buffer.
// A span that ends at the cursor stays open after the buffer, so that an echoing loop still does no work.
func (s *Stepper) appendText(items, text []Item) []Item {
	if len(text) <= max(s.width, 0) && !slices.ContainsFunc(text, Item.inBuffer) {
		return append(items, text...)
	}
	closed := len(text)
	if last := text[closed-1]; last.Kind == Span && last.B == s.now && s.patience != spillAll {
		closed--
	}
	if closed > 0 {
		items = append(items, Item{Kind: Buffer, A: s.gather(text[:closed])})
	}
	return append(items, text[closed:]...)
}

// appendEdgeText spares constants. They are mostly what a branch writes if a loop ends here, made anew at each byte.
func (s *Stepper) appendEdgeText(items, text []Item) []Item {
	if len(text) <= s.constants && !slices.ContainsFunc(text, func(i Item) bool { return i.Kind != Const }) {
		return append(items, text...)
	}
	return s.appendText(items, text)
}

// appendEdge appends an edge's items, spilling what has grown too long.
func (s *Stepper) appendEdge(items, edge []Item) []Item {
	if len(edge) == 0 {
		return items
	}
	actionsEnd, taped := 0, false
	for i, item := range edge {
		if !item.isText() {
			actionsEnd, taped = i+1, taped || item.Kind == tape
		}
	}
	if actionsEnd > 0 && (taped || actionsEnd > s.actions) {
		return s.appendText(append(items, s.record(edge[:actionsEnd])), edge[actionsEnd:])
	}
	from := 0
	for i, item := range edge[:actionsEnd] {
		if !item.isText() {
			items, from = append(s.appendEdgeText(items, edge[from:i]), item), i+1
		}
	}
	return s.appendEdgeText(items, edge[from:])
}

var tapeEntries = [...]uint8{
	Push: core.TapePush, Pop: core.TapePop, Write: core.TapeWrite, Call: core.TapeCall, Note: core.TapeNote, Report: core.TapeReport,
}

// record puts items, of which the last is an action, on one tape. See Note [Tapes] in package core.
func (s *Stepper) record(items []Item) Item {
	result := items[0]
	if result.Kind == tape {
		items = items[1:]
	} else {
		result = Item{Kind: tape, A: s.newBuffer()}
	}
	from := 0
	for i, item := range items {
		if item.isText() {
			continue
		}
		if from < i {
			text := s.gather(items[from:i])
			s.emit(core.Op{Kind: core.Record, Entry: core.TapeText, Dst: result.A, A: text})
			s.emptied(text)
		}
		from = i + 1
		switch item.Kind {
		case tape:
			s.put(result.A, item)
			result.B += item.B
			continue
		case Push:
			result.B++
		case Pop, Call:
			result.B--
		case Note:
			s.emit(noteOp(item))
			item.A = 0
		}
		s.emit(core.Op{Kind: core.Record, Entry: tapeEntries[item.Kind], Dst: result.A, A: item.A, B: item.B})
	}
	return result
}
