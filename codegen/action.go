package codegen

import (
	"slices"

	"github.com/kxrun/kx/internal/core"
)

// longestJoinedText keeps the joining of constants cheap.
const longestJoinedText = 256

func span(dst int32, from, to Place) Op {
	return Op{Op: core.Op{Kind: core.PutSpan, Dst: dst}, From: from, To: to}
}

// IsPut reports whether the operation appends a constant or a span, and does nothing else.
func (o *Op) IsPut() bool { return o.Kind == core.PutConst || o.Kind == core.PutSpan }

// add appends an operation. Puts to different destinations commute, so a put goes next to the last one to the same
// destination, and joins it if it can.
func (a *Action) add(op Op) {
	for i := len(a.Ops) - 1; i >= 0 && op.IsPut() && a.Ops[i].IsPut(); i-- {
		switch last := &a.Ops[i]; {
		case last.Dst != op.Dst:
			continue
		case last.Kind == core.PutSpan && op.Kind == core.PutSpan && last.To == op.From:
			last.To = op.To
		case last.Kind == core.PutConst && op.Kind == core.PutConst && len(last.Text)+len(op.Text) <= longestJoinedText:
			last.Text += op.Text
		default:
			a.Ops = slices.Insert(a.Ops, i+1, op)
		}
		return
	}
	a.Ops = append(a.Ops, op)
}

func (a *Action) store(slot int32, place Place) {
	if place != (Place{Slot: slot}) {
		a.Stores = append(a.Stores, Store{slot, place})
	}
}

// after returns a place that is given as seen after the action, as seen before it.
func (a *Action) after(p Place) Place {
	if !p.InSlot() {
		return at(p.Offset + a.Length)
	}
	for _, store := range a.Stores {
		if store.Slot == p.Slot {
			return store.Place
		}
	}
	return p
}

// then returns the effect of a followed by b.
func (a *Action) then(b *Action) Action {
	both := Action{Length: a.Length + b.Length, Ops: slices.Clone(a.Ops), To: b.To}
	for _, op := range b.Ops {
		if core.Definitions[op.Kind].Operands == core.InputSpan {
			op.From, op.To = a.after(op.From), a.after(op.To)
		}
		both.add(op)
	}
	if b.To.Deferred {
		both.store(EchoStart.Slot, a.after(b.after(EchoStart)))
	}
	for _, mark := range b.To.Marks[:b.To.Slots] {
		both.store(mark.Slot, a.after(b.after(mark)))
	}
	return both
}

// bypassBuffers spares the copy of text that the action puts in a buffer and then takes out again:
// `b0 += "a"; out += take b0` becomes `out += take b0; out += "a"`. Before `clear b0`, the put is dropped.
func (a *Action) bypassBuffers() {
	var result Action
	for _, op := range a.Ops {
		var late []Op
		switch op.Kind {
		case core.Move:
			late = result.takePuts(op.A)
		case core.Clear:
			result.takePuts(op.Dst)
		}
		result.add(op)
		for _, put := range late {
			put.Dst = op.Dst
			result.add(put)
		}
	}
	a.Ops = result.Ops
}

// takePuts removes and returns the last puts to a buffer, back to any operation that might see them.
func (a *Action) takePuts(buffer int32) (puts []Op) {
	for i, op := range slices.Backward(a.Ops) {
		switch elsewhere := op.Dst != buffer; {
		case op.IsPut() && !elsewhere:
			puts, a.Ops = slices.Insert(puts, 0, op), slices.Delete(a.Ops, i, i+1)
		case elsewhere && (op.IsPut() || op.Kind == core.Clear || op.Kind == core.Move && op.A != buffer):
		default:
			return puts
		}
	}
	return puts
}

// Equals reports whether two actions do the same and lead to the same state.
func (a *Action) Equals(b *Action) bool {
	return a.To == b.To && a.actsLike(b)
}

func (a *Action) actsLike(b *Action) bool {
	return slices.Equal(a.Ops, b.Ops) && slices.Equal(a.Stores, b.Stores)
}

// Quiet reports whether an action is so small that a table entry can hold it: at most a store of the cursor.
func (a *Action) Quiet() bool {
	return len(a.Ops) == 0 && (len(a.Stores) == 0 || len(a.Stores) == 1 && !a.Stores[0].Place.InSlot())
}
